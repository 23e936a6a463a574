"""A formula as a 0-1 program with a strong linear relaxation.

Soft units go straight into the objective. Any other soft clause gets a column that must be 1 when it fails. Hard binary
clauses merge into clique rows. Clauses that make up a table of costs get a column for each tuple, tied to the values by
marginal sums: the local polytope of weighted constraint problems.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Floats, Literals, Mask, starts_of
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.relax.linear.integer_program import NO_LIMIT, Formulation, IntegerProgram
from satmax.relax.linear.program import Inequalities
from satmax.search.board import Rewrite
from satmax.search.witness import Witness, require
from satmax.views.cliques import ConflictGraph
from satmax.views.domains import DirectEncoding, Domains, Table, encode_directly, find_domains, find_tables
from satmax.views.groups import Groups


@dataclass(frozen=True)
class IntegerModel:
    """Each assignment cheaper than `cutoff` has a point x within the rows, and `offset + weights @ x` is no more.

    The columns are the variables of `encoding.cnf`, then one for each of the `conjunctions`.
    """

    weights: NDArray[Any]  # int64, or Python integers where that could overflow.
    offset: int
    rows: Inequalities
    encoding: DirectEncoding
    domains: Domains
    conjunctions: Groups
    cutoff: float  # Infinite unless a soft clause was made hard.

    def point(self, assignment: Assignment) -> Mask:
        values = self.domains.tighten(self.encoding.project(assignment))
        return np.concatenate([values, self.conjunctions.every(self.conjunctions.truth(values))])

    def assignment(self, point: Mask) -> Assignment:
        return self.encoding.restore(point[: self.encoding.cnf.variables])

    def cost(self, point: Mask) -> int:
        return self.offset + int(self.weights[point].sum())

    def rewrite(self, rows: Inequalities) -> Rewrite:
        """The model with these rows, which may include cuts."""

        def price(assignment: Assignment) -> int | None:
            point = self.point(assignment)
            return self.cost(point) if rows.hold(point) else None

        return Rewrite("the integer model", price, self.cutoff)

    def formulation(self, rows: Inequalities) -> Formulation:
        """The model with these rows, which may include cuts, in exact numbers."""
        high, upper = np.ones(len(self.weights), np.int64), np.full(len(rows.lower), NO_LIMIT)
        matrix = rows.starts, rows.columns, rows.values.astype(np.int64)
        program = IntegerProgram(
            self.weights, self.offset, 1, 0 * high, high, *matrix, rows.lower.astype(np.int64), upper
        )
        return Formulation(
            program,
            lambda assignment: self.point(assignment).astype(np.int64),
            lambda point: self.assignment(point > 0),
            self.cutoff,
        )

    def costs(self, largest_bits: int, total_bits: int) -> tuple[Floats, int]:
        """Whole costs that fit in so many bits, and their unit. They are rounded down if they must be."""
        sizes = np.abs(self.weights)
        unit = int(np.gcd.reduce(sizes, initial=0)) or 1
        largest, total = int(sizes.max(initial=0)) // unit, int(sizes.sum()) // unit
        unit <<= max(0, largest.bit_length() - largest_bits, total.bit_length() - total_bits)
        return (self.weights // unit).astype(np.float64), unit


def at_most_one(groups: Groups) -> Inequalities:
    return Inequalities.at_least(-groups.literals, groups.starts, groups.lengths - 1)


def build_model(
    original: Cnf, cutoff: int, budget: Budget, witness: Witness | None = None
) -> tuple[IntegerModel, ConflictGraph]:
    """The budget limits the search for cliques."""
    spend(3_000_000 + 500 * original.size)
    encoding = encode_directly(original)
    cnf = encoding.cnf
    clauses = Groups(cnf.literals, cnf.starts)
    hard = cnf.hard | (cnf.weights >= np.uint64(min(cutoff, 2**64 - 1)))
    prices = np.where(hard, 0, cnf.weights).astype(np.int64 if cnf.total < 2**62 else object)
    conflicts = ConflictGraph(cnf.variables, clauses.select(hard))

    units = ~hard & (clauses.lengths == 1)
    literals, weights = clauses.select(units).literals, np.zeros(cnf.variables, prices.dtype)
    np.add.at(weights, np.abs(literals) - 1, np.where(literals < 0, prices[units], -prices[units]))
    columns = _Columns(weights)

    loose = ~hard & ~units
    domains = Domains(Groups.chain([]), implied=True)
    if loose.any():
        found = find_domains(cnf, clauses.select(cnf.hard), conflicts)
        for table in find_tables(cnf, found.values):
            columns.add_table(table, prices[table.clauses], hard[table.clauses])
            loose[table.clauses], domains = False, found
    columns.add_clauses(clauses.select(loose), prices[loose])

    kinds = [
        ("the row of a hard clause", Inequalities.at_least(*clauses.select(hard & (clauses.lengths != 2)))),
        ("the row of a clique", at_most_one(conflicts.cover(budget))),
        ("the row of a domain", at_most_one(domains.values)),
        *columns.rows,
    ]
    model = IntegerModel(
        weights=np.concatenate(columns.weights),
        offset=int(prices[units][literals > 0].sum()),
        rows=Inequalities.stack([rows for _, rows in kinds]),
        encoding=encoding,
        domains=domains,
        conjunctions=Groups.chain(columns.conjunctions),
        cutoff=cutoff if np.count_nonzero(hard) > cnf.hard_count else math.inf,
    )
    if witness is not None and witness.cost < model.cutoff:
        _check_steps(model, kinds, witness)
    return model, conflicts


def _check_steps(model: IntegerModel, kinds: list[tuple[str, Inequalities]], witness: Witness) -> None:
    encoded = model.encoding.project(witness.assignment)
    require(model.encoding.cnf.cost(encoded) == witness.cost, "the direct encoding of numbers")
    single = model.domains.tighten(encoded)
    require(not model.domains.implied or (single == encoded).all(), "a domain whose values exclude each other")
    tightened = model.encoding.cnf.cost(single)
    require(tightened is not None and tightened <= witness.cost, "the choice of domains")
    point = model.point(witness.assignment)
    for kind, rows in kinds:
        require(rows.hold(point), kind)
    require(model.cost(point) == tightened, "the objective of the integer model")


class _Columns:
    """Collects the columns that follow the variables, and the rows that define them."""

    def __init__(self, weights: NDArray[Any]) -> None:
        self.weights = [weights]
        self.conjunctions: list[Groups] = []
        self.rows: list[tuple[str, Inequalities]] = []  # Each with its kind.
        self._count = len(weights)
        self._pairs: dict[tuple[int, int], tuple[Literals, Literals]] = {}

    def add_clauses(self, clauses: Groups, prices: NDArray[Any]) -> None:
        literals = np.insert(clauses.literals, clauses.starts[1:], self._append(clauses.negated(), prices))
        self.rows.append(("the row of a soft clause", Inequalities.at_least(literals, starts_of(clauses.lengths + 1))))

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
        self.rows += [
            ("the margins of a table", rows) for rows in (Inequalities.at_least(*margins), at_most_one(margins))
        ]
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
            rows = Inequalities.at_least(literals, starts_of(np.bincount(row_of)))
            self.rows.append(("the agreement of two tables", rows._replace(lower=0 * rows.lower)))

    def _append(self, conjunctions: Groups, weights: NDArray[Any]) -> Literals:
        """Returns the new columns' literals."""
        self.conjunctions.append(conjunctions)
        self.weights.append(weights)
        self._count += len(weights)
        return np.arange(self._count - len(weights) + 1, self._count + 1, dtype=np.int32)
