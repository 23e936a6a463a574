"""Linear constraints over literals and binary numbers, as a block."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import (
    Assignment,
    Indices,
    Literals,
    Mask,
    places_within,
    starts_of,
    sums_of_runs,
    whole_numbers,
)
from satmax.kernels._cost import rows_hold
from satmax.problem.ragged import Ragged

# Kernels take a row if its bound and the greatest values of its terms add up to less than this, so no sum overflows.
MOST_MAGNITUDE = 2**60

Term = tuple[int, int, int]  # A coefficient, a literal and a width.
Row = tuple[Sequence[Term], int, bool]  # The terms, the bound, and whether the sum must equal it.


@dataclass(frozen=True, eq=False)
class Rows(Ragged):
    """Row i says that its terms add up to `bounds[i]` or more, or to just that if `equal[i]`.

    Its terms are the entries `starts[i]:starts[i + 1]`. A term is a coefficient times a number, whose binary digits are
    `width` variables in a run, the lowest first. The literal names the lowest digit, and if it is negative, every digit
    is negated. So a term of width 1 is a literal that counts as 0 or 1. Two wider numbers are the same or disjoint.

    The coefficients and bounds are int64, or Python integers of any size. The arrays are never written.
    """

    literals: Literals
    widths: NDArray[np.uint8]
    coefficients: NDArray[Any]
    bounds: NDArray[Any]
    equal: Mask

    term_fields = 3

    @classmethod
    def from_lists(cls, rows: Iterable[Row]) -> "Rows":
        listed = list(rows)
        terms = [term for row in listed for term in row[0]]
        return cls(
            starts_of(np.array([len(row[0]) for row in listed], np.int64)),
            np.array([term[1] for term in terms], np.int32),
            np.array([term[2] for term in terms], np.uint8),
            whole_numbers([term[0] for term in terms]),
            whole_numbers([row[1] for row in listed]),
            np.array([row[2] for row in listed], np.bool_),
        )

    @classmethod
    def counting(cls, literals: Literals, starts: Indices, bounds: Indices | int, equal: bool = False) -> "Rows":
        """Of each run of literals, so many are true."""
        ones, count = np.ones(len(literals), np.int64), len(starts) - 1
        return cls(
            starts, literals, ones.astype(np.uint8), ones, np.full(count, bounds, np.int64), np.full(count, equal)
        )

    @property
    def tops(self) -> Indices:
        """The greatest value of each term's number."""
        tops: Indices = (1 << self.widths.astype(np.int64)) - 1
        return tops

    @property
    def has_numbers(self) -> bool:
        """Whether any term is wider than a literal."""
        return bool(self.widths.max(initial=1) > 1)

    @property
    def last_variable(self) -> int:
        return int((np.abs(self.literals) + self.widths).max(initial=1)) - 1

    def integers(self) -> tuple[Literals, Indices]:
        wide = self.widths > 1
        return np.abs(self.literals[wide]), self.widths[wide].astype(np.int64)

    def scopes(self) -> tuple[Literals, Indices]:
        rows = self.in_digits()
        return rows.literals, rows.starts

    def holds(self, assignment: Assignment) -> bool:
        """For rows in normal form: within `MOST_MAGNITUDE`, with positive coefficients, and repeating no term."""
        return rows_hold(self, assignment)

    def each(self) -> Iterator[Row]:
        """Too slow for a path that large problems take."""
        terms = list(zip(self.coefficients.tolist(), self.literals.tolist(), self.widths.tolist(), strict=True))
        starts = self.starts.tolist()
        for index, (bound, equal) in enumerate(zip(self.bounds.tolist(), self.equal.tolist(), strict=True)):
            yield terms[starts[index] : starts[index + 1]], bound, equal

    def renumbered(self, numbers: NDArray[np.integer]) -> "Rows":
        return self.replace(literals=(np.sign(self.literals) * numbers[np.abs(self.literals) - 1]).astype(np.int32))

    def oversized(self, limit: int = MOST_MAGNITUDE) -> Mask:
        """Includes each row whose magnitude reaches the limit, and none that stays below half of it."""
        largest, bound = (
            max(int(part.max(initial=0)), -int(part.min(initial=0))) for part in (self.coefficients, self.bounds)
        )
        if (largest * len(self.literals) << int(self.widths.max(initial=0))) + bound < limit // 2:
            return np.zeros(self.size, np.bool_)
        coefficients, bounds = (
            np.minimum(np.abs(part), limit).astype(np.float64) for part in (self.coefficients, self.bounds)
        )
        mask: Mask = np.bincount(self.owners, coefficients * self.tops, self.size) + bounds >= 0.99 * limit
        return mask

    def typed(self, kind: type) -> "Rows":
        return self.replace(
            coefficients=self.coefficients.astype(kind, copy=False), bounds=self.bounds.astype(kind, copy=False)
        )

    def exact(self) -> "Rows":
        """The same rows, in a type in which sums over a row cannot overflow."""
        return self.typed(object if self.oversized().any() else np.int64)

    def totals(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each row, the sum of these values of its terms."""
        return sums_of_runs(values, self.starts)

    def in_digits(self) -> "Rows":
        """The same rows over literals alone."""
        if not self.has_numbers:
            return self
        rows, widths = self.exact(), self.widths.astype(np.int64)
        places = places_within(widths)
        literals = np.repeat(self.literals, widths)
        return rows.replace(
            starts=starts_of(widths)[self.starts],
            literals=(literals + np.sign(literals) * places).astype(np.int32),
            widths=np.ones(len(places), np.uint8),
            coefficients=np.repeat(rows.coefficients, widths) * (1 << places),
        )

    def excess(self, assignment: Assignment) -> NDArray[Any]:
        """By how much each sum exceeds its bound. It shares no code with the kernels, so it rechecks their answers."""
        rows = self.in_digits().exact()
        true = assignment[np.abs(rows.literals) - 1] == (rows.literals > 0)
        excess: NDArray[Any] = rows.totals(np.where(true, rows.coefficients, 0)) - rows.bounds
        return excess

    def holding(self, assignment: Assignment) -> Mask:
        excess = self.excess(assignment)
        return np.where(self.equal, excess == 0, excess >= 0)

    def reversed(self) -> "Rows":
        """Each sum is its bound or less."""
        return self.replace(coefficients=-self.coefficients, bounds=-self.bounds, equal=np.zeros(self.size, np.bool_))

    def negated(self) -> "Rows":
        """Each sum is below its bound."""
        rows = self.reversed()
        return rows.replace(bounds=rows.bounds + 1)

    def inequalities(self) -> tuple["Rows", Indices]:
        """The rows with each equation as two, and where each came from."""
        rows = Rows.stack([self.replace(equal=np.zeros(self.size, np.bool_)), self.select(self.equal).reversed()])
        return rows, np.concatenate([np.arange(self.size), np.flatnonzero(self.equal)])

    def unless(self, literals: NDArray[np.integer]) -> "Rows":
        """Inequalities, each of which need not hold while its literal is true."""
        rows, ends = self.exact(), self.starts[1:]
        least = rows.totals(np.minimum(rows.coefficients, 0) * rows.tops)
        return rows.replace(
            starts=self.starts + np.arange(self.size + 1),
            literals=np.insert(self.literals, ends, literals),
            widths=np.insert(self.widths, ends, 1),
            coefficients=np.insert(rows.coefficients, ends, np.maximum(rows.bounds - least, 0)),
        )


NO_ROWS = Rows.from_lists([])
