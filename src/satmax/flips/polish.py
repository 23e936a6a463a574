"""Hori and Asano's local improvement: flip one variable at a time while that lowers the cost."""

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.kernels import _climbing
from satmax.problem.cnf import Cnf

# A hard clause's weight is 2^64 - 1. Times this, it outweighs all soft clauses together.
_HARD_STEP = 2**20


def polish(cnf: Cnf, assignment: Assignment, budget: Budget) -> Assignment:
    """An assignment that no single flip improves, or the one reached when the budget ended. It is never worse.

    Fewer failed hard clauses count as better whatever the cost, so a feasible assignment stays feasible.
    """
    # A clause gains its weight with its first true literal and nothing after. The kernel looks one step to each side.
    size = cnf.longest + 2
    steps = np.zeros(2 * size, np.int64)
    steps[1], steps[size + 1] = 1, _HARD_STEP
    narrow = not cnf.hard_count and cnf.total < 2**60
    start = np.ascontiguousarray(assignment, np.bool_)
    return _climbing.climb(cnf, start, steps, np.ones(size, np.int64), size, narrow, budget)[0]
