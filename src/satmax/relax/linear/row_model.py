"""A formula with rows as an integer program, in which each number is one column.

A number's digits are columns too only if something names one apart from the others, and an equation then ties them to
it. A soft clause of several literals gets a column that must be 1 when it fails. These and their rows come last.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, Mask, Weights, places_within, starts_of, sums_of_runs
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.relax.linear.integer_program import NO_LIMIT, Formulation, IntegerProgram
from satmax.relax.linear.program_proof import ProgramProof
from satmax.search.proof import Proof
from satmax.views.cliques import ConflictGraph
from satmax.views.groups import Groups


class RowModel:
    def __init__(self, problem: Problem, budget: Budget, proof: Proof | None = None) -> None:
        """The budget limits the search for cliques. A proof gets the rows, which must then have no numbers."""
        spend(1_500_000 + 300 * problem.size)
        cnf, rows = problem.cnf, problem.rows
        clauses = Groups(cnf.literals, cnf.starts)
        priced = ~cnf.hard & (clauses.lengths == 1)
        self._soft = clauses.select(~cnf.hard & ~priced)
        self.prices: Weights = cnf.weights[~cnf.hard & ~priced]
        self._variables = cnf.variables
        self._firsts, self._widths = problem.integers
        self._places = places_within(self._widths)
        self._digits = problem.integers.digits

        kind = np.int64 if cnf.total < 2**62 else object
        literals, weights = clauses.select(priced).literals, cnf.weights[priced].astype(kind)
        costs = np.zeros(cnf.variables, kind)
        np.add.at(costs, np.abs(literals) - 1, np.where(literals < 0, weights, -weights))
        # A number costs what its lowest digit does, if the others are in proportion. If not, the digits keep theirs.
        lowest = np.repeat(costs[self._firsts - 1], self._widths)
        is_apart = (costs[self._digits] >> self._places != lowest) | (
            costs[self._digits] & (1 << self._places) - 1 != 0
        )
        number_costs = np.where(self._any_digit(is_apart), 0, costs[self._firsts - 1])
        costs[self._digits] -= np.repeat(number_costs, self._widths) << self._places

        named = costs != 0
        named[np.abs(clauses.select(~priced).literals) - 1] = True
        named[np.abs(rows.literals[rows.widths == 1]) - 1] = True
        spelt_out = self._any_digit(named[self._digits])
        self._plain = np.ones(cnf.variables, np.bool_)
        self._plain[self._digits] = np.repeat(spelt_out, self._widths)

        cliques = ConflictGraph(cnf.variables, clauses.select(cnf.hard)).cover(budget)
        failures = cnf.variables + 1 + np.arange(self._soft.size)
        excused = Groups(
            np.insert(self._soft.literals, self._soft.starts[1:], failures), starts_of(self._soft.lengths + 1)
        )
        parts = [
            rows,
            self._ties(spelt_out),
            _at_least(clauses.select(cnf.hard & (clauses.lengths != 2)), 1),
            _at_least(cliques.negated(), cliques.lengths - 1),
            _at_least(excused, 1),
        ]
        all_costs = np.concatenate([costs[self._plain], number_costs, self.prices.astype(kind)])
        program = self._in_columns(Rows.stack(parts), all_costs, int(weights[literals > 0].sum()))
        self.proof: ProgramProof | None = None
        if proof is not None:
            program = replace(program, origins=np.arange(2 * len(program.lower)).reshape(-1, 2))
            columns = np.concatenate([np.arange(1, cnf.variables + 1), -failures]).astype(np.int32)
            self.proof = ProgramProof(proof, program, columns, _derive(proof, parts[2:], columns))
        self.program = _with_bounds(program)

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.program, self.point, self.assignment, math.inf)

    def point(self, assignment: Assignment) -> Indices:
        numbers = sums_of_runs(assignment[self._digits].astype(np.int64) << self._places, starts_of(self._widths))
        failures = self._soft.every(~self._soft.truth(assignment))
        return np.concatenate([assignment[self._plain], numbers, failures], dtype=np.int64)

    def assignment(self, point: Indices) -> Assignment:
        assignment, count = np.zeros(self._variables, np.bool_), np.count_nonzero(self._plain)
        assignment[self._plain] = point[:count]
        assignment[self._digits] = np.repeat(point[count : count + len(self._widths)], self._widths) >> self._places & 1
        return assignment

    def _any_digit(self, flags: Mask) -> Mask:
        found: Mask = sums_of_runs(flags.astype(np.int64), starts_of(self._widths)) > 0
        return found

    def _ties(self, chosen: Mask) -> Rows:
        return Rows.from_lists(
            ([(-1, first, width), *((1 << place, first + place, 1) for place in range(width))], 0, True)
            for first, width in zip(self._firsts[chosen].tolist(), self._widths[chosen].tolist(), strict=True)
        )

    def _in_columns(self, rows: Rows, costs: Indices, offset: int) -> IntegerProgram:
        count, variables = np.count_nonzero(self._plain), np.abs(rows.literals)
        plain = np.concatenate([np.cumsum(self._plain) - 1, count + len(self._firsts) + np.arange(self._soft.size)])
        columns = np.where(rows.widths > 1, count + np.searchsorted(self._firsts, variables), plain[variables - 1])
        lower = rows.bounds - rows.totals(rows.coefficients * rows.tops * (rows.literals < 0))
        high = np.ones(len(costs), np.int64)
        high[count : count + len(self._firsts)] = (1 << self._widths) - 1
        values, upper = rows.coefficients * np.sign(rows.literals), np.where(rows.equal, lower, NO_LIMIT)
        return IntegerProgram(
            costs, offset, 1, 0 * high, high, rows.starts, columns.astype(np.int32), values, lower, upper
        )


def _at_least(groups: Groups, counts: Indices | int) -> Rows:
    ones, bounds = np.ones(len(groups.literals), np.int64), np.zeros(groups.size, np.int64) + counts
    return Rows(groups.starts, groups.literals, ones.astype(np.uint8), ones, bounds, np.zeros(groups.size, np.bool_))


def _derive(proof: Proof, parts: list[Rows], columns: Literals) -> Indices:
    """The constraints for both ends of the formula's rows, and then of these clauses and negated cliques."""
    rows, ids = Rows.stack(parts), []
    spend(3000 * rows.size + 300 * len(rows.literals))
    literals, starts = (np.sign(rows.literals) * columns[np.abs(rows.literals) - 1]).tolist(), rows.starts.tolist()
    for (start, end), bound in zip(itertools.pairwise(starts), rows.bounds.tolist(), strict=True):
        if bound == 1:
            ids.append(proof.clause(literals[start:end]))
        else:
            *prefixes, whole = proof.at_most_one([-literal for literal in literals[start:end]])
            proof.forget(prefixes)
            ids.append(whole)
    return np.concatenate([proof.row_ids, np.stack([np.array(ids, np.int64), np.zeros(len(ids), np.int64)], axis=1)])


def _with_bounds(program: IntegerProgram) -> IntegerProgram:
    """A row of one column becomes its bounds. If those cross, the rows stay, for a solver to fail on."""
    single = program.lengths == 1
    single[single] = np.abs(program.values[program.starts[:-1][single]]) == 1
    columns, signs = (part[program.starts[:-1][single]] for part in (program.columns, program.values))
    ends = signs * program.lower[single], signs * program.upper[single]
    low, high = program.low.copy(), program.high.copy()
    np.maximum.at(low, columns, np.minimum(*ends))
    np.minimum.at(high, columns, np.maximum(*ends))
    return program if (low > high).any() else replace(program.keeping(~single), low=low, high=high)
