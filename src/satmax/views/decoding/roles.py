"""Guesses which variables are the model's own, and which an encoder added. Encoders number theirs last."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Mask
from satmax.base.work import spend
from satmax.problem.cnf import Cnf

Roles: TypeAlias = NDArray[np.int8]
INPUT = 0
OUTPUT = 1  # An added variable that has a cost, such as "the count is above 3".
HELPER = 2

_FAR = 1 / 8  # Of the numbers that follow a variable's own.


def guess_roles(hard: Cnf, has_cost: Mask) -> list[Roles]:
    """The first guesses suit models in which most variables have a cost."""
    spend(100_000 + 40 * hard.size)
    count, variables, lengths = hard.variables, np.abs(hard.literals) - 1, hard.lengths
    lasts, numbers = np.maximum.reduceat(variables, hard.starts[:-1]), np.arange(count)
    reach = np.zeros(count, np.int32)
    np.maximum.at(reach, variables, np.repeat(lasts, lengths))
    # A helper is the last variable of some clause. An input meets the helpers of constraints that are far apart.
    is_last = np.bincount(lasts, minlength=count) > 0
    is_far = reach - numbers > _FAR * (count - numbers)
    boundaries = (_boundary(has_cost | more) for more in (~is_last & (reach > 0), False, is_far))
    added = np.where(has_cost, OUTPUT, HELPER)
    return [
        np.where(numbers < boundary, INPUT, added).astype(np.int8) for boundary in dict.fromkeys(boundaries) if boundary
    ]


def _boundary(seems_own: Mask) -> int:
    """The length of the beginning in which those that seem so outnumber the others the most."""
    return int(np.argmax(np.concatenate([[0], np.cumsum(2 * seems_own - 1)])))
