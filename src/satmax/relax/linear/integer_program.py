"""An integer program in exact numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Mask, starts_of, sums_of_runs
from satmax.views.groups import random_keys

NO_LIMIT = 2**62  # Or its negative, for a row's open side.


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    """Minimise `offset + unit * (costs @ x)` over whole `0 <= low <= x <= high`, with `lower <= A @ x <= upper`.

    Row i of A is the entries `starts[i]:starts[i + 1]`, and names no column twice. No sum over it reaches `NO_LIMIT`.
    """

    costs: NDArray[Any]  # int64, or Python integers where a cost could overflow.
    offset: int
    unit: int
    low: Indices
    high: Indices
    starts: Indices
    columns: NDArray[np.int32]
    values: Indices
    lower: Indices
    upper: Indices
    # For a proof: behind each row's lower and upper end, an end of the first program. Row i had the ends 2i and 2i + 1.
    origins: Indices | None = None

    @property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def leading_costs(self) -> Indices:
        """With `trailing_costs`, the form in which kernels take costs of more than 64 bits."""
        return np.asarray(self.costs >> 32, np.int64)

    @cached_property
    def trailing_costs(self) -> Indices:
        return np.asarray(self.costs & (2**32 - 1), np.int64)

    def cost(self, point: Indices) -> int:
        return self.offset + self.unit * int((self.costs * point).sum())

    def limit_below(self, cutoff: int) -> int:
        """The greatest `costs @ x` of a point that is cheaper than the cutoff."""
        return (cutoff - 1 - self.offset) // self.unit

    def holds(self, point: Indices) -> bool:
        sums = sums_of_runs(self.values * point[self.columns], self.starts)
        return bool(
            ((self.low <= point) & (point <= self.high)).all() and ((self.lower <= sums) & (sums <= self.upper)).all()
        )

    def extremes(self) -> tuple[Indices, Indices]:
        """The least and the greatest sum of each row."""
        ends = self.values * self.low[self.columns], self.values * self.high[self.columns]
        return sums_of_runs(np.minimum(*ends), self.starts), sums_of_runs(np.maximum(*ends), self.starts)

    def keeping(self, rows: Mask, entries: Mask | bool = True) -> "IntegerProgram":
        entries = np.repeat(rows, self.lengths) & entries
        starts = starts_of(sums_of_runs(entries.astype(np.int64), self.starts)[rows])
        columns, values = self.columns[entries], self.values[entries]
        lower, upper, origins = self.lower[rows], self.upper[rows], None if self.origins is None else self.origins[rows]
        return replace(self, starts=starts, columns=columns, values=values, lower=lower, upper=upper, origins=origins)

    def restricted(self, low: Indices, high: Indices) -> "Restriction":
        """The program within a box that is not empty, without the columns and rows that this settles."""
        free = low < high
        base = np.where(free, 0, low)
        fixed = sums_of_runs(self.values * base[self.columns], self.starts)
        least, most = replace(self, low=low, high=high).extremes()
        lower = np.where(self.lower > least, self.lower - fixed, -NO_LIMIT)
        upper = np.where(self.upper < most, self.upper - fixed, NO_LIMIT)
        smaller = replace(self, lower=lower, upper=upper).keeping(
            (lower > -NO_LIMIT) | (upper < NO_LIMIT), free[self.columns]
        )
        divisor = int(np.gcd.reduce(self.costs[free], initial=0)) or 1
        program = replace(
            smaller,
            costs=self.costs[free] // abs(divisor),
            offset=self.cost(base),
            unit=self.unit * abs(divisor),
            low=low[free],
            high=high[free],
            columns=(np.cumsum(free, dtype=np.int32) - np.int32(1))[smaller.columns],
        )
        return Restriction(program.saturated(), np.flatnonzero(free), base)

    def with_bounds(self) -> "IntegerProgram":
        """A row of one column becomes its bounds. If those cross, the rows stay, for a solver to fail on."""
        single = self.lengths == 1
        single[single] = np.abs(self.values[self.starts[:-1][single]]) == 1
        columns, signs = (part[self.starts[:-1][single]] for part in (self.columns, self.values))
        ends = signs * self.lower[single], signs * self.upper[single]
        low, high = self.low.copy(), self.high.copy()
        np.maximum.at(low, columns, np.minimum(*ends))
        np.minimum.at(high, columns, np.maximum(*ends))
        return self if (low > high).any() else replace(self.keeping(~single), low=low, high=high)

    def merged(self) -> "IntegerProgram":
        """With one row for all that have the same entries or their negatives, as the two sides of an equation do."""
        lengths, count = self.lengths, len(self.lower)
        owners = np.repeat(np.arange(count), lengths)
        order = np.argsort(owners * len(self.low) + self.columns, kind="stable")
        columns, values = self.columns[order], self.values[order]
        signs = np.where(lengths > 0, np.sign(np.append(values, 1)[self.starts[:-1]]), 1)
        values = values * signs[owners]
        hashes = sums_of_runs(random_keys(len(self.low))[columns] * values.view(np.uint64), self.starts)
        _, firsts, groups = np.unique(hashes, return_index=True, return_inverse=True)
        if len(firsts) == count:
            return self
        # A hash only proposes a twin. The entries decide.
        twins = np.where(lengths[firsts[groups]] == lengths, firsts[groups], np.arange(count))
        theirs = np.arange(len(values)) + (self.starts[twins] - self.starts[:-1])[owners]
        differing = owners[(columns != columns[theirs]) | (values != values[theirs])]
        twins[differing] = differing
        ends = signs * self.lower, signs * self.upper
        own_lower, own_upper = np.minimum(*ends), np.maximum(*ends)
        np.maximum.at(lower := own_lower.copy(), twins, own_lower)
        np.minimum.at(upper := own_upper.copy(), twins, own_upper)
        if (lower > upper).any():  # The relaxation refutes two rows that contradict each other, but not one such row.
            return self
        if (origins := self.origins) is not None:
            origins = np.where(signs[:, None] > 0, origins, origins[:, ::-1])
            for side, is_tightest in enumerate((own_lower == lower[twins], own_upper == upper[twins])):
                origins[twins[is_tightest], side] = origins[is_tightest, side]
        merged = replace(self, columns=columns, values=values, lower=lower, upper=upper, origins=origins)
        return merged.keeping(twins == np.arange(count))

    def saturated(self) -> "IntegerProgram":
        """In a row with one side, a step that satisfies the row alone need be no larger than that."""
        least, most = self.extremes()
        has_lower, has_upper = self.lower > -NO_LIMIT, self.upper < NO_LIMIT
        needs = np.where(has_lower & has_upper, NO_LIMIT, np.where(has_lower, self.lower - least, most - self.upper))
        caps = np.repeat(needs, self.lengths)
        clipped = replace(self, values=np.clip(self.values, -caps, caps))
        least, most = clipped.extremes()
        return replace(
            clipped,
            lower=np.where(has_lower & ~has_upper, least + needs, self.lower),
            upper=np.where(has_upper & ~has_lower, most - needs, self.upper),
        )


class Restriction(NamedTuple):
    """A program over some `columns` of another. The other columns have their values in `base`."""

    program: IntegerProgram
    columns: Indices
    base: Indices

    def whole(self, point: Indices) -> Indices:
        whole = self.base.copy()
        whole[self.columns] = point
        return whole

    def within(self, low: Indices, high: Indices) -> "Restriction":
        inner = self.program.restricted(low, high)
        return Restriction(inner.program, self.columns[inner.columns], self.whole(inner.base))


class Quota(NamedTuple):
    """The end of a row that has left the program, and whose sum is now the cost."""

    most: int
    origin: int
