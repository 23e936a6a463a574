"""Gives engines turns, each in proportion to its weight, on one thread or several."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from satmax.base.errors import ContradictionError, EngineError, RewriteError
from satmax.base.machine import resident_bytes
from satmax.contract.task import Task, Turns

# Turns start short, so that an easy formula meets the right engine at once, and grow, so that caches stay warm.
_SHORTEST_TURN = 0.003
_LONGEST_TURN = 0.08
_TURN_SHARE_OF_AGE = 0.05
# An engine's report at the end of a turn takes a pass over the formula, which must stay a small part of the turn.
_TURN_SECONDS_PER_LITERAL = 4e-8
_IDLE_SECONDS = 0.005


@dataclass(eq=False)
class Runner:
    """One running engine."""

    task: Task
    turns: Turns
    weight: float = 1.0
    delay: float = 0.0  # It starts this late, unless a thread would be idle.
    used: float = 0.0  # Seconds.
    due: float = 0.0  # The runner for which this is least goes next.
    grown: int = 0  # Bytes by which the process grew during its turns.
    busy: bool = False
    left: bool = False


class Scheduler:
    """An engine that fails, or that takes too much memory, is dropped with a line in `notes`, and the others go on."""

    def __init__(self, notes: list[str], threads: int = 1, memory_limit: int | None = None) -> None:
        self.runners: list[Runner] = []
        self.notes, self.threads = notes, threads
        self.failure: BaseException | None = None  # The last fault in an engine's own code.
        self._memory_limit = memory_limit
        self._lock = threading.Lock()
        self._age = self._clock = 0.0
        self._dismissed = False
        self._fatal: BaseException | None = None

    def add(self, runner: Runner) -> None:
        with self._lock:
            runner.delay += self._age
            self.runners.append(runner)

    def dismiss(self) -> None:
        """Ends `run` after the turns in progress."""
        self._dismissed = True

    def run(self, task: Task, after_turn: Callable[[Runner], None] = lambda runner: None) -> Turns:
        """Works through the turns of `task` until it is closed or no engine is left.

        Further threads work without pause meanwhile. `after_turn` is called by one thread at a time.
        """
        finished = threading.Event()
        helpers = [
            threading.Thread(target=self._help, args=(task, after_turn, finished), name="satmax", daemon=True)
            for _ in range(self.threads - 1)
        ]
        for helper in helpers:
            helper.start()
        try:
            while self.runners and not task.best.closed and self._fatal is None and not self._dismissed:
                if not self._give_turn(task, after_turn):
                    time.sleep(_IDLE_SECONDS)
                if task.turn.expired():
                    yield
        finally:
            finished.set()
            for helper in helpers:
                helper.join()
            with ExitStack() as closing:
                for runner in self.runners:
                    closing.callback(runner.turns.close)
            if self._fatal is not None:
                raise self._fatal

    def _help(self, task: Task, after_turn: Callable[[Runner], None], finished: threading.Event) -> None:
        try:
            while not finished.is_set():
                if task.limit.expired() or not self._give_turn(task, after_turn):
                    finished.wait(_IDLE_SECONDS)
        except BaseException as failure:
            self._fatal = failure

    def _give_turn(self, whole: Task, after_turn: Callable[[Runner], None]) -> bool:
        """False if every engine is busy on another thread."""
        with self._lock:
            if (runner := self._next_runner()) is None:
                return False
            runner.busy = True
            share = self.threads * runner.weight / sum(other.weight for other in self.runners)
        task = runner.task
        seconds = min(max(self._age * _TURN_SHARE_OF_AGE, _SHORTEST_TURN), _LONGEST_TURN)
        task.limit, task.share = whole.limit, whole.share * min(1.0, share)
        task.turn = whole.limit.within(max(seconds, _TURN_SECONDS_PER_LITERAL * task.cnf.size))
        held = resident_bytes() if self._memory_limit else 0
        started = time.monotonic()
        alive = self._advance(runner)
        elapsed = time.monotonic() - started
        with self._lock:
            self._age += elapsed / self.threads
            runner.used += elapsed
            runner.due = max(runner.due, self._clock) + elapsed / runner.weight
            runner.busy = False
            if not alive:
                self._drop(runner)
            after_turn(runner)
            for other in [other for other in self.runners if other.task.best.closed and not other.busy]:
                self._drop(other)
            if self._memory_limit:
                runner.grown += resident_bytes() - held
                self._keep_memory_limit(self._memory_limit)
        return True

    def _next_runner(self) -> Runner | None:
        free = [runner for runner in self.runners if not runner.busy]
        ready = [runner for runner in free if runner.delay <= self._age]
        if not ready:
            return min(free, key=lambda runner: runner.delay, default=None)
        runner = min(ready, key=lambda runner: runner.due)
        self._clock = max(self._clock, runner.due)
        return runner

    def _advance(self, runner: Runner) -> bool:
        """One turn. False if it was the engine's last."""
        try:
            next(runner.turns)
        except StopIteration:
            return False
        except RewriteError as failure:
            self._give_up(runner, f"{failure}, which is a fault in satmax; nothing that it proved was used")
            return False
        except ContradictionError:
            raise
        except Exception as failure:
            reason = "it ran out of memory" if isinstance(failure, MemoryError) else str(failure)
            if not isinstance(failure, MemoryError | EngineError):
                reason, self.failure = repr(failure), failure
            self._give_up(runner, reason)
            return False
        return True

    def _give_up(self, runner: Runner, reason: str) -> None:
        self.notes.append(f"{runner.task.name} stopped: {reason}")
        runner.task.best.release(runner.task.name)

    def _drop(self, runner: Runner) -> None:
        self.runners.remove(runner)
        runner.left = True
        runner.turns.close()

    def _keep_memory_limit(self, limit: int) -> None:
        workers = {
            runner: resident_bytes(pid) for runner in self.runners if (pid := runner.task.report.worker) is not None
        }
        started = [runner for runner in self.runners if runner.used or runner.busy]
        if not started or resident_bytes() + sum(workers.values()) <= limit:
            return
        hungriest = max(started, key=lambda runner: runner.grown + workers.get(runner, 0))
        # A busy engine is dropped when its own turn ends.
        if not hungriest.busy:
            self._give_up(hungriest, "the solve went above its memory limit")
            self._drop(hungriest)
