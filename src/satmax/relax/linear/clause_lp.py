"""The linear relaxation of MaxSAT (Goemans and Williamson 1994), stated for the cost.

Minimise the sum of `w[j] * s[j]` with y and s in [0, 1], where the literals of clause j and its slack `s[j]` add up to
at least 1. The paper's z is 1 - s.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.base.parameters import LINEAR
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.relax.linear.program import Inequalities, LinearProgram, certify, floats_below

# Building the matrix cannot be interrupted, and is not begun without this much time.
_SETUP_SECONDS_PER_LITERAL = 1e-7


class Relaxed(NamedTuple):
    point: Floats  # y
    duals: Floats  # One multiplier for each clause.
    solved: bool


def relax(cnf: Cnf, budget: Budget) -> Relaxed:
    """Solves the relaxation of a formula of soft clauses, as far as the budget allows."""
    start = Relaxed(np.full(cnf.variables, 0.5), np.zeros(len(cnf)), False)
    if budget.remaining() <= _SETUP_SECONDS_PER_LITERAL * len(cnf.literals):
        return start
    if 0 < len(cnf.literals) <= LINEAR.most_simplex_literals:
        program = LinearProgram(*_with_slacks(cnf))
        solved = program.solve(budget)
        return Relaxed(program.point[: cnf.variables], program.duals, solved)
    if cnf.lengths.min(initial=2) > 1:
        return start._replace(solved=True)  # Two halves satisfy any clause.
    return _primal_dual(cnf, start, budget)


def proved_bound(cnf: Cnf, duals: Floats) -> int:
    """No assignment costs less. Any multipliers will do, so the relaxation need not have been solved."""
    if not duals.any():
        return 0
    low = np.zeros(cnf.variables + len(cnf), np.bool_)
    return max(0, math.ceil(certify(*_with_slacks(cnf), duals, low, ~low).bound))


def _with_slacks(cnf: Cnf) -> tuple[Floats, Inequalities]:
    slacks = np.arange(cnf.variables + 1, cnf.variables + len(cnf) + 1)
    rows = Inequalities.at_least(np.insert(cnf.literals, cnf.starts[1:], slacks), cnf.starts + np.arange(len(cnf) + 1))
    return np.concatenate([np.zeros(cnf.variables), floats_below(cnf.weights)]), rows


def _primal_dual(cnf: Cnf, start: Relaxed, budget: Budget) -> Relaxed:
    """The best point and multipliers of a first-order method, and whether they met.

    It seeks the saddle of `duals @ (lower - A @ y)` with each multiplier between 0 and its clause's weight, by the
    primal-dual steps of Chambolle and Pock with their diagonal step sizes. Each step is reflected and drawn towards
    the last restart, as in Halpern's iteration (Lu and Yang 2024). It takes two passes over the literals.
    """
    from scipy.sparse import csr_array

    rows, weights = Inequalities.at_least(cnf.literals, cnf.starts), cnf.weights.astype(np.float64)
    matrix = csr_array((rows.values, rows.columns, rows.starts.astype(np.int32)), (len(cnf), cnf.variables))
    transposed = matrix.T
    loads = np.bincount(rows.columns, np.repeat(weights, cnf.lengths), cnf.variables)
    primal_steps, dual_steps = 1 / np.maximum(loads, 1), weights / cnf.lengths
    point, duals, _ = start
    best_point, best_duals, upper, lower = point, duals, math.inf, 0.0
    first_point, first_duals, age = point, duals, 0
    for step in itertools.count():
        if budget.expired():
            break
        spend(30_000 + 4 * len(cnf.literals) + 10 * len(cnf))
        next_point = np.clip(point + primal_steps * (transposed @ duals), 0, 1)
        reflected = 2 * next_point - point
        next_duals = np.clip(duals + dual_steps * (rows.lower - matrix @ reflected), 0, weights)
        if step % LINEAR.steps_per_check == 0:
            if (cost := (weights * np.maximum(rows.lower - matrix @ next_point, 0)).sum()) < upper:
                best_point, upper = next_point, cost
            if (bound := (next_duals * rows.lower).sum() - np.maximum(transposed @ next_duals, 0).sum()) > lower:
                best_duals, lower = next_duals, bound
            if upper - lower <= LINEAR.first_order_gap * cnf.total:
                return Relaxed(best_point, best_duals, True)
            if age >= LINEAR.restart_age * step:
                point, duals = first_point, first_duals = next_point, next_duals
                age = 0
                continue
        age += 1
        point = (age * reflected + first_point) / (age + 1)
        duals = (age * (2 * next_duals - duals) + first_duals) / (age + 1)
    return Relaxed(best_point, best_duals, False)
