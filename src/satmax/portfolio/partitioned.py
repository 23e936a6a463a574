"""The `partitioned` method: a bound from `auto` on groups of the soft clauses."""

from satmax.portfolio.inner import solve_quietly
from satmax.search.engine import engine
from satmax.search.task import Task, Turns
from satmax.search.view import Link
from satmax.views.partition import partition


@engine()
def run(task: Task) -> Turns:
    if (view := (yield from partition(task.cnf, lambda: task.turn))) is not None:
        task.rely_on(view.rewrite)
        for _ in Link(task.best, view, task.name).run(task, solve_quietly):
            task.report.saved = 0  # Its assignments are none of the whole.
            yield
