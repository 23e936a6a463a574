"""Solves what a partial assignment leaves of a formula, by cores (Hickey and Bacchus 2022)."""

from collections.abc import Generator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, starts_of
from satmax.base.parameters import LNS
from satmax.base.work import spend
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.loading import load
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.task import Task


def restrict(problem: Problem, values: NDArray[np.int8]) -> Problem:
    """The clauses and rows that `values` (1, -1, or 0 for open) leaves undecided, over the open variables."""
    spend(200_000 + 20 * problem.size)
    cnf = problem.cnf
    truth = values[np.abs(cnf.literals) - 1] * np.sign(cnf.literals).astype(np.int8)
    undecided = np.maximum.reduceat(truth, cnf.starts[:-1]) == 0
    kept = (truth == 0) & np.repeat(undecided, cnf.lengths)
    numbers, literals = np.cumsum(values == 0, dtype=np.int32), cnf.literals[kept]
    starts = starts_of(np.add.reduceat(kept, cnf.starts[:-1])[undecided])
    literals = np.sign(literals) * numbers[np.abs(literals) - 1]
    blocks = (_restrict_rows(problem.rows, values).renumbered(numbers) for _ in problem.blocks)
    return Problem(Cnf(int(numbers[-1]), literals, starts, cnf.weights[undecided]), blocks)


def _restrict_rows(rows: Rows, values: NDArray[np.int8]) -> Rows:
    rows = rows.in_digits().typed(np.int64)
    truth = values[np.abs(rows.literals) - 1] * np.sign(rows.literals)
    bounds, kept = rows.bounds - rows.totals(rows.coefficients * (truth > 0)), truth == 0
    lengths = rows.totals(kept.astype(np.int64))
    by_term = rows.literals[kept], rows.widths[kept], rows.coefficients[kept]
    return Rows(starts_of(lengths), *by_term, bounds, rows.equal).select((lengths > 0) & (rows.equal | (bounds > 0)))


def complete(
    task: Task, current: Assignment, values: NDArray[np.int8], conflicts: int
) -> Generator[None, None, tuple[Assignment, bool]]:
    """The best completion found of `values`, which agree with `current`, and whether there is no better one.

    A completion of equal cost replaces `current`, so that the search drifts along plateaus.
    """
    rest, is_open = restrict(task.problem, values), values == 0
    first_cost = rest.cost(current[is_open])
    assert first_cost is not None, "the current assignment is feasible"
    best, cutoff = current.copy(), first_cost

    def consider(model: Assignment) -> None:
        nonlocal cutoff
        if (cost := rest.cost(model[: rest.variables])) is not None and cost <= cutoff:
            best[is_open], cutoff = model[: rest.variables], cost

    oracle, selectors, weights = yield from load(rest, lambda: task.turn)
    oracle.set_phases(current[is_open], selectors, False)
    search = CoreSearch(oracle, lambda: task.limit.within(LNS.step_work), consider)
    search.objective.add(selectors.tolist(), weights.tolist())
    search.merge_exclusive_selectors(task.limit)
    with closing(search.run(lambda: cutoff + 1)) as steps:
        for _ in steps:
            if oracle.conflicts > conflicts or oracle.work > conflicts * LNS.work_per_conflict:
                return best, False
            if task.turn.expired():
                yield
    return best, True
