"""Global constraints over integers, as a block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain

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
)
from satmax.problem.ragged import Ragged

# No operand's value reaches this, so sums of thousands of them stay within 64 bits.
MOST_VALUE = 2**50

Operand = tuple[int, int, int]  # A literal and a width as in `Rows`, or 0 and 0 for none, and a constant to add.


class Kind(IntEnum):
    """As in cpp/problem/globals.hpp."""

    VALUE = 0  # The guard is true just when the one operand is 0.
    MAXIMUM = 1  # The first operand is at most the greatest of the others.
    PRODUCT = 2  # The first is the product of the other two.
    ELEMENT = 3  # The first is the one among the third and later to which the second points, counting from 0.
    ALL_DIFFERENT = 4
    # A capacity, and for each task a start, a length, a demand, and 1 if it is present. While any task runs that is
    # present and has a demand above 0, such tasks demand no more than the capacity.
    RESOURCE = 5
    CIRCUIT = 6  # Operand i is the node after i in one tour through all.


# A kind, a guard, operands, and perhaps constants that follow those. The garbage collector soon leaves it alone.
Global = tuple[int, int, Sequence[Operand], Indices | None]


@dataclass(frozen=True, eq=False)
class Globals(Ragged):
    """Constraint i has the operands `starts[i]:starts[i + 1]`, and need only hold while its guard is true or is 0.

    An operand is a number as in `Rows` plus an offset, or with the literal 0 just that. Each constraint has a variable.
    """

    literals: Literals
    widths: NDArray[np.uint8]
    offsets: Indices
    kinds: NDArray[np.uint8]
    guards: Literals

    term_fields = 3

    @classmethod
    def from_lists(cls, constraints: Sequence[Global]) -> "Globals":
        kinds, guards, listed, tables = zip(*constraints, strict=True) if constraints else ((), (), (), ())
        own = np.array([*map(len, listed)], np.int64)
        starts = starts_of(own + np.array([0 if table is None else len(table) for table in tables], np.int64))
        operands = np.fromiter(chain.from_iterable(chain.from_iterable(listed)), np.int64).reshape(-1, 3)
        is_listed = np.zeros(starts[-1], np.bool_)
        is_listed[np.repeat(starts[:-1], own) + places_within(own)] = True
        fields = [np.zeros(starts[-1], kind) for kind in (np.int32, np.uint8, np.int64)]
        for field, values in zip(fields, operands.T, strict=True):
            field[is_listed] = values
        if not is_listed.all():
            fields[2][~is_listed] = np.concatenate([table for table in tables if table is not None])
        return cls(starts, *fields, np.array(kinds, np.uint8), np.array(guards, np.int32))  # type: ignore[call-arg]

    def integers(self) -> tuple[Literals, Indices]:
        wide = self.widths > 1
        return np.abs(self.literals[wide]), self.widths[wide].astype(np.int64)

    def scopes(self) -> tuple[Literals, Indices]:
        named = np.flatnonzero(self.literals)
        widths = self.widths[named].astype(np.int64)
        digits = np.repeat(np.abs(self.literals[named]), widths) + places_within(widths)
        starts, guarded = starts_of(widths)[np.searchsorted(named, self.starts)], self.guards != 0
        return np.insert(digits, starts[1:][guarded], self.guards[guarded]).astype(np.int32), starts + starts_of(
            guarded
        )

    def renumbered(self, numbers: NDArray[np.integer]) -> "Globals":
        table = np.append(numbers, 0).astype(np.int32)
        literals, guards = (np.sign(each) * table[np.abs(each) - 1] for each in (self.literals, self.guards))
        return self.replace(literals=literals, guards=guards)

    def each(self) -> Iterator[Global]:
        """Too slow for a path that large problems take."""
        operands = list(zip(self.literals.tolist(), self.widths.tolist(), self.offsets.tolist(), strict=True))
        starts = self.starts.tolist()
        for index, (kind, guard) in enumerate(zip(self.kinds.tolist(), self.guards.tolist(), strict=True)):
            yield kind, guard, operands[starts[index] : starts[index + 1]], None

    def values(self, assignment: Assignment) -> Indices:
        """Of the operands."""
        named, values = np.flatnonzero(self.literals), self.offsets.copy()
        literals, widths = self.literals[named], self.widths[named].astype(np.int64)
        numbers = number_values(assignment, np.abs(literals), widths)
        values[named] += np.where(literals > 0, numbers, (1 << widths) - 1 - numbers)
        return values

    def holds(self, assignment: Assignment) -> bool:
        return bool(self.holding(assignment).all())

    def holding(self, assignment: Assignment) -> Mask:
        """It shares no code with the propagators, so it rechecks their answers."""
        values, holding = self.values(assignment), np.ones(self.size, np.bool_)
        is_on = np.append(assignment, False)[np.abs(self.guards) - 1] == (self.guards > 0)
        for kind in np.flatnonzero(np.bincount(self.kinds)).tolist():
            chosen = np.flatnonzero((self.kinds == kind) & (is_on | (kind == Kind.VALUE)))
            if kind == Kind.VALUE:
                holding[chosen] = is_on[chosen] == (values[self.starts[chosen]] == 0)
            elif len(chosen):
                holding[chosen] = _CHECKS[Kind(kind)](values, self.starts[chosen], self.lengths[chosen])
        return holding


def number_values(assignment: Assignment, firsts: NDArray[np.integer], widths: Indices) -> Indices:
    """Each number's digits are the variables from its first on. Those that are named twice are read once."""
    keys = 2 * firsts.astype(np.int64) + (widths > 1)  # A number's lowest digit may also be a literal of its own.
    is_named, sizes = np.zeros(2 * len(assignment) + 2, np.bool_), np.zeros(2 * len(assignment) + 2, np.int64)
    is_named[keys], sizes[keys] = True, widths
    firsts, widths, repeats = np.flatnonzero(is_named) >> 1, sizes[is_named], np.cumsum(is_named)[keys] - 1
    shifts = places_within(widths)
    digits = assignment[np.repeat(firsts, widths) + shifts - 1].astype(np.int64)
    values: Indices = sums_of_runs(digits << shifts, starts_of(widths))[repeats]
    return values


