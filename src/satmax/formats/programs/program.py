"""A program in exact numbers, and the evaluation of a point, which shares nothing with the encoding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices, Mask, narrowest
from satmax.formats.programs.matrix import REQUIRED, Ends, Exact, Matrix, Whole, times
from satmax.formats.programs.scanned import listed

OBJECTIVE = 0  # Its row.


class Refusal(Exception):
    """The column cannot be taken, for the reason given, in which {name} stands for it."""

    def __init__(self, column: int, reason: str) -> None:
        self.column, self.reason = int(column), reason


@dataclass(frozen=True, eq=False)
class Program:
    """Minimises `offset` plus the sum of the first row over `scale`, which is the objective or its negative.

    The file's own columns come first. Each further one is a product of two of those, or is defined by a row.
    """

    own: int
    low: Ends
    high: Ends
    whole: Mask
    matrix: Matrix
    products: Indices  # The column of each product, and those of its two factors.
    scale: Exact
    offset: Exact
    maximises: bool
    # Pairs of a column and the origin of a row without which it need not be whole.
    premises: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int64))

    def point(self, values: Sequence[Exact]) -> tuple[Whole, int]:
        """The value of every column over a common denominator, given those of the file's own."""
        root = math.lcm(*{value.denominator for value in values})
        given = np.array(values if root == 1 else [int(value * root) for value in values], object)
        point, (products, ones, others) = np.zeros(len(self.low), object), self.products.T
        point[: self.own], point[products] = given * root, given[ones] * given[others]
        defining = self.matrix.take(np.flatnonzero(self.matrix.roles != REQUIRED))
        point[defining.guards[defining.holding(point, root**2)] - 1] = root**2
        return narrowest(point), root**2

    def judge(self, values: Sequence[Exact]) -> "Verdict":
        (point, unit), matrix = self.point(values), self.matrix
        applies = np.append(False, point != 0)[np.abs(matrix.guards)] == (matrix.guards > 0)
        units = np.full(len(point), unit, object)
        outside = (point < times(self.low, units)) | (point > times(self.high, units))
        outside |= self.whole & (point % units != 0)
        cost = Fraction(self.scaled_cost(point), unit) / self.scale + self.offset
        failing = np.unique(matrix.origins[applies & ~matrix.holding(point, unit)])
        return Verdict(-cost if self.maximises else cost, failing, np.flatnonzero(outside[: self.own]))

    def scaled_cost(self, point: Whole) -> int:
        return int(self.matrix.take(np.array([OBJECTIVE])).sums(point)[0])


class Verdict(NamedTuple):
    objective: Fraction
    failing: Indices  # Origins.
    outside: Indices  # Columns that are beyond their bounds, or not whole as they should be.


@dataclass(frozen=True, eq=False)
class Labels:
    """A constraint's origin is its place among the file's rows. That of a column's bounds follows those."""

    row_names: bytes
    column_names: list[str]
    lines: Indices

    @property
    def rows(self) -> int:
        return len(self.lines) - len(self.column_names)

    def __getitem__(self, origin: int) -> str:
        return self._names[origin] or f"the row at line {self.lines[origin]}"

    @cached_property
    def _names(self) -> list[str]:
        return listed(self.row_names) + self.column_names
