"""The built-in SAT oracle beside PySAT's: loading, many short calls, and one hard proof.

    python benchmarks/oracle.py

Times are processor seconds.
"""

import time

import numpy as np
from pysat.solvers import Solver

from satmax.base.budget import Budget
from satmax.generate import random_formula
from satmax.oracle.loading import NO_LITERALS, load
from satmax.views.normal_form import normalise

SHORT_CALLS = 200


def timed(work):
    started = time.process_time()
    return work(), time.process_time() - started


class Ours:
    def __init__(self, cnf, clauses):
        hard = type(cnf)(cnf.variables, cnf.literals, cnf.starts, np.full(len(cnf), 2**64 - 1, np.uint64))
        try:
            next(load(hard, Budget))
        except StopIteration as loaded:
            self.oracle = loaded.value.oracle

    def solve(self):
        return self.oracle.solve(NO_LITERALS, Budget())

    def move(self, model, literal):
        if model is not None:
            self.oracle.set_phases(model, NO_LITERALS, True)
        return self.oracle.model() if self.oracle.solve(np.int32([literal]), Budget()) else model


def theirs(name):
    class Theirs:
        def __init__(self, cnf, clauses):
            self.solver = Solver(name, bootstrap_with=clauses)
            self.solve = self.solver.solve

        def move(self, model, literal):
            if model is not None:
                self.solver.set_phases(model)
            return self.solver.get_model() if self.solver.solve([literal]) else model

    return Theirs


def walk(solver):
    model = None
    for literal in range(1, SHORT_CALLS + 1):
        model = solver.move(model, literal)


def measure(kind, easy, hard):
    solver, loading = timed(lambda: kind(*easy))
    calls = timed(lambda: walk(solver))[1]
    satisfiable, proof = timed(kind(*hard).solve)
    assert not satisfiable
    return np.array([loading, calls, proof])


def main():
    cnfs = [normalise(random_formula(*size, lengths=3, seed=0)).problem.cnf for size in [(30_000, 75_000), (220, 1000)]]
    easy, hard = ((cnf, [clause for clause, _ in cnf]) for cnf in cnfs)
    ours = measure(Ours, easy, hard)
    print(f"{'':12}{'loading':>16}{'short calls':>16}{'hard proof':>16}")
    for name, seconds in [
        ("satmax", ours),
        *((name, measure(theirs(name), easy, hard)) for name in ("g3", "cadical195")),
    ]:
        print(
            f"{name:12}", *(f"{one:7.3f} ({ratio:4.1f}x)" for one, ratio in zip(seconds, seconds / ours, strict=True))
        )


if __name__ == "__main__":
    main()
