"""Rows with two ends over a program's columns, in whole numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Mask, exact_products, exact_sums, narrowest, starts_of
from satmax.problem.ragged import Ragged

Exact: TypeAlias = int | Fraction
Whole: TypeAlias = NDArray[Any]  # int64, or Python integers.
Ends: TypeAlias = NDArray[Any]  # Python numbers, and infinite floats where there is no limit.

# A row's role. One that defines its guard, which is then a helper column, holds just when that is 1. Most helpers are
# only ever asked to be 1, so such a row may be taken for one that is required under its guard.
REQUIRED, DEFINES, DEFINES_BOTH_WAYS = range(3)


class Row(NamedTuple):
    terms: dict[int, Any]  # Exact numbers, by column.
    lower: Any
    upper: Any
    origin: int
    guard: int = 0
    role: int = REQUIRED


@dataclass(frozen=True, eq=False)
class Matrix(Ragged):
    """Row i says that its entries `starts[i]:starts[i + 1]` add up to between `lower[i]` and `upper[i]`."""

    columns: Indices
    values: Whole
    lower: Ends
    upper: Ends
    origins: Indices  # The constraint of the file that each comes from.
    guards: Indices  # A row need only hold while this literal of a binary column, counted from 1, is true. 0 is none.
    roles: Indices

    term_fields = 2

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Matrix":
        """Each row is scaled to whole numbers."""
        values, ends = list[int](), []
        for terms, lower, upper, *_ in rows:
            scale = math.lcm(*{number.denominator for number in (*terms.values(), lower, upper) if is_finite(number)})
            values += (int(value * scale) for value in terms.values())
            ends += [int(end * scale) if is_finite(end) else end for end in (lower, upper)]
        return cls(
            starts_of(np.array([len(row.terms) for row in rows], np.int64)),
            np.array([column for row in rows for column in row.terms], np.int64),
            narrowest(np.array(values, object)),
            np.array(ends[::2], object),
            np.array(ends[1::2], object),
            *np.array([row[3:] for row in rows], np.int64).reshape(-1, 3).T,
        )

    @property
    def equations(self) -> Mask:
        """The rows that always hold with equality."""
        mask: Mask = (self.lower == self.upper) & (self.guards == 0)
        return mask

    def counts(self, entries: Mask) -> Indices:
        """How many of these entries each row has."""
        return exact_sums(entries.astype(np.int64), self.starts)

    def each(self) -> list[Row]:
        starts, columns, values, *fields = (field.tolist() for field in self.arrays)
        return [
            Row(dict(zip(columns[first:last], values[first:last], strict=True)), *rest)
            for first, last, *rest in zip(starts, starts[1:], *fields, strict=False)
        ]

    def sides(self, split_equations: Mask | bool = True) -> tuple["Matrix", Indices]:
        """A row `sum >= lower` for each finite end, and where each came from. An equation may stay as one."""
        has_upper = (self.upper != math.inf) & (split_equations | (self.lower != self.upper))
        rows, is_upper = np.nonzero(np.column_stack([self.lower != -math.inf, has_upper]))
        sides, is_upper = self.take(rows), is_upper.astype(np.bool_)
        lower, upper = sides.lower.copy(), np.where(is_upper | has_upper[rows], math.inf, sides.upper)
        lower[is_upper] = -sides.upper[is_upper]
        values = np.negative(sides.values, out=sides.values.copy(), where=np.repeat(is_upper, np.diff(sides.starts)))
        return sides.replace(values=values, lower=lower, upper=upper), rows

    def divided(self, denominators: Whole) -> tuple["Matrix", Whole]:
        """With each entry over its denominator, and each row scaled to whole numbers again, by the factors returned."""
        values, scales = made_whole(self.owners, self.size, self.values, denominators)
        return self.replace(values=values, lower=times(self.lower, scales), upper=times(self.upper, scales)), scales

    def holding(self, numerators: Whole, denominator: int) -> Mask:
        """Which rows hold at this point, whatever their guards are."""
        sums, scales = self.sums(numerators), np.full(self.size, denominator, object)
        mask: Mask = (times(self.lower, scales) <= sums) & (sums <= times(self.upper, scales))
        return mask

    def sums(self, point: Whole) -> Whole:
        if not point.any():
            return np.zeros(self.size, np.int64)
        return exact_sums(exact_products(self.values, point[self.columns]), self.starts)


def is_finite(number: Any) -> bool:
    return type(number) is not float


def finite(ends: Ends) -> Mask:
    mask: Mask = (ends != math.inf) & (ends != -math.inf)
    return mask


def times(ends: Ends, factors: Whole) -> Ends:
    """For positive factors, which may be beyond any float."""
    chosen = np.flatnonzero(factors != 1)
    chosen, scaled = chosen[finite(ends[chosen])], ends.copy()
    scaled[chosen] = ends[chosen] * factors[chosen].astype(object)
    return scaled


def made_whole(rows: Indices, count: int, numerators: Whole, denominators: Whole) -> tuple[Whole, Whole]:
    """The fractions of each of so many rows times a common denominator, and those denominators."""
    scales = np.ones(count, denominators.dtype)
    if (denominators == 1).all():
        return numerators, scales
    parts = np.flatnonzero(denominators != 1)
    np.maximum.at(scales, rows[parts], denominators[parts])  # Most often the greatest is common to all.
    if len(others := parts[scales[rows[parts]] % denominators[parts] != 0]):
        scales = scales.astype(object)
        np.lcm.at(scales, rows[others], denominators[others].astype(object))
        scales = narrowest(scales)
    factors = scales[rows]
    factors[parts] //= denominators[parts]
    return exact_products(numerators, narrowest(factors)), scales


def merged(keys: Indices, values: Whole) -> tuple[Indices, Whole]:
    """For each key in rising order, a place that has it, and the sum of its values."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    if not (repeats := keys[1:] == keys[:-1]).any():
        return order, values[order]
    firsts = np.flatnonzero(np.append(True, ~repeats))
    return order[firsts], exact_sums(values[order], np.append(firsts, len(order)))


def rounded_inwards(low: Ends, high: Ends, columns: Indices) -> None:
    """In place."""
    for ends, rounding in (low, math.ceil), (high, math.floor):
        ends[columns] = [rounding(end) if is_finite(end) else end for end in ends[columns]]


def components(count: int, tails: Indices, heads: Indices) -> Indices:
    """For each of so many nodes, the number of the part of the graph that it is in."""
    if not len(tails):  # SciPy takes longer to load than most files do to read.
        return np.arange(count)
    from scipy.sparse.csgraph import connected_components

    return connected_components(_graph(count, tails, heads), directed=False)[1].astype(np.int64)


def reached(count: int, tails: Indices, heads: Indices, sources: Indices) -> Mask:
    """The nodes to which a path of arcs leads from the sources, and those themselves."""
    from scipy.sparse.csgraph import dijkstra

    mask: Mask = dijkstra(_graph(count, tails, heads), indices=sources, unweighted=True, min_only=True) < math.inf
    return mask


def _graph(count: int, tails: Indices, heads: Indices) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), shape=(count, count))
