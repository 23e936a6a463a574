"""Gives turns to work that cannot yield or be stopped, by running it in a worker that waits between them."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError, RewriteError
from satmax.base.work import TICKS_PER_UNIT, Meter, counting_on, spend
from satmax.contract.cnf import Cnf
from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task, Turns
from satmax.contract.witness import Witness
from satmax.workers.child import Parent
from satmax.workers.process import Worker

_STARTING_WORK = 0.3  # Python, NumPy and HiGHS.
# The longest wait between looks at the stop flag.
_POLL_SECONDS = 0.005
_ELSEWHERE = "parent"


class Pause(Protocol):
    def __call__(self, next_step: float = 0.0) -> None:
        """`next_step` is the work expected before the next chance to pause, if that is much."""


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
            best.fix(sorted(set(self.fixed).difference(best.fixed)), task.name)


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


class _Turn(NamedTuple):
    news: _News | None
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
    reporter = _Reporter(task.best)
    spend(_STARTING_WORK * TICKS_PER_UNIT)
    with Worker(_serve, task.name, task.cnf, task.seed, task.alone, task.best.witness, function, arguments) as worker:
        task.report.worker = worker.pid
        try:
            while not worker.finished and not task.best.closed:
                worker.send(_Turn(reporter.news(), task.turn.allowance(), task.work_left))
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
            news.apply(task)
        if task.best.closed:
            break
    return False


def _serve(
    parent: Parent,
    name: str,
    cnf: Cnf,
    seed: int,
    alone: bool,
    witness: Witness | None,
    function: Callable[..., None],
    arguments: tuple[object, ...],
) -> None:
    meter, told = Meter(cnf.size), 0.0

    def untold_work() -> float:
        nonlocal told
        work, told = meter.units - told, meter.units
        return work

    def tell(engine: str) -> None:
        if engine != _ELSEWHERE:
            parent.send(((reporter.news(), untold_work()), dict(task.report.statistics)))

    def begin_turn() -> None:
        (turn,) = parent.receive()
        task.limit = Budget().expecting(turn.work_left)
        task.turn = task.limit.within(turn.work)
        if turn.news is not None:
            turn.news.apply(Task(_ELSEWHERE, cnf, task.best))

    def pause(next_step: float = 0.0) -> None:
        if task.turn.expired() or next_step > task.turn.allowance():
            parent.send((_Pause(untold_work(), next_step), dict(task.report.statistics)))
            begin_turn()

    task = Task(name, cnf, Incumbent(cnf, tell, witness=witness), alone=alone, seed=seed)
    reporter = _Reporter(task.best)
    try:
        with counting_on(meter):
            begin_turn()
            function(task, pause, *arguments)
            tell(name)
    except ContradictionError as failure:  # As a plain failure, it would leave standing all that the worker has proved.
        parent.send((failure, {}))
