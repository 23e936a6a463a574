"""Linear programs on HiGHS, with bounds that hold despite floating point.

The program is to minimise `costs @ x` over `0 <= x <= 1` with `A @ x >= lower`, where `A` and `lower` are integers.
Any multipliers `y >= 0` bound it by `lower @ y + sum(min(0, costs - y @ A))`, so the solver is never trusted and need
not finish (Neumaier and Shcherbina 2004). Here `y` is first rounded to a grid on which that sum is exact.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Floats, Indices, Mask, Weights, starts_of
from satmax.base.budget import Budget
from satmax.base.highs import accepted, new_highs, set_option
from satmax.base.work import TICKS_PER_UNIT, spend
from satmax.relax.linear.integer_program import IntegerProgram

# HiGHS's tolerances are absolute, and it handles costs well up to about this many bits.
_COST_BITS = 20
# Whole numbers up to this many bits add without rounding in a double, with a bit to spare.
_EXACT_BITS = 52
# HiGHS cannot see the stop flag, so a long solve is resumed after this much work. Each resumption refactors the basis.
_LONGEST_SLICE = 0.1
_FEWEST_PIVOTS = 20


class Inequalities(NamedTuple):
    """Row i says that `values @ x[columns] >= lower[i]`, over the entries `starts[i]:starts[i + 1]`.

    Values and lower ends are whole numbers. No row names a column twice.
    """

    starts: Indices
    columns: NDArray[np.int32]
    values: Floats
    lower: Floats

    @classmethod
    def none(cls) -> "Inequalities":
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0), np.zeros(0))

    @classmethod
    def of(cls, program: IntegerProgram) -> "Inequalities":
        """The lower ends of its rows."""
        return cls(program.starts, program.columns, program.values.astype(np.float64), program.lower.astype(np.float64))

    @classmethod
    def at_least(cls, literals: NDArray[np.integer], starts: Indices, counts: Indices | int = 1) -> "Inequalities":
        """Rows that each need `counts` of their literals true. Literal v is column v - 1, and -v its complement."""
        before = starts_of((literals < 0).view(np.int8))
        negatives = before[starts[1:]] - before[starts[:-1]]
        columns = (np.abs(literals) - 1).astype(np.int32)
        return cls(starts, columns, np.sign(literals).astype(np.float64), (counts - negatives).astype(np.float64))

    @classmethod
    def stack(cls, parts: Sequence["Inequalities"]) -> "Inequalities":
        starts, columns, values, lower = zip(*parts, strict=True)
        lengths = np.concatenate([part[1:] - part[:-1] for part in starts])
        return cls(starts_of(lengths), np.concatenate(columns), np.concatenate(values), np.concatenate(lower))

    def join(self, other: "Inequalities") -> "Inequalities":
        return Inequalities.stack([self, other])

    def select(self, chosen: Mask) -> "Inequalities":
        lengths = np.diff(self.starts)
        entries = np.repeat(chosen, lengths)
        return Inequalities(starts_of(lengths[chosen]), self.columns[entries], self.values[entries], self.lower[chosen])

    def hold(self, point: Mask) -> bool:
        return bool((self.slack(point.astype(np.float64)) >= 0).all())

    def slack(self, point: Floats) -> Floats:
        """How far the point exceeds each row's lower end."""
        rows = np.repeat(np.arange(len(self.lower)), np.diff(self.starts))
        return np.bincount(rows, self.values * point[self.columns], len(self.lower)) - self.lower


class Certificate(NamedTuple):
    """No feasible point costs less than `bound`.

    Moving a column from one end to the other, against the sign of its reduced cost, adds that much to the bound.
    """

    bound: Fraction
    reduced: Floats

    def fixed(self, limit: int | Fraction) -> tuple[Mask, Mask]:
        """The columns that are 0, and those that are 1, in every 0-1 point that costs at most `limit`."""
        gap = math.nextafter(max(float(limit - self.bound), 0), math.inf)
        return self.reduced > gap, self.reduced < -gap


def floats_below(weights: Weights) -> Floats:
    """The weights as doubles, rounded down where they have too many bits."""
    excess = np.maximum(np.frexp(weights.astype(np.float64))[1] - _EXACT_BITS, 0).astype(np.uint64)
    floats: Floats = (weights >> excess << excess).astype(np.float64)
    return floats


