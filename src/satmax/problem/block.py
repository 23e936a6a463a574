"""What a kind of constraint must offer, and the integers that constraints name."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, Self

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, Mask, places_within


class Block(Protocol):
    """Hard constraints of one kind, in flat arrays. Each has terms, and a term is a literal or an integer."""

    @property
    def size(self) -> int:
        """The number of constraints."""

    @property
    def literals(self) -> Literals:
        """One for each term. An integer goes by its lowest digit."""

    def holds(self, assignment: Assignment) -> bool:
        """Whether every constraint does."""

    def scopes(self) -> tuple[Literals, Indices]:
        """The literals and digits of all constraints, and where each one's start. None is empty."""

    def integers(self) -> tuple[Literals, Indices]:
        """The lowest digit and the width of each term that is an integer."""

    def select(self, chosen: Mask) -> Self: ...

    def renumbered(self, numbers: Literals) -> Self:
        """Variable v becomes `numbers[v - 1]`. The digits of an integer stay in a run."""


class Integers(NamedTuple):
    """Each is the binary number whose `width` digits are the Booleans from `first` on, the lowest first."""

    firsts: Literals  # Rising. Two integers share no digit.
    widths: Indices

    @classmethod
    def of(cls, blocks: Iterable[Block]) -> "Integers":
        firsts, widths = zip(
            (np.zeros(0, np.int32), np.zeros(0, np.int64)), *(b.integers() for b in blocks), strict=True
        )
        distinct, places = np.unique(np.concatenate(firsts), return_index=True)
        return cls(distinct, np.concatenate(widths)[places])

    @property
    def size(self) -> int:
        return len(self.firsts)

    @property
    def digits(self) -> Indices:
        """Their places in an assignment, one integer after another."""
        return np.repeat(self.firsts, self.widths) + places_within(self.widths) - 1

    def digit_mask(self, variables: int) -> Mask:
        mask = np.zeros(variables, np.bool_)
        mask[self.digits] = True
        return mask
