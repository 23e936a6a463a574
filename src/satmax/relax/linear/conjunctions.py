"""The columns and rows of an integer model that stand for soft clauses and for tables of costs.

A table gets a column for each tuple, tied to the values by marginal sums: the local polytope of weighted constraint
problems.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Literals, Mask, starts_of
from satmax.problem.rows import Rows
from satmax.views.domains import Table
from satmax.views.groups import Groups


def at_least(groups: Groups, counts: Indices | int = 1) -> Rows:
    ones, bounds = np.ones(len(groups.literals), np.int64), np.zeros(groups.size, np.int64) + counts
    return Rows(groups.starts, groups.literals, ones.astype(np.uint8), ones, bounds, np.zeros(groups.size, np.bool_))


def at_most_one(groups: Groups) -> Rows:
    return at_least(groups.negated(), groups.lengths - 1)


class Conjunctions:
    """Further Booleans, each true when all its literals are, with their costs and the rows that define them."""

    def __init__(self, variables: int) -> None:
        self.weights: list[NDArray[Any]] = []
        self.groups: list[Groups] = []
        self.rows: list[tuple[str, Rows]] = []  # Each with its kind.
        self._count = variables
        self._pairs: dict[tuple[int, int], tuple[Literals, Literals]] = {}

    def add_clauses(self, clauses: Groups, prices: NDArray[Any]) -> None:
        literals = np.insert(clauses.literals, clauses.starts[1:], self._append(clauses.negated(), prices))
        self.rows.append(("the row of a soft clause", at_least(Groups(literals, starts_of(clauses.lengths + 1)))))

    def add_table(self, table: Table, prices: NDArray[Any], hard: Mask) -> None:
        tuples = np.stack([grid.ravel() for grid in np.meshgrid(*table.scope, indexing="ij")], axis=1)
        weights, allowed = np.zeros(len(tuples), prices.dtype), np.ones(len(tuples), np.bool_)
        np.add.at(weights, table.tuples, prices)
        allowed[table.tuples[hard]] = False
        tuples = tuples[allowed]
        names = self._append(Groups.from_matrix(tuples), weights[allowed])
        # A value is false, or else exactly one of its tuples is true.
        parts = [np.append(names[tuples[:, at] == v], -v) for at, values in enumerate(table.scope) for v in values]
        margins = Groups(np.concatenate(parts).astype(np.int32), starts_of(np.array([len(part) for part in parts])))
        self.rows += [("the margins of a table", rows) for rows in (at_least(margins), at_most_one(margins))]
        for first, second in itertools.combinations(range(len(table.scope)), 2):
            self._agree((table.domains[first], table.domains[second]), names, tuples[:, [first, second]])

    def _agree(self, domains: tuple[int, int], names: Literals, pairs: Literals) -> None:
        """Tables that share two domains give each pair of values the same weight.

        Both sides add up to 1, so it is enough that one is never below the other.
        """
        earlier_names, earlier_pairs = self._pairs.setdefault(domains, (names, pairs))
        if earlier_names is not names:
            both = np.concatenate([pairs, earlier_pairs]).astype(np.int64)
            row_of = np.unique((both[:, 0] << 32) + both[:, 1], return_inverse=True)[1]
            literals = np.concatenate([names, -earlier_names])[np.argsort(row_of, kind="stable")]
            groups, earlier = Groups(literals, starts_of(np.bincount(row_of))), row_of[len(names) :]
            self.rows.append(("the agreement of two tables", at_least(groups, np.bincount(earlier, None, groups.size))))

    def _append(self, conjunctions: Groups, weights: NDArray[Any]) -> Literals:
        """Returns the new columns' literals."""
        self.groups.append(conjunctions)
        self.weights.append(weights)
        self._count += len(weights)
        return np.arange(self._count - len(weights) + 1, self._count + 1, dtype=np.int32)
