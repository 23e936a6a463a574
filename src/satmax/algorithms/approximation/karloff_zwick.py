"""Karloff and Zwick's algorithm (1997) for Max-3-SAT. Zwick (2002) completed the proof of its ratio."""

from fractions import Fraction

from satmax.contract.task import Task, Turns
from satmax.relax.vectors.clause_vectors import canonical_relaxation, solve_and_round
from satmax.relax.vectors.clause_vectors import objection as objection

RATIO = Fraction(7, 8)


def run(task: Task) -> Turns:
    yield from solve_and_round(task, canonical_relaxation, RATIO if task.kind == "sat" else None)
