"""Gives turns to work that cannot yield or be stopped, by running it in a worker that waits between them."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError, RewriteError
from satmax.base.work import TICKS_PER_UNIT, Meter, counting_on, spend
from satmax.problem.problem import Problem
from satmax.search.board import Board, Findings
from satmax.search.task import Task, Turns
from satmax.search.witness import Witness
from satmax.workers.child import Parent
from satmax.workers.process import Worker

_STARTING_WORK = 0.3  # Python, NumPy and HiGHS.
# The longest wait between looks at the stop flag.
_POLL_SECONDS = 0.005
_ELSEWHERE = "parent"


class Pause(Protocol):
    def __call__(self, next_step: float = 0.0) -> None:
        """`next_step` is the work expected before the next chance to pause, if that is much."""


class _Turn(NamedTuple):
    news: Findings | None
    work: float
    work_left: float


class _Pause(NamedTuple):
    work: float  # Since the last one.
    next_step: float


def run_remotely(task: Task, function: Callable[..., None], *arguments: object) -> Turns:
    """Calls the module-level `function(task, pause, *arguments)` in a worker. An engine does `yield from` this.

    The function calls `pause()` where an engine would yield if its turn is over. Only there does it hear what other
    engines found, so the run repeats. Its own findings and statistics come back at once. It has no deadline: the
    worker is killed when this generator closes. A worker's failure is an EngineError, and a check that fails there is
    raised here.
    """
    task.report.next_step = _STARTING_WORK
    yield
    told = None
    spend(_STARTING_WORK * TICKS_PER_UNIT)
    with Worker(
        _serve, task.name, task.problem, task.seed, task.alone, task.best.witness, function, arguments
    ) as worker:
        task.report.worker = worker.pid
        try:
            while not worker.finished and not task.best.closed:
                news = task.best.findings()
                worker.send(_Turn(news.since(told), task.turn.allowance(), task.work_left))
                told = news
                while not _hear(task, worker) and not worker.finished and not task.best.closed:
                    if task.limit.is_stopped():
                        yield
                if not worker.finished and not task.best.closed:
                    yield
        finally:
            task.report.worker = None


def _hear(task: Task, worker: Worker) -> bool:
    """Says whether the worker has paused. What follows the end of the search is left out, as it may not have come."""
    for message, statistics in worker.receive(_POLL_SECONDS):
        task.report.statistics.update(statistics)
        if isinstance(message, _Pause):
            spend(message.work * TICKS_PER_UNIT)
            task.report.next_step = message.next_step
            return True
        if isinstance(message, RewriteError):
            raise task.best.blame(task.name, str(message))
        if isinstance(message, ContradictionError):
            raise message
        news, work = message
        spend(work * TICKS_PER_UNIT)
        if news is not None:
            task.hear(news)
        if task.best.closed:
            break
    return False


def _serve(
    parent: Parent,
    name: str,
    problem: Problem,
    seed: int,
    alone: bool,
    witness: Witness | None,
    function: Callable[..., None],
    arguments: tuple[object, ...],
) -> None:
    meter, counted = Meter(problem.size), 0.0
    told: Findings | None = None

    def untold_work() -> float:
        nonlocal counted
        work, counted = meter.units - counted, meter.units
        return work

    def tell(engine: str) -> None:
        nonlocal told
        if engine != _ELSEWHERE:
            news = task.best.findings()
            parent.send(((news.since(told), untold_work()), dict(task.report.statistics)))
            told = news

    def begin_turn() -> None:
        (turn,) = parent.receive()
        task.limit = Budget().expecting(turn.work_left)
        task.turn = task.limit.within(turn.work)
        if turn.news is not None:
            Task(_ELSEWHERE, task.best).hear(turn.news)

    def pause(next_step: float = 0.0) -> None:
        if task.turn.expired() or next_step > task.turn.allowance():
            parent.send((_Pause(untold_work(), next_step), dict(task.report.statistics)))
            begin_turn()

    task = Task(name, Board(problem, tell, witness=witness), alone=alone, seed=seed)
    try:
        with counting_on(meter):
            begin_turn()
            function(task, pause, *arguments)
            tell(name)
    except ContradictionError as failure:  # As a plain failure, it would leave standing all that the worker has proved.
        parent.send((failure, {}))
