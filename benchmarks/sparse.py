"""Races formula-length against PySAT's RC2 on formulas in which every variable occurs 3 or 4 times.

    python benchmarks/sparse.py [--quick]

Each run is timed in a process of its own, from a formula in memory to the proved optimum. RC2 runs on Glucose 3 with
adapt, exhaust and minz. A run that reaches the limit counts as the limit. Exits with 1 if two optima differ.
"""

import argparse
import multiprocessing
import random
import statistics
import sys
import time

import networkx  # noqa: F401  Imported here so that no run pays for it.
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import satmax
import satmax.papers.worst_case.formula_length.engine

SIZES = [(2000, 3), (200, 4)]
# With random signs, many variables are pure. With both signs none is, and a singleton's one negation is a unit clause.
SHAPES = [
    *(("random", lengths) for lengths in [(1, 2, 3), (2, 3), (2,), (3,)]),
    *(("both", lengths) for lengths in [(1, 2, 3), (2, 3), (2,), (3,)]),
    ("singleton", (3,)),
]


def make_clauses(variables, occurrences, signs, lengths, seed):
    rng, pool, clauses = random.Random(seed), [], []
    for variable in range(1, variables + 1):
        literal = rng.choice([variable, -variable])
        if signs == "random":
            pool += rng.choices([literal, -literal], k=occurrences)
        elif signs == "both":
            pool += [literal, -literal, *rng.choices([literal, -literal], k=occurrences - 2)]
        else:
            pool += [literal] * (occurrences - 1)
            clauses.append([-literal])
    rng.shuffle(pool)
    while pool:
        length = rng.choice(lengths)
        clauses.append(list({abs(literal): literal for literal in pool[-length:]}.values()))
        del pool[-length:]
    return clauses


def formula_length(clauses, answer):
    formula = satmax.Formula()
    for clause in clauses:
        formula.add_soft(clause)
    started = time.process_time()
    result = satmax.solve(formula, method="formula-length")
    assert result.status == satmax.Status.OPTIMAL
    answer.send((result.cost, time.process_time() - started))


def rc2(clauses, answer):
    formula = WCNF()
    formula.extend(clauses, weights=[1] * len(clauses))
    started = time.process_time()
    with RC2(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        solver.compute()
        answer.send((solver.cost, time.process_time() - started))


def timed(solver, clauses, limit):
    """The optimum, or None at the limit, and the CPU seconds."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=solver, args=(clauses, theirs))
    process.start()
    theirs.close()  # A run that crashes then raises EOFError here.
    outcome = ours.recv() if ours.poll(limit) else (None, limit)
    process.kill()
    process.join()
    return outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="3 formulas a row and 2 s a run, not 5 and 10 s")
    seeds, limit = (3, 2.0) if parser.parse_args().quick else (5, 10.0)
    satmax.solve(satmax.Formula(), method="formula-length")  # Loads the remaining modules.
    print(f"{'size':9} {'signs':10} {'lengths':8} {'proved':>6} {'ms':>8} {'by RC2':>6} {'ms':>8} ratio")
    differences = 0
    for variables, occurrences in SIZES:
        for signs, lengths in SHAPES:
            formulas = [make_clauses(variables, occurrences, signs, lengths, seed) for seed in range(seeds)]
            runs = [[timed(solver, clauses, limit) for clauses in formulas] for solver in (formula_length, rc2)]
            differences += sum(len({one, other} - {None}) > 1 for (one, _), (other, _) in zip(*runs, strict=True))
            proved = [sum(cost is not None for cost, _ in own) for own in runs]
            means = [1000 * statistics.geometric_mean(seconds for _, seconds in own) for own in runs]
            print(
                f"{f'{variables} x {occurrences}':9} {signs:10} {','.join(map(str, lengths)):8} "
                f"{proved[0]:6} {means[0]:8.1f} {proved[1]:6} {means[1]:8.1f} {means[1] / means[0]:5.1f}",
                flush=True,
            )
    print(f"Geometric means of {seeds} formulas. A ratio above 1 favours formula-length. {differences} optima differ.")
    return differences > 0


if __name__ == "__main__":
    sys.exit(main())