# Each takes the values of all operands, and where those of the constraints to check begin and how many they are.


def _runs(values: Indices, firsts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """The values back to back, and the constraint of each."""
    return values[np.repeat(firsts, lengths) + places_within(lengths)], np.repeat(np.arange(len(firsts)), lengths)


def _maximum(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    items, owners = _runs(values, firsts + 1, lengths - 1)
    return np.bincount(owners[items >= values[firsts][owners]], minlength=len(firsts)) > 0


def _product(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    return np.asarray(values[firsts] == values[firsts + 1].astype(object) * values[firsts + 2], np.bool_)


def _element(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    indices = values[firsts + 1]
    is_inside = (indices >= 0) & (indices < lengths - 2)
    holding: Mask = is_inside & (values[firsts] == values[firsts + (2 + indices) * is_inside])
    return holding


def _all_different(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    items, owners = _runs(values, firsts, lengths)
    items = items[np.lexsort((items, owners))]
    repeats = (items[1:] == items[:-1]) & (owners[1:] == owners[:-1])
    holding: Mask = np.bincount(owners[1:][repeats], minlength=len(firsts)) == 0
    return holding


def _resource(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    items, owners = _runs(values, firsts + 1, lengths - 1)
    tasks, owners = items.reshape(-1, 4), owners[::4]
    runs = (tasks[:, 1:] > 0).all(axis=1)
    (starts, durations, demands, _), owners = tasks[runs].T, np.tile(owners[runs], 2)
    steps = np.concatenate([demands, -demands])
    order = np.lexsort((steps, np.concatenate([starts, starts + durations]), owners))
    steps, owners = steps[order], owners[order]
    is_over = (steps > 0) & (np.cumsum(steps) > values[firsts][owners])
    holding: Mask = np.bincount(owners[is_over], minlength=len(firsts)) == 0
    return holding


def _circuit(values: Indices, firsts: Indices, lengths: Indices) -> Mask:
    def is_one_tour(successors: list[int]) -> bool:
        node, seen = 0, set[int]()
        while 0 <= node < len(successors) and node not in seen:
            seen.add(node)
            node = successors[node]
        return node == 0 and len(seen) == len(successors)

    return np.array(
        [is_one_tour(values[first : first + length].tolist()) for first, length in zip(firsts, lengths, strict=True)]
    )


_CHECKS = {
    Kind.MAXIMUM: _maximum,
    Kind.PRODUCT: _product,
    Kind.ELEMENT: _element,
    Kind.ALL_DIFFERENT: _all_different,
    Kind.RESOURCE: _resource,
    Kind.CIRCUIT: _circuit,
}
NO_GLOBALS = Globals.from_lists([])
