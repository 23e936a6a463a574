"""Parity constraints as a block, and the chains of XOR gates that encode them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Indices, Literals, Mask, places_within, starts_of, sums_of_runs
from satmax.problem.ragged import Ragged

# The signs of two inputs and the output in the four clauses of a gate.
_GATE = np.array([[1, 1, -1], [1, -1, 1], [-1, 1, 1], [-1, -1, -1]], np.int32)


@dataclass(frozen=True, eq=False)
class Parities(Ragged):
    """The number of true variables among `literals[starts[i]:starts[i + 1]]` is odd or even. None repeats one."""

    literals: Literals
    odd: Mask

    term_fields = 1

    @property
    def elimination_steps(self) -> float:
        """The operations on words that Gauss-Jordan elimination takes at most."""
        columns = int(np.count_nonzero(np.bincount(self.literals)))
        return float(self.size * min(self.size, columns) * (columns / 64 + 1))

    def integers(self) -> tuple[Literals, Indices]:
        return self.literals[:0], self.starts[:0]

    def scopes(self) -> tuple[Literals, Indices]:
        return self.literals, self.starts

    def renumbered(self, numbers: NDArray[np.integer]) -> "Parities":
        return self.replace(literals=numbers[self.literals - 1].astype(np.int32))

    def failing(self, assignment: Assignment) -> Mask:
        failing: Mask = sums_of_runs(assignment[self.literals - 1].astype(np.int64), self.starts) % 2 != self.odd
        return failing

    def holds(self, assignment: Assignment) -> bool:
        return not self.failing(assignment).any()

    def without(self, is_known: Mask, assignment: Assignment) -> "Parities":
        """With these variables at their values. Some may be left empty."""
        stays = ~is_known[self.literals - 1]
        starts = starts_of(sums_of_runs(stays.astype(np.int64), self.starts))
        return Parities(starts, self.literals[stays], self.failing(assignment & is_known))


NO_PARITIES = Parities(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.bool_))


def gate_clauses(gates: NDArray[np.int32]) -> NDArray[np.int32]:
    """Four rows for each two inputs and their output."""
    return (gates.reshape(-1, 1, 3) * _GATE).reshape(-1, 3)


class Chains(NamedTuple):
    """For runs of literals, none empty: a new variable for the parity of each run up to each literal but its first."""

    starts: Indices
    literals: Literals
    variables: int  # The new ones follow these.

    @property
    def size(self) -> int:
        return len(self.literals) - len(self.starts) + 1

    @property
    def outputs(self) -> Literals:
        """The literal that is true when an odd number of a run's are."""
        return self._sums[self.starts[1:] - 1]

    @property
    def clauses(self) -> NDArray[np.int32]:
        """A row for each."""
        sums, later = self._sums, np.flatnonzero(self._is_later)
        return gate_clauses(np.column_stack([sums[later - 1], self.literals[later], sums[later]]))

    def holding(self, assignment: Assignment) -> Mask:
        """The values of the new variables."""
        counts = starts_of(assignment[np.abs(self.literals) - 1] == (self.literals > 0))
        values: Mask = (counts[1:] - np.repeat(counts[self.starts[:-1]], np.diff(self.starts)))[self._is_later] % 2 == 1
        return values

    @property
    def _is_later(self) -> Mask:
        return places_within(np.diff(self.starts)) > 0

    @property
    def _sums(self) -> Literals:
        is_later = self._is_later
        return np.where(is_later, self.variables + np.cumsum(is_later), self.literals).astype(np.int32)