def certify(costs: Floats, rows: Inequalities, duals: Floats, low: Mask, high: Mask) -> Certificate:
    """The bound that any `duals` give over `low <= x <= high`. Columns fixed there have the reduced cost 0."""
    spend(120_000 + 20 * len(rows.columns) + 25 * len(costs))
    duals = np.clip(np.nan_to_num(duals), 0, 2.0**200)
    used = duals > 0
    rows, duals = rows.select(used), duals[used]
    lengths = np.diff(rows.starts)
    sizes = np.abs(costs) + np.bincount(rows.columns, np.abs(rows.values) * np.repeat(duals, lengths), len(costs))
    largest = max(sizes.max(initial=1), (np.abs(rows.lower) * duals).max(initial=1))
    grid = 2.0 ** (math.frexp(largest)[1] - _EXACT_BITS)
    # Rounding a cost down is safe because no column is negative.
    duals, costs = np.rint(duals / grid), np.floor(costs / grid)
    reduced = costs - np.bincount(rows.columns, rows.values * np.repeat(duals, lengths), len(costs))
    terms = np.concatenate([rows.lower * duals, reduced[np.where(reduced < 0, high, low)]]).astype(np.int64)
    total = (int((terms >> 26).sum()) << 26) + int((terms & (2**26 - 1)).sum())
    return Certificate(total * Fraction(grid), reduced * grid * (low != high))


def _add_rows(highs: Any, rows: Inequalities) -> None:
    count, starts = len(rows.lower), rows.starts[:-1].astype(np.int32)
    upper = np.full(count, np.inf)
    accepted(highs.addRows(count, rows.lower, upper, len(rows.columns), starts, rows.columns, rows.values), "the rows")


class LinearProgram:
    """The dual simplex method, which pauses, resumes, and starts warm after a change. `options` go to HiGHS."""

    def __init__(self, costs: Floats, rows: Inequalities, **options: object) -> None:
        self.costs, self.rows = costs, rows
        self.low, self.high = np.zeros(len(costs), np.bool_), np.ones(len(costs), np.bool_)
        self.point: Floats = np.zeros(len(costs))  # Within the box, but it obeys the rows only once solved.
        self.duals: Floats = np.zeros(len(rows.lower))
        self.iterations = 0
        self._scale = 2.0 ** max(0, math.frexp(np.abs(costs).max(initial=1))[1] - _COST_BITS)
        # Presolve would lose its work at every pause.
        self._highs = new_highs(costs / self._scale, **{"solver": "simplex", "presolve": "off", **options})
        _add_rows(self._highs, rows)

    def solve(self, budget: Budget) -> bool:
        """Works until the budget expires. Returns whether there is nothing more to do."""
        highs = self._highs
        while True:
            size = len(self.rows.columns) + len(self.costs)
            per_pivot = 10_000 + 4 * size
            pivots = int(min(budget.allowance(), _LONGEST_SLICE) * TICKS_PER_UNIT / per_pivot)
            set_option(highs, "simplex_iteration_limit", max(pivots, _FEWEST_PIVOTS))
            highs.run()
            iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            self.iterations += iterations
            spend(300_000 + 60 * size + iterations * per_pivot)
            finished: bool = highs.getModelStatus().name != "kIterationLimit"
            if finished or budget.expired():
                break
        solution = highs.getSolution()
        point, duals = solution.col_value, solution.row_dual
        if len(point) == len(self.costs) and len(duals) == len(self.duals):
            self.point = np.clip(np.nan_to_num(np.array(point)), self.low, self.high)
            self.duals = np.array(duals) * self._scale
        return finished

    def certificate(self) -> Certificate:
        """What the last duals prove, whether or not the solve finished."""
        return certify(self.costs, self.rows, self.duals, self.low, self.high)

    def refuted(self) -> bool:
        """Whether the last solve proved, by a checked ray, that no point obeys the rows."""
        if self._highs.getModelStatus().name != "kInfeasible":
            return False
        _, found, ray = self._highs.getDualRay()
        return bool(found) and certify(0 * self.costs, self.rows, np.array(ray), self.low, self.high).bound > 0

    def add(self, rows: Inequalities) -> None:
        _add_rows(self._highs, rows)
        self.rows, self.duals = self.rows.join(rows), np.concatenate([self.duals, np.zeros(len(rows.lower))])

    def drop(self, rows: Mask) -> None:
        """Removes rows. The next solve stays warm if all of them had slack."""
        accepted(self._highs.deleteRows(int(rows.sum()), np.flatnonzero(rows).astype(np.int32)), "to drop rows")
        self.rows, self.duals = self.rows.select(~rows), self.duals[~rows]

    def confine(self, low: Mask, high: Mask) -> None:
        """Replaces the box by `low <= x <= high`."""
        changed = np.flatnonzero((low != self.low) | (high != self.high)).astype(np.int32)
        status = self._highs.changeColsBounds(len(changed), changed, low[changed] * 1.0, high[changed] * 1.0)
        accepted(status, "the box")
        self.low, self.high = low.copy(), high.copy()
