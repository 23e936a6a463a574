"""Tables of costs over a few numbers, as a block."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import (
    Assignment,
    Indices,
    Literals,
    Mask,
    exact_products,
    narrowest,
    places_within,
    starts_of,
    sums_of_runs,
)
from satmax.problem.globals import number_values
from satmax.problem.ragged import Ragged
from satmax.problem.weights import total_of

FORBIDDEN = -1

# A guard, the lowest digit and the width of each axis's number, and the cells.
Table = tuple[int, Sequence[tuple[int, int]], NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Tables(Ragged):
    """Table i has the axes `starts[i]:starts[i + 1]`, at least one. Each is a number as in `Rows`, and not negated.

    The table costs the cell to which its numbers point. It rules out a cell that is `FORBIDDEN`, and a number that
    reaches the size of its axis. One with a guard has no costs, and need only hold while the guard is true.
    """

    literals: Literals
    widths: NDArray[np.uint8]
    sizes: Indices
    firsts: Indices  # Of each table's cells, in which the last axis runs fastest. Tables of one shape may share them.
    cells: NDArray[Any]  # As int64, or as Python integers in a store that is wide.
    spans: NDArray[Any]  # Each table's greatest cost.
    guards: Literals

    @classmethod
    def from_lists(cls, tables: Sequence[Table]) -> "Tables":
        guards, scopes, arrays = zip(*tables, strict=True) if tables else ((), (), ())
        numbers = np.array([number for scope in scopes for number in scope], np.int32).reshape(-1, 2)
        distinct = {id(array): array for array in arrays}
        firsts = starts_of(np.array([array.size for array in distinct.values()], np.int64))[:-1]
        cells = narrowest(np.concatenate([np.zeros(0, np.int64), *(array.ravel() for array in distinct.values())]))
        places = {identity: place for place, identity in enumerate(distinct)}
        chosen = np.array([places[id(array)] for array in arrays], np.int64)
        return cls(
            starts_of(np.array([*map(len, scopes)], np.int64)),
            numbers[:, 0].copy(),
            numbers[:, 1].astype(np.uint8),
            np.array([size for array in arrays for size in array.shape], np.int64),
            firsts[chosen],
            cells,
            np.maximum(np.maximum.reduceat(cells, firsts), 0)[chosen],
            np.array(guards, np.int32),
        )

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        shifts = starts_of(np.array([len(part.cells) * bool(part.size) for part in parts])).tolist()
        pairs = zip(parts, shifts, strict=False)
        return super().stack([part.replace(firsts=part.firsts + shift) if shift else part for part, shift in pairs])

    @property
    def total(self) -> int:
        """No assignment costs more."""
        return total_of(self.spans if self.spans.dtype == object else self.spans.view(np.uint64))

    @property
    def strides(self) -> Indices:
        """By axis: how far apart the cells of two values in a row lie."""
        strides, behind = np.ones(len(self.sizes), np.int64), places_within(self.lengths[::-1])[::-1]
        for distance in range(1, int(behind.max(initial=0)) + 1):
            axes = np.flatnonzero(behind == distance)
            strides[axes] = strides[axes + 1] * self.sizes[axes + 1]
        return strides

    @property
    def counts(self) -> Indices:
        """The number of cells of each table."""
        counts: Indices = np.multiply.reduceat(self.sizes, self.starts[:-1])
        return counts

    def integers(self) -> tuple[Literals, Indices]:
        wide = self.widths > 1
        return self.literals[wide], self.widths[wide].astype(np.int64)

    def scopes(self) -> tuple[Literals, Indices]:
        widths, guarded = self.widths.astype(np.int64), self.guards != 0
        digits, starts = np.repeat(self.literals, widths) + places_within(widths), starts_of(widths)[self.starts]
        return np.insert(digits, starts[1:][guarded], self.guards[guarded]).astype(np.int32), starts + starts_of(
            guarded
        )

    def _part(self, starts: Indices, terms: Indices | Mask | slice, constraints: Indices | Mask) -> Self:
        by_axis = self.literals[terms], self.widths[terms], self.sizes[terms]
        by_table = self.spans[constraints], self.guards[constraints]
        return type(self)(starts, *by_axis, self.firsts[constraints], self.cells, *by_table)

    def renumbered(self, numbers: NDArray[np.integer]) -> "Tables":
        table = np.append(numbers, 0).astype(np.int32)
        guards = np.sign(self.guards) * table[np.abs(self.guards) - 1]
        return self.replace(literals=table[self.literals - 1], guards=guards)

    def multiplied(self, factor: int) -> "Tables":
        if factor == 1 or not self.size:
            return self
        cells, spans = (
            exact_products(part, narrowest(np.array([factor], object))) for part in (self.cells, self.spans)
        )
        return self.replace(cells=narrowest(np.maximum(cells, FORBIDDEN)), spans=narrowest(spans))

    def unshared(self) -> "Tables":
        """With the cells of one table after another."""
        counts = self.counts
        cells = self.cells[np.repeat(self.firsts, counts) + places_within(counts)]
        return self.replace(firsts=starts_of(counts)[:-1], cells=cells)

    def with_cells(self, costs: NDArray[Any]) -> "Tables":
        """For unshared tables. A cell that forbids still does."""
        cells = narrowest(np.where(self.cells == FORBIDDEN, FORBIDDEN, costs))
        return self.replace(cells=cells, spans=np.maximum(np.maximum.reduceat(cells, self.firsts), 0))

    def taken(self, assignment: Assignment) -> tuple[Indices, Mask]:
        """The place of each table's cell, and whether its numbers are within its axes."""
        values = number_values(assignment, self.literals, self.widths.astype(np.int64))
        is_inside = np.logical_and.reduceat(values < self.sizes, self.starts[:-1])
        return self.firsts + sums_of_runs(values * self.strides, self.starts) * is_inside, is_inside

    def paid(self, assignment: Assignment) -> NDArray[Any]:
        """What each table costs, or `FORBIDDEN`. It shares no code with the kernels, so it rechecks their answers."""
        places, is_inside = self.taken(assignment)
        is_on = np.append(assignment, False)[np.abs(self.guards) - 1] == (self.guards > 0)
        return np.where(is_on, np.where(is_inside, self.cells[places], FORBIDDEN), 0)

    def cost(self, assignment: Assignment) -> int | None:
        paid = self.paid(assignment)
        return None if paid.min(initial=0) == FORBIDDEN else self.replace(spans=paid).total

    def holds(self, assignment: Assignment) -> bool:
        return self.cost(assignment) is not None


NO_TABLES = Tables.from_lists([])
