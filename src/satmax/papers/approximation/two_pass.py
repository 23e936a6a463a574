"""Three quarters in linear time, after Poloczek, Schnitger, Williamson and van Zuylen (2017).

One pass gives each variable a probability, and a second rounds. The first also bounds the optimum: put the
probabilities in the place of an optimal assignment's values one by one, and each step loses at most its regret.
"""

import math
from fractions import Fraction

import numpy as np

from satmax.kernels import _two_pass
from satmax.relax.rounding.probabilities import (
    RandomAssignment,
    budget_before_rounding,
    objection,
    offer_rounded,
    round_and_offer,
    round_assignment,
)
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

RATIO = Fraction(3, 4)
_DENOMINATOR = 2**40


@engine(objection=objection)
def run(task: Task) -> Turns:
    cnf = task.cnf
    if (found := _two_pass.first_pass(cnf, _DENOMINATOR, budget_before_rounding(task))) is None:
        round_and_offer(task, RandomAssignment.fair(cnf.variables), None)
        return
    probabilities, expected_cost, regret = found
    # Each clause enters one sum for each literal and one more, and no chain of roundings is longer than 3 `size`.
    allowance = cnf.total * (cnf.longest + 1) * (cnf.size + cnf.variables + 4) * 2.0**-50
    bound = max(0, math.ceil(expected_cost - regret - allowance))
    chances = RandomAssignment((probabilities * _DENOMINATOR).astype(np.int64), _DENOMINATOR)
    rounded = round_assignment(cnf, chances, task.options, task.seed, task.limit)
    is_shown = cnf.total - (cnf.cost(rounded.assignment) or 0) >= RATIO * (cnf.total - bound)
    offer_rounded(task, rounded, RATIO if is_shown and task.kind == "sat" else None)
    task.prove(bound)
    yield
