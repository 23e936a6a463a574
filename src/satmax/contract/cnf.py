"""The normal form: what every engine works on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, Mask, Weights, starts_of
from satmax.base.work import spend
from satmax.contract import _cost
from satmax.contract.rows import Rows

HARD_WEIGHT = 2**64 - 1


@dataclass(frozen=True, eq=False)
class Cnf:
    """OR clauses with positive integer weights. Clause i is `literals[starts[i]:starts[i + 1]]`.

    No clause is empty or names a variable twice. A clause may occur twice, and a variable in none. The weight
    `HARD_WEIGHT` marks a hard clause. The soft weights can add up to more than 2^64, because a not-all-equal clause
    counts twice. The arrays are contiguous, shared between threads, and never written.

    `rows` are hard linear constraints, if there are any. Each is within `MOST_MAGNITUDE`, has positive coefficients,
    and repeats no term. Kernels refuse a formula with rows, so that none can overlook them: they take `clause_part`.
    """

    variables: int
    literals: Literals
    starts: Indices
    weights: Weights
    rows: Rows | None = None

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
    def constraints(self) -> int:
        """The clauses and the rows."""
        return len(self) + (0 if self.rows is None else self.rows.size)

    @property
    def size(self) -> int:
        """The literals of the clauses and the terms of the rows."""
        return len(self.literals) + (0 if self.rows is None else len(self.rows.literals))

    @property
    def clause_part(self) -> "Cnf":
        return self if self.rows is None else self._without_rows

    @cached_property
    def _without_rows(self) -> "Cnf":
        return replace(self, rows=None)

    @property
    def outline(self) -> "Cnf":
        """Shows which variables meet: each row is a hard clause of its literals and digits, and may repeat one."""
        if self.rows is None:
            return self
        rows = self.rows.in_digits()
        return self.clause_part.extended(rows.literals, rows.starts, np.full(rows.size, HARD_WEIGHT, np.uint64))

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
        return _cost.cnf_total(self.clause_part)

    def cost(self, assignment: Assignment) -> int | None:
        """The exact weight of the soft clauses that fail, or None if a hard one or a row does."""
        spend(3000 + 2 * self.size)
        cost = _cost.cnf_cost(self.clause_part, assignment)
        return cost if self.rows is None or _cost.rows_hold(self.rows, assignment) else None

    def select(self, chosen: Mask) -> "Cnf":
        """The chosen clauses, over the same variables, and no rows."""
        lengths = self.lengths
        literals = self.literals[np.repeat(chosen, lengths)]
        return Cnf(self.variables, literals, starts_of(lengths[chosen]), self.weights[chosen])

    def assuming(self, literals: Sequence[int] | Literals) -> "Cnf":
        """This formula with a hard unit clause for each literal."""
        count = len(literals)
        return self.extended(
            np.asarray(literals, np.int32), np.arange(count + 1), np.full(count, HARD_WEIGHT, np.uint64)
        )

    def extended(self, literals: Literals, starts: Indices, weights: Weights) -> "Cnf":
        """This formula with more clauses."""
        return Cnf(
            self.variables,
            np.concatenate([self.literals, literals]),
            np.concatenate([self.starts, self.starts[-1] + starts[1:]]),
            np.concatenate([self.weights, weights]),
            self.rows,
        )
