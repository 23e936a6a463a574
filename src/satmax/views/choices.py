"""Rows over integers that also weigh the options of a choice, as a length does that depends on the machine.

Bounds take each literal by itself, so they miss that exactly one option is paid for. The rows are restated so that
what every option costs stands in the constant.
"""

import numpy as np

from satmax.base.arrays import starts_of
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.board import Board
from satmax.search.view import View


def view(best: Board, budget: Budget) -> View | None:
    problem, rows = best.problem, best.problem.rows
    if not rows.has_numbers:
        return None
    spend(100_000 + 50 * len(rows.literals))
    choice_of, options, sizes = _choices(problem)
    variables, owners = np.abs(rows.literals), rows.owners
    has_number = rows.totals((rows.widths > 1).astype(np.int64)) > 0
    terms = np.flatnonzero((rows.widths == 1) & (choice_of[variables] >= 0) & has_number[owners])
    _, groups, counts = np.unique(
        owners[terms] * len(sizes) + choice_of[variables[terms]], return_inverse=True, return_counts=True
    )
    terms, groups = (each[counts[groups] == sizes[choice_of[variables[terms]]]] for each in (terms, groups))
    if not len(terms):
        return None
    # An equation's two sides each need their own constant.
    is_split = rows.equal & (np.bincount(owners[terms], minlength=rows.size) > 0)
    if is_split.any():
        sides = rows.select(is_split)
        mirrored = sides.replace(
            literals=-sides.literals, bounds=sides.totals(sides.coefficients * sides.tops) - sides.bounds
        )
        halves = Rows.stack([sides, mirrored])
        return view(
            Board(_with_rows(problem, Rows.stack([rows.select(~is_split), halves.replace(equal=~halves.equal)]))),
            budget,
        )
    # Each term is a constant plus a gain if its option is chosen. It becomes a loss against the greatest gain.
    is_plain = rows.literals[terms] == options[variables[terms]]
    gains, greatest = np.where(is_plain, 1, -1) * rows.coefficients[terms], np.full(len(counts), -(2**62))
    np.maximum.at(greatest, groups, gains)
    literals, coefficients, bounds = rows.literals.copy(), rows.coefficients.copy(), rows.bounds.copy()
    literals[terms], coefficients[terms] = -options[variables[terms]], greatest[groups] - gains
    np.add.at(bounds, owners[terms], coefficients[terms] - rows.coefficients[terms] * ~is_plain)
    firsts = np.unique(groups, return_index=True)[1]
    np.subtract.at(bounds, owners[terms[firsts]], greatest[groups[firsts]])
    kept = coefficients != 0
    starts = starts_of(rows.totals(kept.astype(np.int64)))
    restated = Rows(starts, literals[kept], rows.widths[kept], coefficients[kept], bounds, rows.equal)
    if restated.oversized().any():
        return None
    return View(
        "the restating of choices", [_with_rows(problem, restated)], lambda values: values, lambda values: values
    )


def _with_rows(problem: Problem, rows: Rows) -> Problem:
    return Problem(problem.cnf, (rows if block is problem.rows else block for block in problem.blocks))


def _choices(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By variable from 1, a choice that it is an option of, or -1, and that option's literal. Then each choice's size.

    A choice of two is a pair of hard clauses, and a longer one an equation.
    """
    rows, cnf = problem.rows, problem.cnf
    is_counting = rows.totals(((rows.widths > 1) | (rows.coefficients != 1)).astype(np.int64)) == 0
    long = rows.select(rows.equal & is_counting & (rows.bounds == 1))
    pairs = cnf.select(cnf.hard & (cnf.lengths == 2)).literals.reshape(-1, 2).astype(np.int64)
    pairs = pairs[
        np.isin(pairs.min(axis=1) * 2**32 + pairs.max(axis=1), -pairs.max(axis=1) * 2**32 - pairs.min(axis=1))
        & (pairs.sum(axis=1) > 0)
    ]
    literals, sizes = np.append(long.literals, pairs), np.append(long.lengths, np.full(len(pairs), 2))
    choice_of, options = np.full(problem.variables + 1, -1), np.zeros(problem.variables + 1, np.int32)
    _, firsts = np.unique(np.abs(literals), return_index=True)
    choice_of[np.abs(literals[firsts])], options[np.abs(literals[firsts])] = (
        np.repeat(np.arange(len(sizes)), sizes)[firsts],
        literals[firsts],
    )
    return choice_of, options, sizes
