"""Max-Cut side by side: `satmax.max_cut` against the simulated annealer of dwave-samplers, on one processor.

    python benchmarks/gset.py GRAPH... [--best TABLE] [--seconds 10] [--method auto]

Graphs are in the rudy format. TABLE is tab-separated, with a header: `file`, and either the best known `cut` or
`total` and `best`, whose difference it is. `--seconds 1` makes a quick run. Reading counts for neither solver.
"""

import argparse
import csv
import math
import time
from pathlib import Path
from statistics import geometric_mean, mean

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import satmax

READS = 4
TRIAL_SWEEPS = (100, 1100)


def best_known(table):
    with table.open() as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="\t") if row.get("cut") or row.get("best")]
    return {Path(row["file"]).name: int(row.get("cut") or int(row["total"]) - int(row["best"])) for row in rows}


def dwave_cut(edges, seconds):
    """The best cut of a few anneals that fill the time, and how long they took."""
    model = dimod.BinaryQuadraticModel("SPIN")
    model.add_quadratic_from(edges)

    def sample(sweeps, reads):
        started = time.monotonic()
        samples = SimulatedAnnealingSampler().sample(model, num_sweeps=sweeps, num_reads=reads, seed=0)
        return samples.first.sample, time.monotonic() - started

    (few, short), (many, long) = ((sweeps, sample(sweeps, 1)[1]) for sweeps in TRIAL_SWEEPS)
    sweep_seconds = max(long - short, long / 10) / (many - few)
    sides, taken = sample(max(1, int(seconds / READS / sweep_seconds)), READS)
    return sum(weight for tail, head, weight in edges if sides[tail] != sides[head]), taken


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graphs", nargs="+", type=Path)
    parser.add_argument("--best", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--method", default="auto")
    options = parser.parse_args()
    known = best_known(options.best) if options.best else {}

    print(
        f"{'graph':8} {'dwave':>8} {'in s':>6} {'satmax':>8} {'bound':>8} {'of best':>8} {'level at':>9} {'sooner':>7}"
    )
    speedups, ratios = [], []
    for path in options.graphs:
        edges = [tuple(edge) for edge in np.loadtxt(path, np.int64, skiprows=1, ndmin=2).tolist()]
        target, taken = dwave_cut(edges, options.seconds)
        cut = satmax.max_cut(edges, options.seconds, method=options.method, threads=1)
        total = cut.value + cut.cost
        level = (step.seconds for step in cut.history if step.cost is not None and total - step.cost >= target)
        reached = next(level, math.inf)
        speedups.append(taken / reached)
        ratios.append(cut.value / known.get(path.name, math.nan))
        print(
            f"{path.name:8} {target:8} {taken:6.1f} {cut.value:8} {cut.upper_bound:8} {ratios[-1]:8.5f}"
            f" {reached:9.3f} {speedups[-1]:7.1f}",
            flush=True,
        )
    if hits := [speedup for speedup in speedups if speedup]:
        print(f"reached dwave's cut on {len(hits)} of {len(speedups)}, there {geometric_mean(hits):.1f} times sooner")
    if rated := [ratio for ratio in ratios if not math.isnan(ratio)]:
        print(f"mean cut {mean(rated):.5f} of the best known, on {len(rated)} graphs")


if __name__ == "__main__":
    main()
