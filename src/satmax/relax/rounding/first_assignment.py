"""A first assignment of any formula, for the searches to start from."""

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.kernels import _probabilities
from satmax.problem.cnf import Cnf

# How many times all soft weight a hard clause counts.
_HARD_FACTOR = 16.0


def first_assignment(cnf: Cnf, budget: Budget) -> Assignment:
    """Johnson's assignment, rounded in order, in linear time and with 8 bytes a clause and 6 a literal.

    Hard clauses count as very heavy, but some may fail.
    When the budget ends, the variables still open are false.
    """
    return _probabilities.round(cnf, np.full(cnf.variables, 0.5), False, _HARD_FACTOR * (cnf.total + 1), budget)[0]
