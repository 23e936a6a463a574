"""Bounds for the integers that have none, or very wide ones. Some optimum is always kept.

A row bounds a column once its other columns are bounded (Savelsbergh 1994). A column that gains nothing by going
further stops where no row can need more of it (Achterberg and others 2020, "dual fixing"). If columns stay open, a
completed square, the longest path of their differences or the linear relaxation may bound them, and after that the cost
of any feasible point, which no optimum exceeds.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Floats, Indices, Mask
from satmax.base.budget import Budget
from satmax.formats.programs.joint_bounds import longest_paths, narrow_by_squares
from satmax.formats.programs.matrix import DEFINES_BOTH_WAYS, Ends, Matrix
from satmax.formats.programs.program import OBJECTIVE, Program, Refusal
from satmax.kernels._bound_propagation import propagate

_WIDE = 2.0**40  # A column with so many values is worth narrowing.
_MOST_DIGITS = 100
_LARGEST = 10**100  # Products of three such numbers are still floats.
_MOST_ROUNDS = 20
_OUTWARDS = 1 + 2.0**-50
# A feasible point is sought within these distances of the bounds that there are.
_WINDOWS = (2**4, 2**8, 2**12, 2**16, 2**24, 2**32)
_LOW, _HIGH = 0, 1

# A feasible point of a bounded program, if one is found soon, and whether the search gave up.
PointSearch = Callable[[Program], tuple[list[int] | None, bool]]


class Bounds(NamedTuple):
    low: Ends
    high: Ends
    reasons: Indices  # In each pair the first rests on the second. Each is a column, or their number plus a row.
    keeps_every_solution: bool


def bounded(program: Program, search: PointSearch, budget: Budget) -> Bounds:
    box = _Box(program)
    if not box.is_wide[: program.own].any():
        return Bounds(program.low, program.high, _premises(program), True)
    box.narrow(by_dominance=False)
    keeps_every_solution = not box.is_wide[: program.own].any()
    box.close(budget)
    if box.unbounded.any() and program.matrix.starts[OBJECTIVE + 1]:
        for reach in _WINDOWS:
            point, gave_up = search(box.window(reach))
            if point is not None:
                box.limit_cost(program.scaled_cost(program.point(point)[0]))
                box.close(budget)
            if point is not None or gave_up:  # A window that is too hard to settle makes the wider ones harder still.
                break
    if len(left := np.flatnonzero(box.unbounded)):
        ends = box.ends[left[0]]
        cause = f"no {'upper' if ends[_HIGH] == math.inf else 'lower'} bound, and satmax finds none"
        cause = cause if np.isinf(ends).any() else f"more than 2^{_MOST_DIGITS} values"
        raise Refusal(left[0], f"the variable {{name}} has {cause}; give it bounds")
    return Bounds(*box.exact_ends(box.ends), np.concatenate(box.reasons), keeps_every_solution)


class _Box:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.ends = np.column_stack([_floats(program.low), _floats(program.high)])
        # A bound that is too large for a float is left out.
        self.ends = np.where(np.isinf(self.ends), [-math.inf, math.inf], self.ends)
        self._is_open = self.is_wide
        self.reasons = [program.products[:, pair] for pair in ([0, 1], [0, 2], [1, 0], [2, 0])]
        self.reasons.append(_premises(program))

    @property
    def is_wide(self) -> Mask:
        return ~(self._widths() < _WIDE)

    @property
    def unbounded(self) -> Mask:
        """Among the file's own columns."""
        return ~(self._widths()[: self._program.own] < 2.0**_MOST_DIGITS)

    def close(self, budget: Budget) -> None:
        if not self.is_wide[: self._program.own].any():
            return
        self.narrow()
        if self.unbounded.any():
            self._bound_jointly()
        if self.unbounded.any():
            from satmax.formats.programs.relaxation import narrow_by_relaxation

            (sides, rows), is_wide = self._sides, ~(self._widths() < 2.0**_MOST_DIGITS)
            is_unfit = is_wide & (np.arange(len(is_wide)) >= self._program.own)
            fit = np.flatnonzero(
                (sides.guards == 0) & ~np.isnan(sides.lower) & (sides.counts(is_unfit[sides.columns]) == 0)
            )
            if len(used := narrow_by_relaxation(sides.take(fit), self.ends, is_wide & ~is_unfit, budget)):
                self._rest_all_on(rows[fit[used]])
                self.narrow()

    def limit_cost(self, most: int) -> None:
        upper = self._program.matrix.upper.copy()
        upper[OBJECTIVE] = most
        self._program = replace(self._program, matrix=self._program.matrix.replace(upper=upper))
        del self._sides

    def window(self, reach: int) -> Program:
        centres = np.clip(0, *self.ends.T)
        near = np.clip(centres[:, None] + [-reach, reach], self.ends[:, :1], self.ends[:, 1:])
        low, high = self.exact_ends(np.where(self.is_wide[:, None], near, self.ends))
        return replace(self._program, low=low, high=high)

    def exact_ends(self, ends: Floats) -> tuple[Ends, Ends]:
        low, high = self._program.low.copy(), self._program.high.copy()
        opened = np.flatnonzero(self._is_open[: self._program.own])
        lows, highs = (np.array(list(map(int, side)), object) for side in ends[opened].T.tolist())
        low[opened] = np.maximum(low[opened], lows)
        high[opened] = np.maximum(low[opened], np.minimum(high[opened], highs))
        return low, high

    def _widths(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.ends[:, _HIGH] - self.ends[:, _LOW]

    @cached_property
    def _sides(self) -> tuple[Matrix, Indices]:
        """The rows that have an open column, as `sum >= lower` in floats, and where each came from."""
        matrix = self._program.matrix
        touched = np.flatnonzero(matrix.counts(self._is_open[matrix.columns]))
        sides, rows = matrix.take(touched).sides()
        values, lower = _floats(sides.values), _floats(sides.lower)
        lower[(sides.counts(np.isinf(values)) > 0) | np.isinf(lower)] = math.nan  # Nothing follows from such a row.
        return sides.replace(values=np.clip(values, -1.0 * _LARGEST, 1.0 * _LARGEST), lower=lower), touched[rows]

    def narrow(self, by_dominance: bool = True) -> None:
        (sides, rows), movable = self._sides, self._movable() & self.is_wide[:, None] & by_dominance
        for _ in range(_MOST_ROUNDS):
            before, finite_before = self._widths(), np.isfinite(self.ends).sum()
            self._bound_products()
            implied, reasons = propagate(
                sides.starts,
                sides.columns,
                sides.values,
                sides.lower,
                sides.guards != 0,
                self._is_open,
                movable,
                self.ends,
            )
            self.reasons.append(np.column_stack([reasons[::2], len(self.ends) + rows[reasons[1::2]]]))
            self._bound_by_choices(sides, rows, implied)
            if len(empty := np.flatnonzero(self._is_open & (self._widths() < 0))):
                # No point is feasible, so any box will do.
                opened, program = np.flatnonzero(self._is_open), self._program
                self.ends[opened] = np.clip(0, _floats(program.low[opened]), _floats(program.high[opened]))[:, None]
                self.reasons.append(np.column_stack([opened, np.full(len(opened), empty[0])]))
                return
            is_stuck = np.isfinite(self.ends).sum() == finite_before and not (2 * self._widths() < before).any()
            if is_stuck or not self.is_wide[: self._program.own].any():
                return

    def _bound_jointly(self) -> None:
        (sides, rows), ends, movable = self._sides, self.ends, self._movable() & self._is_open[:, None]
        before = ends.copy()
        columns, used = narrow_by_squares(sides, ends, self._program.products, np.isinf(self._widths()))
        self.reasons.append(np.column_stack([columns, len(ends) + rows[used]]))
        ends[:, _HIGH] = np.minimum(ends[:, _HIGH], longest_paths(sides, ends, movable[:, _HIGH]))
        mirrored = longest_paths(sides.replace(values=-sides.values), -ends[:, ::-1], movable[:, _LOW])
        ends[:, _LOW] = np.maximum(ends[:, _LOW], -mirrored)
        if (ends != before).any():
            self.narrow()

    def _movable(self) -> Mask:
        """For each column, whether it can come up from its low end, and down from its high end, at no cost."""
        program, matrix = self._program, self._program.matrix
        costs, movable = slice(matrix.starts[OBJECTIVE + 1]), np.ones((len(self.ends), 2), np.bool_)
        movable[matrix.columns[costs], np.where(matrix.values[costs] > 0, _LOW, _HIGH)] = False
        movable[program.products.ravel()] = False
        movable[matrix.columns[matrix.roles[matrix.owners] == DEFINES_BOTH_WAYS]] = False
        return movable

    def _bound_products(self) -> None:
        (products, ones, others), ends = self._program.products.T, self.ends
        with np.errstate(invalid="ignore"):  # 0 times infinity is 0 here.
            corners = np.nan_to_num(ends[ones, :, None] * ends[others, None, :], False, 0, math.inf, -math.inf)
        corners, is_square = corners.reshape(-1, 4), ones == others
        corners = np.where(np.abs(corners) < 2.0**52, corners, corners * np.array([[[_OUTWARDS]], [[1 / _OUTWARDS]]]))
        lowest = np.where(is_square, np.maximum(corners.min(axis=(0, 2)), 0), corners.min(axis=(0, 2)))
        ends[products, _LOW] = np.maximum(ends[products, _LOW], lowest)
        ends[products, _HIGH] = np.minimum(ends[products, _HIGH], corners.max(axis=(0, 2)))
        # A factor is no larger than the root of its square, or than the product if the other factor is never 0.
        for factors, partners in (ones, others), (others, ones):
            size, least = np.abs(ends[products]).max(axis=1), np.abs(np.clip(0, *ends[partners].T))
            limits = np.where(is_square, np.sqrt(size), np.where(least > 0, size / np.maximum(least, 1), math.inf))
            limits = np.where(self._is_open[factors], np.floor(limits * _OUTWARDS), math.inf)
            np.minimum.at(ends[:, _HIGH], factors, limits)
            np.maximum.at(ends[:, _LOW], factors, -limits)

    def _bound_by_choices(self, sides: Matrix, rows: Indices, implied: Floats) -> None:
        """If one of several guards must be true, a column lies where one of them allows it."""
        owners = sides.owners
        if not len(entries := np.flatnonzero((sides.guards[owners] != 0) & np.isfinite(implied))):
            return
        # By guard, then by column and end: the limit, as a lower one on the column or its negative, and its row.
        limits: dict[int, dict[tuple[int, int], tuple[float, int]]] = defaultdict(dict)
        ends = np.where(sides.values > 0, _LOW, _HIGH)
        parts = sides.guards[owners], sides.columns, ends, implied, rows[owners]
        for guard, column, end, limit, row in zip(*(part[entries].tolist() for part in parts), strict=True):
            limits[guard][column, end] = max(limits[guard].get((column, end), (limit, row)), (limit, row))
        reasons = []
        for guards, clause in chain((([guard, -guard], []) for guard in [*limits]), self._clauses([*limits])):
            for column, end in set.intersection(*(set(limits[guard]) for guard in guards)):
                found, sign = [limits[guard][column, end] for guard in guards], 1 - 2 * end
                if min(found)[0] > sign * self.ends[column, end]:
                    self.ends[column, end] = sign * min(found)[0]
                    reasons += [(column, len(self.ends) + row) for row in [*clause, *(row for _, row in found)]]
        self.reasons.append(np.array(reasons, np.int64).reshape(-1, 2))

    def _clauses(self, guards: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        """Each set of these guards of which a row needs one, and that row."""
        matrix = self._program.matrix
        is_other = ~np.isin(matrix.columns + 1, guards) | (matrix.values < 0)
        is_clause = (matrix.counts(is_other) == 0) & (np.diff(matrix.starts) > 0) & (matrix.guards == 0)
        for row in np.flatnonzero(is_clause & (matrix.lower > 0)).tolist():
            yield (matrix.columns[matrix.starts[row] : matrix.starts[row + 1]] + 1).tolist(), [row]

    def _rest_all_on(self, rows: Indices) -> None:
        """By way of the first row, so that the pairs are few."""
        nodes = len(self.ends) + rows
        self.reasons.append(np.column_stack(np.broadcast_arrays(np.flatnonzero(self._is_open), nodes[0])))
        self.reasons.append(np.column_stack(np.broadcast_arrays(nodes[0], nodes)))


def _premises(program: Program) -> Indices:
    """As reasons. Any row of an origin stands for it."""
    (columns, origins), matrix = program.premises.T, program.matrix
    if not len(columns):
        return program.premises
    rows = np.zeros(matrix.origins.max() + 1, np.int64)
    rows[matrix.origins] = np.arange(matrix.size)
    return np.column_stack([columns, len(program.low) + rows[origins]])


def _floats(numbers: Ends) -> Floats:
    """What is too large is infinite."""
    try:
        floats = numbers.astype(np.float64)
    except OverflowError:
        floats = np.clip(numbers, -_LARGEST, _LARGEST).astype(np.float64)
    return np.where(np.abs(floats) >= _LARGEST, np.copysign(math.inf, floats), floats)
