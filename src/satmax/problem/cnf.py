"""Weighted clauses in normal form, as kernels take them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, Mask, Weights, starts_of
from satmax.base.work import spend
from satmax.kernels import _cost

HARD_WEIGHT = 2**64 - 1


@dataclass(frozen=True, eq=False)
class Cnf:
    """OR clauses with positive integer weights. Clause i is `literals[starts[i]:starts[i + 1]]`.

    No clause is empty or names a variable twice. A clause may occur twice, and a variable in none. The weight
    `HARD_WEIGHT` marks a hard clause. The soft weights can add up to more than 2^64, because a not-all-equal clause
    counts twice. The arrays are contiguous, shared between threads, and never written.
    """

    variables: int
    literals: Literals
    starts: Indices
    weights: Weights

    @classmethod
    def from_lists(cls, variables: int, clauses: Iterable[tuple[Sequence[int], int]]) -> "Cnf":
        """From pairs of literals and weight that already keep the rules above."""
        pairs = list(clauses)
        return cls(
            variables,
            np.array([literal for clause, _ in pairs for literal in clause], np.int32),
            starts_of(np.array([len(clause) for clause, _ in pairs], np.int64)),
            np.array([weight for _, weight in pairs], np.uint64),
        )

    def __len__(self) -> int:
        return len(self.weights)

    def __iter__(self) -> Iterator[tuple[list[int], int]]:
        """Each clause's literals and weight. Too slow for a path that large formulas take."""
        literals, starts = self.literals.tolist(), self.starts.tolist()
        for index, weight in enumerate(self.weights.tolist()):
            yield literals[starts[index] : starts[index + 1]], weight

    @property
    def size(self) -> int:
        return len(self.literals)

    @property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max(initial=0))

    @cached_property
    def hard(self) -> Mask:
        mask: Mask = self.weights == np.uint64(HARD_WEIGHT)
        return mask

    @cached_property
    def hard_count(self) -> int:
        return int(np.count_nonzero(self.hard))

    @cached_property
    def total(self) -> int:
        """The weight of all soft clauses."""
        return _cost.cnf_total(self)

    def cost(self, assignment: Assignment) -> int | None:
        """The exact weight of the soft clauses that fail, or None if a hard one does."""
        spend(3000 + 2 * self.size)
        return _cost.cnf_cost(self, assignment)

    def select(self, chosen: Mask) -> "Cnf":
        """The chosen clauses, over the same variables."""
        lengths = self.lengths
        literals = self.literals[np.repeat(chosen, lengths)]
        return Cnf(self.variables, literals, starts_of(lengths[chosen]), self.weights[chosen])

    def extended(self, literals: Literals, starts: Indices, weights: Weights) -> "Cnf":
        """This formula with more clauses."""
        return Cnf(
            self.variables,
            np.concatenate([self.literals, literals]),
            np.concatenate([self.starts, self.starts[-1] + starts[1:]]),
            np.concatenate([self.weights, weights]),
        )
