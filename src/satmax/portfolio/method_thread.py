"""Runs a method on a thread of its own, so that the calling thread stays free for signals and callbacks."""

import atexit
import threading
from collections.abc import Callable
from contextlib import closing

from satmax.base.background import Background
from satmax.base.budget import Budget
from satmax.base.parameters import TURNS
from satmax.base.work import counting_on
from satmax.portfolio.methods import METHODS
from satmax.search.scheduler import Runner, Scheduler
from satmax.search.task import Task

_GRACE_SECONDS_PER_LITERAL = 5e-8

_running: dict[threading.Thread, Budget] = {}
_exiting = threading.Event()


@atexit.register
def _finish_threads() -> None:
    """A thread that comes back from a kernel while the interpreter shuts down would abort the process."""
    _exiting.set()
    for thread, limit in _running.copy().items():
        limit.stop()
        if thread.is_alive():
            thread.join()


def supervise(task: Task, on_wake: Callable[[], object]) -> None:
    """Runs the task's method, and calls `on_wake` here about a hundred times a second. If that raises, the run ends."""
    limit = task.limit  # A lone engine's task gets a new one with each turn.

    def work() -> None:
        _running[threading.current_thread()] = limit
        try:
            with counting_on(limit.meter):
                _work(task)
        finally:
            del _running[threading.current_thread()]

    thread = Background(work)
    try:
        thread.start()
        thread.watch(limit.is_stopped, on_wake)
    finally:
        limit.stop()
        if thread.ident is not None:
            thread.join(TURNS.grace_seconds + _GRACE_SECONDS_PER_LITERAL * task.problem.size)
    if _exiting.is_set() and threading.current_thread().daemon:
        threading.Event().wait()  # The caller would go on to recheck the answer, in a kernel.
    thread.finish(0)


def _work(task: Task) -> None:
    turns = METHODS[task.name].run(task)
    scheduler = Scheduler(task.report.notes, memory_limit=task.memory_limit)
    if task.name != "auto":
        # The portfolio has a scheduler of its own. A lone engine gets one here, for turns and the memory limit.
        scheduler.add(Runner(task, turns))
        turns = scheduler.run(Task(task.name, task.best, turn=task.limit, limit=task.limit))
    task.turn = task.limit
    try:
        with closing(turns):
            # The turn is the whole limit, so the first pause is the end.
            next(turns, None)
    except MemoryError:  # Outside any engine, as in the preprocessor. What was found before still holds.
        task.report.notes.append(f"{task.name} stopped: it ran out of memory")
    if scheduler.failure is not None:
        raise scheduler.failure
