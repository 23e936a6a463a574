"""How much sooner several threads have a proof than one, on the files that take one thread a while.

python benchmarks/threads.py FILE... [--threads 2] [--seconds 20] [--seeds 1]
"""

import argparse
import warnings
from pathlib import Path
from statistics import geometric_mean

import satmax

# Shorter proofs are mostly setting up.
LEAST_SECONDS = 2


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=1)
    options, ratios = parser.parse_args(), []
    warnings.simplefilter("ignore")
    for file in options.files:
        formula = satmax.read(file)
        for seed in range(options.seeds):
            one = satmax.solve(formula, options.seconds, threads=1, seed=seed)
            if one.status != "optimal" or one.seconds < LEAST_SECONDS:
                continue
            many = satmax.solve(formula, options.seconds, threads=options.threads, seed=seed)
            assert many.lower_bound <= one.cost <= many.cost
            ratios.append(one.seconds / many.seconds)
            print(f"{Path(file).name[:44]:44} {one.seconds:6.2f} s {many.seconds:6.2f} s {ratios[-1]:5.2f}", flush=True)
    print(f"{len(ratios)} proofs, {geometric_mean(ratios or [1]):.2f} times as fast")


if __name__ == "__main__":
    main()
