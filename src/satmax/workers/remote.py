"""Gives turns to work that cannot pause, by running it in a worker that is stopped between them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from satmax.base.arrays import Assignment
from satmax.base.errors import ContradictionError, RewriteError
from satmax.contract.cnf import Cnf
from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task, Turns
from satmax.contract.witness import Witness
from satmax.workers.child import Parent
from satmax.workers.process import Worker

# The longest wait between looks at the stop flag, and the shortest turn.
_POLL_SECONDS = 0.005
_ELSEWHERE = "parent"


class _News(NamedTuple):
    """What one side knows and the other has not heard."""

    assignment: Assignment | None
    cutoff: int
    bound: int
    fixed: list[int]

    def apply(self, task: Task) -> None:
        """What is new goes into the task's report too, by which the portfolio steers."""
        best = task.best
        if self.assignment is not None:
            task.offer(self.assignment)
        best.lower_cutoff(self.cutoff)
        if self.bound > best.bound:  # Otherwise it may be an echo of another engine's.
            task.prove(self.bound)
        if self.fixed:
            best.fix(set(self.fixed).difference(best.fixed), task.name)


class _Reporter:
    def __init__(self, best: Incumbent) -> None:
        self._best = best
        self._told: tuple[int | None, int, int, int] = (None, -1, -1, 0)

    def news(self) -> _News | None:
        best, told = self._best, self._told
        with best.lock:
            self._told = (best.cost, best.cutoff, best.bound, len(best.fixed))
            if self._told == told:
                return None
            assignment = None if best.cost == told[0] else best.assignment
            return _News(assignment, best.cutoff, best.bound, best.fixed[told[3] :])


def run_remotely(task: Task, function: Callable[..., None], *arguments: object) -> Turns:
    """Calls the module-level `function(task, *arguments)` in a worker. An engine does `yield from` this.

    The function's task has an incumbent that follows this one, and whose findings and statistics come
    back. It has no limit: the worker is killed when this generator closes. A worker's failure is an EngineError, and
    a check that fails there is raised here.
    """
    reporter = _Reporter(task.best)
    copy = (task.name, task.cnf, task.seed, task.alone, task.best.witness)
    with Worker(_serve, *copy, reporter.news(), function, arguments) as worker:
        task.report.worker = worker.pid
        try:
            while not worker.finished and not task.best.closed:
                if (news := reporter.news()) is not None:
                    worker.send(news)
                for found, statistics in worker.receive(_POLL_SECONDS):
                    task.report.statistics.update(statistics)
                    if isinstance(found, RewriteError):
                        raise task.best.blame(task.name, str(found))
                    if isinstance(found, ContradictionError):
                        raise found
                    if found is not None:
                        found.apply(task)
                if task.turn.expired() and not worker.finished:
                    worker.pause()
                    yield
                    worker.resume()
        finally:
            task.report.worker = None


def _serve(
    parent: Parent,
    name: str,
    cnf: Cnf,
    seed: int,
    alone: bool,
    witness: Witness | None,
    known: _News,
    function: Callable[..., None],
    arguments: tuple[object, ...],
) -> None:
    def tell(engine: str) -> None:
        if engine != _ELSEWHERE:
            parent.send((reporter.news(), dict(task.report.statistics)))

    @contextmanager
    def passing_on_contradictions() -> Iterator[None]:
        """As a plain failure, one would leave standing all that the worker has proved."""
        try:
            yield
        except ContradictionError as failure:
            parent.send((failure, {}))

    def listen() -> None:
        with passing_on_contradictions():
            while True:
                for news in parent.receive():
                    news.apply(elsewhere)

    task = Task(name, cnf, Incumbent(cnf, tell, witness=witness), alone=alone, seed=seed)
    reporter, elsewhere = _Reporter(task.best), Task(_ELSEWHERE, cnf, task.best)
    known.apply(elsewhere)
    threading.Thread(target=listen, daemon=True).start()
    with passing_on_contradictions():
        function(task, *arguments)
        tell(name)
