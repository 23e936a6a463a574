"""Integer programming: the linear relaxation for a first bound and fixings, then HiGHS's branch and cut in a worker.

Beyond the range in which HiGHS is trusted it solves a relaxation, and our own exact search closes the gap that is left.
"""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from satmax.algorithms.provers.mip.highs_search import search_with_highs
from satmax.algorithms.provers.mip.root_relaxation import CLIQUE_WORK, Root, solve_root
from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.relax.linear.row_model import RowModel
from satmax.relax.linear.tree_search import search_tree
from satmax.workers.remote import Pause, run_remotely

# Building a larger model would hold up the turn, so the worker does that too.
_MOST_LITERALS_IN_PROCESS = 100_000

_Outcome = TypeVar("_Outcome")


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    root = None
    if task.cnf.rows is None and len(task.cnf.literals) <= _MOST_LITERALS_IN_PROCESS:
        root = yield from solve_root(task)
    if not task.best.closed:
        yield from run_remotely(task, _work, root)


def _work(task: Task, pause: Pause, root: Root | None) -> None:
    if task.cnf.rows is None:
        root = root or _to_its_end(solve_root(task), pause)
        formulation = root.model.formulation(root.model.rows.join(root.cuts))
        low, high = root.low.astype(np.int64), root.high.astype(np.int64)
        fixed = np.array(task.best.fixed[:], np.int64)
        low[fixed[fixed > 0] - 1], high[-fixed[fixed < 0] - 1] = 1, 0
    else:
        formulation = RowModel(task.cnf, task.limit.within(CLIQUE_WORK)).formulation
        low, high = formulation.program.low, formulation.program.high
    task.rely_on(formulation.rewrite)
    if not task.best.closed:
        search_with_highs(task, formulation, low, high, pause)
    _to_its_end(search_tree(task, formulation), pause)


def _to_its_end(turns: Generator[None, None, _Outcome], pause: Pause) -> _Outcome:
    while True:
        try:
            next(turns)
        except StopIteration as finished:
            outcome: _Outcome = finished.value
            return outcome
        pause()
