"""Lewin, Livnat and Zwick's algorithm (2002) for Max-2-SAT: Karloff and Zwick's vectors, rounded by thresholds.

A unit clause holds with at least 0.970 of its relaxed value, and a clause of two literals with 0.94016.
"""

from fractions import Fraction

from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.relax.rounding.thresholds import by_thresholds
from satmax.relax.vectors.clause_vectors import canonical_relaxation, length_objection, solve_and_round

RATIO = Fraction(940, 1000)


def objection(cnf: Cnf) -> str | None:
    return length_objection(cnf, 2)


def run(task: Task) -> Turns:
    yield from solve_and_round(task, canonical_relaxation, RATIO if task.kind == "sat" else None, [by_thresholds])
