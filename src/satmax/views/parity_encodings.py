"""Parities as chains of gates, for clause learning and flips, or as equations, for linear relaxations."""

from dataclasses import replace

import numpy as np

from satmax.base.arrays import Assignment, places_within, starts_of, sums_of_runs
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.problem.clauses import HARD, Clauses
from satmax.problem.parities import Chains
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.board import Board
from satmax.search.view import View
from satmax.views.additions import with_clauses


def view(best: Board, budget: Budget) -> View:
    problem, parities = best.problem, best.problem.parities
    spend(300_000 + 500 * len(parities.literals))
    chains = Chains(parities.starts, parities.literals, problem.variables)
    literals = np.append(chains.clauses, np.where(parities.odd, chains.outputs, -chains.outputs))
    encoded = with_clauses(_without_parities(problem, chains.size), _hard(literals, [4 * chains.size, parities.size]))

    def project(assignment: Assignment) -> Assignment:
        return np.append(assignment, chains.holding(assignment))

    return View("the encoding of parities", [encoded], project, lambda assignment: assignment[: problem.variables])


def as_equations(best: Board, budget: Budget) -> View:
    """Each sum is twice a new number, and one more if it is odd."""
    problem, (starts, literals, odd) = best.problem, best.problem.parities.arrays
    spend(300_000 + 100 * len(literals))
    widths = np.frexp(np.maximum((np.diff(starts) - odd) // 2, 1))[1].astype(np.int64)
    ones, halves = np.ones(len(literals), np.int64), (problem.variables + 1 + starts_of(widths)[:-1])
    rows = Rows(
        starts + np.arange(len(starts)),
        np.insert(literals, starts[1:], halves),
        np.insert(ones, starts[1:], widths).astype(np.uint8),
        np.insert(ones, starts[1:], -2),
        odd.astype(np.int64),
        np.ones(len(odd), np.bool_),
    )
    encoded = with_clauses(_without_parities(problem, int(widths.sum())), _hard(literals[:0], [0, 0]), rows)

    def project(assignment: Assignment) -> Assignment:
        numbers = sums_of_runs(assignment[literals - 1].astype(np.int64), starts) // 2
        return np.append(assignment, np.repeat(numbers, widths) >> places_within(widths) & 1 != 0)

    return View("the equations of parities", [encoded], project, lambda assignment: assignment[: problem.variables])


def _without_parities(problem: Problem, helpers: int) -> Problem:
    others = (block for block in problem.blocks if block is not problem.parities)
    return Problem(replace(problem.cnf, variables=problem.variables + helpers), others)


def _hard(literals: np.ndarray, counts: list[int]) -> Clauses:
    """So many clauses of three literals, and then so many of one."""
    lengths = np.repeat([3, 1], counts)
    return Clauses(
        literals, starts_of(lengths), np.zeros(len(lengths), np.uint64), np.full(len(lengths), HARD, np.uint8)
    )
