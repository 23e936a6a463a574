"""Integer programming: the linear relaxation for a first bound and fixings, then HiGHS's branch and cut in a worker.

Beyond the range in which HiGHS is trusted it solves a relaxation, and our own exact search closes the gap that is left.
"""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from satmax.base.parameters import LINEAR
from satmax.engines.mip.highs_search import search_with_highs
from satmax.engines.mip.root_relaxation import Root, solve_root
from satmax.problem.rows import Rows
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.tree_search import search_tree
from satmax.search.engine import engine
from satmax.search.remote import Pause, run_remotely
from satmax.search.task import Task, Turns

_Outcome = TypeVar("_Outcome")


@engine(Rows)
def run(task: Task) -> Turns:
    root = None
    if not task.problem.blocks and len(task.cnf.literals) <= LINEAR.most_literals_in_process:
        root = yield from solve_root(task)
    if not task.best.closed:
        yield from run_remotely(task, _work, root)


def _work(task: Task, pause: Pause, root: Root | None) -> None:
    if not task.problem.blocks:
        model, low, high = root or _to_its_end(solve_root(task), pause)
        fixed = np.array(task.best.fixed, np.int64)
        low[fixed[fixed > 0] - 1], high[-fixed[fixed < 0] - 1] = 1, 0
    else:
        model = IntegerModel(task.problem, task.limit.within(LINEAR.clique_work), witness=task.best.witness)
        low, high = model.program.low, model.program.high
    task.rely_on(model.rewrite)
    if not task.best.closed:
        search_with_highs(task, model, low, high, pause)
    _to_its_end(search_tree(task, model), pause)


def _to_its_end(turns: Generator[None, None, _Outcome], pause: Pause) -> _Outcome:
    while True:
        try:
            next(turns)
        except StopIteration as finished:
            outcome: _Outcome = finished.value
            return outcome
        pause()
