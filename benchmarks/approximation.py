"""Times the approximation algorithms against plain baselines, side by side, in CPU seconds.

    python benchmarks/approximation.py [--quick]

1. Each row of Xian and Zhu's Table 3: `non-oblivious` against a direct NumPy transcription of their Algorithm 1.
2. A million clauses: `johnson` with greedy rounding and `non-oblivious`, against the time PySAT takes to read the file.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from pysat.formula import WCNF

import satmax
from satmax.base.budget import Budget
from satmax.generate import random_formula
from satmax.papers.approximation.non_oblivious import alphas, max_nae_sat
from satmax.problem.cnf import Cnf
from satmax.problem.formula import store_of
from satmax.reproduce.xian_zhu import TABLE_3


def timed(function, *arguments, repeats=1, **keywords):
    """The least CPU time of a call, and what it returned."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        returned = function(*arguments, **keywords)
        times.append(time.process_time() - started)
    return min(times), returned


def transcription(clauses, start):
    """Algorithm 1 as printed: while formula (2) is positive for some variable, flip it. One row is one clause."""
    alpha = np.array([*alphas(clauses.shape[1]), 0], float)
    variables, positive, values = np.abs(clauses) - 1, clauses > 0, start.copy()
    while True:
        true = values[variables] == positive
        count = true.sum(axis=1)
        change = np.where(true, (alpha[count - 1] - alpha[count])[:, None], (alpha[count + 1] - alpha[count])[:, None])
        improving = np.flatnonzero(np.bincount(variables.ravel(), change.ravel(), len(values)) > 1e-9)
        if not len(improving):
            return values
        values[improving[0]] ^= True


def table_3(rows):
    print("k   variables  clauses  NumPy s  search ms  ratio  whole solve ms  ratio")
    for row in rows:
        formula = random_formula(row.variables, row.clauses, row.lengths, nae=True)
        cnf = Cnf(row.variables, *store_of(formula).clauses[:3])
        start = np.random.default_rng(0).integers(2, size=row.variables, dtype=bool)  # As in a solve with seed 0.
        plain, _ = timed(transcription, cnf.literals.reshape(row.clauses, -1), start)
        search, _ = timed(max_nae_sat, cnf, start, Budget(), repeats=3)
        whole, _ = timed(satmax.solve, formula, method="non-oblivious", repeats=3)
        print(
            f"{row.name:<3} {row.variables:9} {row.clauses:8} {plain:8.2f} {1000 * search:10.1f} {plain / search:6.0f}"
            f" {1000 * whole:15.1f} {plain / whole:6.0f}"
        )


def million_clauses():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "million.wcnf")
        satmax.write(random_formula(250_000, 1_000_000, max_weight=1000), path)
        reading, _ = timed(WCNF, from_file=str(path))
        print(f"\nPySAT reads 1,000,000 clauses over 250,000 variables in {reading:.2f} s")
        for method in ("johnson", "non-oblivious"):
            seconds, _ = timed(lambda method: satmax.solve(satmax.read(path), method=method), method)
            print(f"{method} reads and solves them in {seconds:.2f} s: {reading / seconds:.1f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="only the first and fourth rows of Table 3")
    table_3(TABLE_3[::3] if parser.parse_args().quick else TABLE_3)
    million_clauses()
