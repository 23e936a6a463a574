"""Karloff and Zwick's algorithm (1997) for Max-3-SAT. Zwick (2002) completed the proof of its ratio."""

from fractions import Fraction

from satmax.relax.vectors.clause_vectors import canonical_relaxation, objection, solve_and_round
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

RATIO = Fraction(7, 8)


@engine(objection=objection)
def run(task: Task) -> Turns:
    yield from solve_and_round(task, canonical_relaxation, RATIO if task.kind == "sat" else None)
