"""Guesses which variables are the model's own, and which an encoder added."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Mask
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.base.work import spend, work_done
from satmax.kernels._diagrams import lie_in_meshes
from satmax.problem.cnf import Cnf

Roles: TypeAlias = NDArray[np.int8]
INPUT = 0
OUTPUT = 1  # An added variable that has a cost, such as "the count is above 3".
HELPER = 2

_FAR = 1 / 8  # Of the numbers that follow a variable's own.
_NEAR = 1 / 16  # Of all numbers. In an encoder's order, most clauses end this near to the one before.


def guess_roles(hard: Cnf, has_cost: Mask, budget: Budget) -> Iterator[Roles]:
    """No two are the same."""
    seen = set()
    for is_added in _guesses(hard, has_cost, budget):
        if is_added.any() and not is_added.all() and (key := is_added.tobytes()) not in seen:
            seen.add(key)
            yield np.where(is_added, np.where(has_cost, OUTPUT, HELPER), INPUT).astype(np.int8)


def _guesses(hard: Cnf, has_cost: Mask, budget: Budget) -> Iterator[Mask]:
    began = work_done()
    yield from _by_number(hard, has_cost)
    if work_done() - began > REWRITING.most_work_on_numbers:
        return
    yield ~has_cost
    spend(100_000 + 20 * hard.size)
    places = (
        6 * (np.abs(hard.literals) - 1) + 3 * (hard.literals < 0) + np.repeat(hard.lengths.clip(2, 4) - 2, hard.lengths)
    )
    counts = np.bincount(places[np.repeat(hard.lengths > 1, hard.lengths)], minlength=6 * hard.variables)
    binary, ternary, longer = counts.reshape(-1, 2, 3).T  # Each by sign and variable.
    is_short, widest = ~longer.any(axis=0), (binary + ternary).max(axis=0)
    # A counter with both directions has up to four clauses for each sign of a helper. With one direction, ladders,
    # sorters and counters have two, and the wires of a totalizer have more, but only ternary ones.
    yield is_short & (widest <= 4)
    yield lie_in_meshes(hard, is_short & (widest <= 4), budget)
    yield is_short & ~has_cost & ((widest <= 2) | ((binary.min(axis=0) <= 1) & (binary.max(axis=0) <= 2)))


def _by_number(hard: Cnf, has_cost: Mask) -> Iterator[Mask]:
    """Most encoders number their variables last. Where that shows, it is the best evidence."""
    spend(100_000 + 40 * hard.size)
    count, variables, lengths = hard.variables, np.abs(hard.literals) - 1, hard.lengths
    lasts, numbers = np.maximum.reduceat(variables, hard.starts[:-1]), np.arange(count)
    if 2 * np.count_nonzero(np.abs(np.diff(lasts)) > 1 + _NEAR * count) > len(lasts):
        return
    reach = np.zeros(count, np.int32)
    np.maximum.at(reach, variables, np.repeat(lasts, lengths))
    # A helper is the last variable of some clause. An input meets the helpers of constraints that are far apart.
    is_last = np.bincount(lasts, minlength=count) > 0
    is_far = reach - numbers > _FAR * (count - numbers)
    yield from (numbers >= _boundary(has_cost | more) for more in (~is_last & (reach > 0), False, is_far))


def _boundary(seems_own: Mask) -> int:
    """The length of the beginning in which those that seem so outnumber the others the most."""
    return int(np.argmax(np.concatenate([[0], np.cumsum(2 * seems_own - 1)])))
