"""Measures how close, and how soon, the proved bound of goemans-williamson comes to the semidefinite value.

    python benchmarks/gset_bounds.py FOLDER [--time-limit S] [--tighten S]

FOLDER holds graphs, such as those of Gset. The cut of the vectors is at most the semidefinite value, and the proved
bound is at least that value rounded down, so their distance is the most that the bound can be off. With --tighten,
`semidefinite` also runs for so many seconds on each graph.
"""

import argparse
import time
from pathlib import Path

import satmax
from satmax.views.normal_form import normalise

# SDPLIB (Borchers 1999).
PUBLISHED = {"G11": 629.1648, "G32": 1567.640}
TARGET = 0.001


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=25)
    parser.add_argument("--tighten", type=float, default=0)
    arguments = parser.parse_args()

    print(
        f"{'graph':8}{'vertices':>9}{'cut':>8}{'vectors':>11}{'published':>11}{'bound':>8}{'excess':>9}{'CPU s':>7}",
        end="",
    )
    print(f"{'tightened':>11}" if arguments.tighten else "")
    paths, met = sorted(arguments.folder.iterdir(), key=lambda path: (len(path.name), path.name)), 0
    for path in paths:
        formula = satmax.read(path)
        started = time.process_time()
        result = satmax.solve(formula, arguments.time_limit, method="goemans-williamson")
        seconds = time.process_time() - started
        form = normalise(formula)
        vectors = result.value + result.cost - form.offset - result.statistics.get("relaxed_cost", float("nan"))
        name = path.name.split(".")[0]
        excess = result.upper_bound / PUBLISHED.get(name, vectors) - 1
        met += excess <= TARGET
        print(f"{name:8}{form.variables:9}{result.value:8}{vectors:11.2f}{PUBLISHED.get(name, '-'):>11}", end="")
        print(f"{result.upper_bound:8}{excess:9.3%}{seconds:7.2f}", end="")
        tightened = arguments.tighten and satmax.solve(formula, arguments.tighten, method="semidefinite").upper_bound
        print(f"{tightened:11}" if arguments.tighten else "", flush=True)
    print(f"{met} of {len(paths)} bounds are within {TARGET:.1%}.")


if __name__ == "__main__":
    main()
