"""Renumbers a formula whose numbers say nothing about its structure.

Counters take their inputs by number, neighbourhoods are runs of numbers, and near numbers share the processor's caches.
"""

import numpy as np

from satmax.base.arrays import places_of_runs
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.base.work import spend
from satmax.kernels._simplifier import breadth_first_order
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.view import View


def view(best: Board, budget: Budget) -> View | None:
    cnf = best.problem.cnf
    if best.problem.blocks or cnf.variables < REWRITING.fewest_to_order or not _is_scattered(cnf):
        return None
    spend(60 * cnf.size)
    numbers = np.argsort(order := breadth_first_order(cnf)).astype(np.int32)
    places = numbers[np.abs(cnf.literals) - 1]
    clauses = np.argsort(np.maximum.reduceat(places, cnf.starts[:-1]), kind="stable")
    starts, literals = places_of_runs(cnf.starts, clauses)
    ordered = Cnf(cnf.variables, (np.sign(cnf.literals) * (places + 1))[literals], starts, cnf.weights[clauses])
    return View("the renumbering", [Problem(ordered)], lambda values: values[order], lambda values: values[numbers])


def _is_scattered(cnf: Cnf) -> bool:
    """Whether the clauses of a sample have near variables neither within them nor in the clause that follows."""
    spend(30_000 + len(cnf))
    clauses = np.flatnonzero(cnf.lengths[:-1] > 1)
    clauses = clauses[:: 1 + len(clauses) // 1000]
    first, second, last, following = (
        np.abs(cnf.literals[cnf.starts[clauses + step] + shift]) for step, shift in ((0, 0), (0, 1), (1, -1), (2, -1))
    )
    is_near = np.minimum(np.abs(first - second), np.abs(last - following)) <= cnf.variables // 200
    return len(clauses) > 0 and bool(is_near.mean() < REWRITING.least_near)
