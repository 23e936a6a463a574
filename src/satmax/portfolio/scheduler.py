"""Gives engines turns, each in proportion to its weight, on one thread or several."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from satmax.engine import Task, Turns
from satmax.errors import ContradictionError, EngineError, RewriteError
from satmax.portfolio.machine import resident_bytes

# Turns start short, so that an easy formula meets the right engine at once, and grow, so that caches stay warm.
_SHORTEST_TURN = 0.003
_LONGEST_TURN = 0.08
_TURN_SHARE_OF_AGE = 0.05
# An engine's report at the end of a turn takes a pass over the formula, which must stay a small part of the turn.
_TURN_SECONDS_PER_LITERAL = 4e-8
_IDLE_SECONDS = 0.005


@dataclass(eq=False)
class Seat:
    """One running engine."""

    task: Task
    turns: Turns
    weight: float = 1.0
    delay: float = 0.0  # It starts this late, unless a thread would be idle.
    used: float = 0.0  # Seconds.
    due: float = 0.0  # The seat for which this is least goes next.
    grown: int = 0  # Bytes by which the process grew during its turns.
    busy: bool = False
    left: bool = False


class Scheduler:
    """An engine that fails, or that takes too much memory, is dropped with a line in `notes`, and the others go on."""

    def __init__(self, notes: list[str], threads: int = 1, memory_limit: int | None = None) -> None:
        self.seats: list[Seat] = []
        self.notes, self.threads = notes, threads
        self.failure: BaseException | None = None  # The last fault in an engine's own code.
        self._memory_limit = memory_limit
        self._lock = threading.Lock()
        self._age = self._clock = 0.0
        self._dismissed = False
        self._fatal: BaseException | None = None

    def add(self, seat: Seat) -> None:
        with self._lock:
            seat.delay += self._age
            self.seats.append(seat)

    def dismiss(self) -> None:
        """Ends `run` after the turns in progress."""
        self._dismissed = True

    def run(self, task: Task, after_turn: Callable[[Seat], None] = lambda seat: None) -> Turns:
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
            while self.seats and not task.best.closed and self._fatal is None and not self._dismissed:
                if not self._give_turn(task, after_turn):
                    time.sleep(_IDLE_SECONDS)
                if task.turn.expired():
                    yield
        finally:
            finished.set()
            for helper in helpers:
                helper.join()
            with ExitStack() as closing:
                for seat in self.seats:
                    closing.callback(seat.turns.close)
            if self._fatal is not None:
                raise self._fatal

    def _help(self, task: Task, after_turn: Callable[[Seat], None], finished: threading.Event) -> None:
        try:
            while not finished.is_set():
                if task.limit.expired() or not self._give_turn(task, after_turn):
                    finished.wait(_IDLE_SECONDS)
        except BaseException as failure:
            self._fatal = failure

    def _give_turn(self, whole: Task, after_turn: Callable[[Seat], None]) -> bool:
        """False if every engine is busy on another thread."""
        with self._lock:
            if (seat := self._next_seat()) is None:
                return False
            seat.busy = True
            share = self.threads * seat.weight / sum(other.weight for other in self.seats)
        task = seat.task
        seconds = min(max(self._age * _TURN_SHARE_OF_AGE, _SHORTEST_TURN), _LONGEST_TURN)
        task.limit, task.share = whole.limit, whole.share * min(1.0, share)
        task.turn = whole.limit.within(max(seconds, _TURN_SECONDS_PER_LITERAL * len(task.cnf.literals)))
        held = resident_bytes() if self._memory_limit else 0
        started = time.monotonic()
        alive = self._advance(seat)
        elapsed = time.monotonic() - started
        with self._lock:
            self._age += elapsed / self.threads
            seat.used += elapsed
            seat.due = max(seat.due, self._clock) + elapsed / seat.weight
            seat.busy = False
            if not alive:
                self._drop(seat)
            after_turn(seat)
            for other in [other for other in self.seats if other.task.best.closed and not other.busy]:
                self._drop(other)
            if self._memory_limit:
                seat.grown += resident_bytes() - held
                self._keep_memory_limit(self._memory_limit)
        return True

    def _next_seat(self) -> Seat | None:
        free = [seat for seat in self.seats if not seat.busy]
        ready = [seat for seat in free if seat.delay <= self._age]
        if not ready:
            return min(free, key=lambda seat: seat.delay, default=None)
        seat = min(ready, key=lambda seat: seat.due)
        self._clock = max(self._clock, seat.due)
        return seat

    def _advance(self, seat: Seat) -> bool:
        """One turn. False if it was the engine's last."""
        try:
            next(seat.turns)
        except StopIteration:
            return False
        except RewriteError as failure:
            self._give_up(seat, f"{failure}, which is a fault in satmax; nothing that it proved was used")
            return False
        except ContradictionError:
            raise
        except Exception as failure:
            reason = "it ran out of memory" if isinstance(failure, MemoryError) else str(failure)
            if not isinstance(failure, MemoryError | EngineError):
                reason, self.failure = repr(failure), failure
            self._give_up(seat, reason)
            return False
        return True

    def _give_up(self, seat: Seat, reason: str) -> None:
        self.notes.append(f"{seat.task.name} stopped: {reason}")
        seat.task.best.release(seat.task.name)

    def _drop(self, seat: Seat) -> None:
        self.seats.remove(seat)
        seat.left = True
        seat.turns.close()

    def _keep_memory_limit(self, limit: int) -> None:
        workers = {seat: resident_bytes(pid) for seat in self.seats if (pid := seat.task.report.worker) is not None}
        started = [seat for seat in self.seats if seat.used or seat.busy]
        if not started or resident_bytes() + sum(workers.values()) <= limit:
            return
        hungriest = max(started, key=lambda seat: seat.grown + workers.get(seat, 0))
        # A busy engine is dropped when its own turn ends.
        if not hungriest.busy:
            self._give_up(hungriest, "the solve went above its memory limit")
            self._drop(hungriest)
