"""Lewin, Livnat and Zwick's algorithm (2002) for Max-2-SAT: Karloff and Zwick's vectors, rounded by thresholds.

A unit clause holds with at least 0.970 of its relaxed value, and a clause of two literals with 0.94016.
"""

from fractions import Fraction

from satmax.relax.vectors.clause_vectors import canonical_relaxation, length_objection, solve_and_round
from satmax.relax.vectors.thresholds import by_thresholds
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

RATIO = Fraction(940, 1000)


@engine(objection=lambda cnf: length_objection(cnf, 2))
def run(task: Task) -> Turns:
    yield from solve_and_round(task, canonical_relaxation, RATIO if task.kind == "sat" else None, [by_thresholds])
