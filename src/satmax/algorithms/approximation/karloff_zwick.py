"""Karloff and Zwick's algorithm (1997) for Max-3-SAT. Zwick (2002) completed the proof of its ratio."""

from fractions import Fraction

import numpy as np

from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.relax.vectors.clause_vectors import ClauseProgram, members_of, solve_and_round
from satmax.relax.vectors.clause_vectors import objection as objection
from satmax.relax.vectors.low_rank import Edges

RATIO = Fraction(7, 8)


def run(task: Task) -> Turns:
    yield from solve_and_round(task, canonical_relaxation, RATIO)


def canonical_relaxation(cnf: Cnf) -> ClauseProgram:
    """With f the vector of false, a clause loses the greatest of 0 and (f + a).(b + c) / 4 over the choices of a."""
    no_edges = Edges(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return ClauseProgram(0.0, no_edges, members_of(cnf), cnf.weights.astype(np.float64), squared=False)
