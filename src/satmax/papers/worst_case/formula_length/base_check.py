"""Whether one run of `formula-length` kept to Alferov's base, which these branching rules are not proved to do.

If the sum of `base ** -decrease` is at most 1 at every branching, then by induction a component of measure d has at
most `base ** d` leaves. Components that are solved one after another have at most the product of their leaves.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from satmax.papers.worst_case.formula_length.branching_cases import PUBLISHED_BASE, branching_number

_EXACT_BASE = Fraction(str(PUBLISHED_BASE))
# Keeps the fractions short. Counting a greater decrease as this one raises its term, by less than 10^-38.
_GREATEST_DECREASE = 1000


class BaseCheck(NamedTuple):
    """The verdict on the branchings so far."""

    passed: bool = True
    worst: float = 1.0  # The greatest branching number. It is for display, and decides nothing.

    def including(self, vector: tuple[int, ...]) -> "BaseCheck":
        return BaseCheck(self.passed and is_within_base(vector), max(self.worst, branching_number(vector)))


@cache
def is_within_base(vector: tuple[int, ...]) -> bool:
    return sum(_EXACT_BASE ** -min(decrease, _GREATEST_DECREASE) for decrease in vector) <= 1
