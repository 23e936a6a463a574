"""A problem as an integer program with a strong linear relaxation.

Soft units go straight into the objective. Any other soft clause gets a column that must be 1 when it fails, and these
columns and their rows come last. Hard binary clauses merge into clique rows. An integer is one column. Its digits are
columns too only if something names one apart from the others, and an equation then ties them to it.
"""

import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Indices, Mask, places_within, starts_of, sums_of_runs
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.relax.linear.conjunctions import Conjunctions, at_least, at_most_one
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram
from satmax.relax.linear.program_proof import ProgramProof, derive_rows
from satmax.search.board import Rewrite
from satmax.search.proof import Proof
from satmax.search.witness import Witness, require
from satmax.views.cliques import ConflictGraph
from satmax.views.domains import DirectEncoding, Domains, encode_directly, find_domains, find_tables
from satmax.views.groups import Groups


class IntegerModel:
    """Each feasible assignment cheaper than `cutoff` has a point in `program` that costs no more."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        cutoff: float = math.inf,
        witness: Witness | None = None,
        proof: Proof | None = None,
    ) -> None:
        """The budget limits the search for cliques. A proof gets the rows, which must then have no integers."""
        # Rows would hide a domain's other uses, and a proof has no steps for domains, tables or hardening.
        is_plain = bool(problem.blocks) or proof is not None
        spend(1_500_000 + 300 * problem.size if is_plain else 3_000_000 + 500 * problem.size)
        self.encoding = DirectEncoding(problem.cnf, Groups.chain([])) if is_plain else encode_directly(problem.cnf)
        cnf, self._integers = self.encoding.cnf, problem.integers
        clauses, self._places = Groups(cnf.literals, cnf.starts), places_within(self._integers.widths)
        hard = cnf.hard | (not is_plain) & (cnf.weights >= np.uint64(min(cutoff, 2**64 - 1)))
        self.cutoff, self.hard = cutoff if np.count_nonzero(hard) > cnf.hard_count else math.inf, clauses.select(hard)
        prices = np.where(hard, 0, cnf.weights).astype(np.int64 if cnf.total < 2**62 else object)
        conflicts, units = ConflictGraph(cnf.variables, self.hard), ~hard & (clauses.lengths == 1)

        literals, costs = clauses.select(units).literals, np.zeros(cnf.variables, prices.dtype)
        np.add.at(costs, np.abs(literals) - 1, np.where(literals < 0, prices[units], -prices[units]))
        named = np.concatenate([clauses.select(~units).literals, problem.rows.literals[problem.rows.widths == 1]])
        costs, ties = self._with_integers(costs, np.abs(named) - 1)

        loose, further = ~hard & ~units, Conjunctions(cnf.variables)
        self.domains = Domains(Groups.chain([]), implied=True)
        if loose.any() and not is_plain:
            found = find_domains(cnf, clauses.select(cnf.hard), conflicts)
            for table in find_tables(cnf, found.values):
                further.add_table(table, prices[table.clauses], hard[table.clauses])
                loose[table.clauses], self.domains = False, found
        further.add_clauses(clauses.select(loose), prices[loose])
        self.prices, self._conjunctions = cnf.weights[loose], Groups.chain(further.groups)

        kinds = [
            ("a row of the problem", problem.rows),
            ("the digits of an integer", ties),
            ("the row of a hard clause", at_least(self.hard.select(self.hard.lengths != 2))),
            ("the row of a clique", at_most_one(conflicts.cover(budget))),
            ("the row of a domain", at_most_one(self.domains.values)),
            *further.rows,
        ]
        parts, offset = [rows for _, rows in kinds], int(prices[units][literals > 0].sum())
        program = self._in_columns(Rows.stack(parts), np.concatenate([costs, *further.weights]), offset)
        self.proof: ProgramProof | None = None
        if proof is not None:
            program = replace(program, origins=np.arange(2 * len(program.lower)).reshape(-1, 2))
            columns = np.arange(1, len(program.low) + 1, dtype=np.int32)
            columns[cnf.variables :] *= -1  # A selector is true unless its clause fails.
            self.proof = ProgramProof(proof, program, columns, derive_rows(proof, parts[2:], columns))
        self.program = program.with_bounds()
        if witness is not None and witness.cost < self.cutoff:
            self._check_steps(kinds, witness)

    @property
    def rewrite(self) -> Rewrite:
        def price(assignment: Assignment) -> int | None:
            return self.program.cost(point) if self.program.holds(point := self.point(assignment)) else None

        return Rewrite("the integer model", price, self.cutoff)

    def with_program(self, program: IntegerProgram) -> Self:
        """For one over the same columns, with cuts or with rounded numbers."""
        twin = copy.copy(self)
        twin.program = program
        return twin

    def point(self, assignment: Assignment) -> Indices:
        values, variables = self._booleans(assignment), len(self._plain)
        digits = values[self._integers.digits].astype(np.int64) << self._places
        numbers = sums_of_runs(digits, starts_of(self._integers.widths))
        return np.concatenate([values[:variables][self._plain], numbers, values[variables:]], dtype=np.int64)

    def assignment(self, point: Indices) -> Assignment:
        values, count, integers = np.zeros(len(self._plain), np.bool_), np.count_nonzero(self._plain), self._integers
        values[self._plain] = point[:count]
        values[integers.digits] = np.repeat(point[count : count + integers.size], integers.widths) >> self._places & 1
        return self.encoding.restore(values)

    def _booleans(self, assignment: Assignment) -> Assignment:
        """The variables of `encoding.cnf`, then the conjunctions."""
        values = self.domains.tighten(self.encoding.project(assignment))
        return np.concatenate([values, self._conjunctions.every(self._conjunctions.truth(values))])

    def _with_integers(self, costs: NDArray[Any], named: Indices) -> tuple[NDArray[Any], Rows]:
        """The costs of the Booleans that are columns and of the integers, and the equations that tie digits."""
        (firsts, widths), digits, places = self._integers, self._integers.digits, self._places

        def any_digit(flags: Mask) -> Mask:
            found: Mask = sums_of_runs(flags.astype(np.int64), starts_of(widths)) > 0
            return found

        # An integer costs what its lowest digit does, if the others are in proportion. If not, the digits keep theirs.
        lowest = np.repeat(costs[firsts - 1], widths)
        is_apart = (costs[digits] >> places != lowest) | (costs[digits] & (1 << places) - 1 != 0)
        own = np.where(any_digit(is_apart), 0, costs[firsts - 1])
        costs[digits] -= np.repeat(own, widths) << places
        is_named, self._plain = costs != 0, np.ones(len(costs), np.bool_)
        is_named[named] = True
        self._plain[digits] = np.repeat(spelt_out := any_digit(is_named[digits]), widths)
        return np.concatenate([costs[self._plain], own]), Rows.from_lists(
            ([(-1, first, width), *((1 << place, first + place, 1) for place in range(width))], 0, True)
            for first, width in zip(firsts[spelt_out].tolist(), widths[spelt_out].tolist(), strict=True)
        )

    def _in_columns(self, rows: Rows, costs: Indices, offset: int) -> IntegerProgram:
        count, variables = np.count_nonzero(self._plain), np.abs(rows.literals)
        plain = np.concatenate(
            [np.cumsum(self._plain) - 1, count + self._integers.size + np.arange(self._conjunctions.size)]
        )
        columns = np.where(
            rows.widths > 1, count + np.searchsorted(self._integers.firsts, variables), plain[variables - 1]
        )
        lower = rows.bounds - rows.totals(rows.coefficients * rows.tops * (rows.literals < 0))
        high = np.ones(len(costs), np.int64)
        high[count : count + self._integers.size] = (1 << self._integers.widths) - 1
        values, upper = rows.coefficients * np.sign(rows.literals), np.where(rows.equal, lower, NO_LIMIT)
        return IntegerProgram(
            costs, offset, 1, 0 * high, high, rows.starts, columns.astype(np.int32), values, lower, upper
        )

    def _check_steps(self, kinds: list[tuple[str, Rows]], witness: Witness) -> None:
        encoded, values = self.encoding.project(witness.assignment), self._booleans(witness.assignment)
        require(self.encoding.cnf.cost(encoded) == witness.cost, "the direct encoding of numbers")
        single = values[: len(encoded)]
        require(not self.domains.implied or (single == encoded).all(), "a domain whose values exclude each other")
        tightened = self.encoding.cnf.cost(single)
        require(tightened is not None and tightened <= witness.cost, "the choice of domains")
        for kind, rows in kinds:
            require(rows.holding(values).all(), kind)
        require(self.program.cost(self.point(witness.assignment)) == tightened, "the objective of the integer model")
