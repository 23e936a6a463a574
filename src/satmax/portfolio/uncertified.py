"""In a certified run, an engine that writes no proof. Its assignments count, and its bounds only end its own work."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task, Turns


def run_uncertified(task: Task, run: Callable[[Task], Turns]) -> Turns:
    own = Incumbent(task.cnf, lambda _: task.best.follow(own, only_assignment=True), witness=task.best.witness)
    inner = replace(task, best=own)
    with closing(run(inner)) as turns:
        while True:
            with task.best.lock:
                own.follow(task.best)
            inner.turn, inner.limit, inner.share = task.turn, task.limit, task.share
            if own.closed or next(turns, False) is not None:
                return
            yield
