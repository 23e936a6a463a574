"""Gives engines turns, each in proportion to its weight, on one thread or several. Turns are measured in work."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial

from satmax.base.errors import ContradictionError, EngineError, RewriteError
from satmax.base.machine import resident_bytes
from satmax.base.work import Meter, counting_on, current_meter
from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task, Turns

# Turns start short, so that an easy formula meets the right engine at once, and grow, so that caches stay warm.
_SHORTEST_TURN = 0.003
_LONGEST_TURN = 0.08
_TURN_SHARE_OF_AGE = 0.05
# An engine's report at the end of a turn takes a pass over the formula, which must stay a small part of the turn.
_TURN_PER_LITERAL = 4e-8
_TICKS_PER_TURN = 150_000  # What scheduling and steering take.
_IDLE_SECONDS = 0.002
_WAITING_CHARGE = 0.02  # Others get this much work before a member that waits for its team looks again.


@dataclass(eq=False)
class Runner:
    """One running engine."""

    task: Task
    turns: Turns
    weight: float = 1.0
    delay: float = 0.0  # It starts once all threads together have done this much work, or one would be idle.
    used: float = 0.0  # Work.
    seconds: float = 0.0  # On the wall clock, for the user's eyes only.
    due: float = 0.0  # The runner for which this, with its next step, is least goes next.
    grown: int = 0  # Bytes by which the process grew during its turns.
    busy: bool = False
    left: bool = False
    meter: Meter = field(init=False)
    shared: Incumbent = field(init=False)  # In lockstep, the task's own incumbent follows this one.

    def __post_init__(self) -> None:
        self.meter, self.shared = Meter(self.task.cnf.size), self.task.best


class Scheduler:
    """An engine that fails, or that takes too much memory, is dropped with a line in `notes`, and the others go on.

    Threads usually share what they find at once. In `lockstep` they take their turns together, each on an incumbent
    of its own, and then share in a fixed order. Some time is lost in waiting, but the run repeats.
    """

    def __init__(
        self, notes: list[str], threads: int = 1, memory_limit: int | None = None, lockstep: bool = False
    ) -> None:
        self.runners: list[Runner] = []
        self.notes, self.threads = notes, threads
        self.failure: BaseException | None = None  # The last fault in an engine's own code.
        self._memory_limit, self.is_in_lockstep = memory_limit, lockstep and threads > 1
        self._lock = threading.Lock()
        self._age = self._clock = 0.0
        self._dismissed = False
        self._fatal: BaseException | None = None

    def add(self, runner: Runner) -> None:
        with self._lock:
            runner.delay = self._age + runner.delay / self.threads
            self.runners.append(runner)
            if self.is_in_lockstep:
                shared = runner.shared
                runner.task.best = Incumbent(shared.cnf, witness=shared.witness, premises=shared.premises)
                runner.task.best.follow(shared)

    def dismiss(self) -> None:
        """Ends `run` after the turns in progress."""
        self._dismissed = True

    def run(self, task: Task, after_turn: Callable[[Runner], None] = lambda runner: None) -> Turns:
        """Works through the turns of `task` until it is closed or no engine is left.

        Further threads work without pause meanwhile, unless the task has a team, whose members then `serve_team`.
        `after_turn` is called by one thread at a time.
        """
        finished, lenders = threading.Event(), task.team.size - 1
        permits = threading.Semaphore(lenders)
        idle = task.wait_for_team if lenders else partial(time.sleep, _IDLE_SECONDS)
        if lenders:
            task.team.shared = lambda member: self._give_lent_turn(task, after_turn, permits)
        helpers = [
            threading.Thread(target=self._help, args=(task, after_turn, finished), name="satmax", daemon=True)
            for _ in range(0 if self.is_in_lockstep else self.threads - 1 - lenders)
        ]
        for helper in helpers:
            helper.start()
        try:
            while self.runners and not task.best.closed and self._fatal is None and not self._dismissed:
                if self.is_in_lockstep:
                    self._give_round(task, after_turn)
                elif not self._give_turn(task, after_turn):
                    idle()
                if task.turn.expired():
                    yield
        finally:
            finished.set()
            for helper in helpers:
                helper.join()
            for _ in range(lenders):
                permits.acquire()
            with ExitStack() as closing:
                for runner in self.runners:
                    closing.callback(runner.turns.close)
            if self._fatal is not None:
                raise self._fatal

    def _help(self, task: Task, after_turn: Callable[[Runner], None], finished: threading.Event) -> None:
        try:
            while not finished.is_set():
                if task.limit.is_stopped() or not self._give_turn(task, after_turn):
                    finished.wait(_IDLE_SECONDS)
        except BaseException as failure:
            self._fatal = failure

    def _give_lent_turn(self, whole: Task, after_turn: Callable[[Runner], None], permits: threading.Semaphore) -> bool:
        """`run` takes all the permits before it closes the engines."""
        if not permits.acquire(blocking=False):
            return False
        try:
            return self._give_turn(replace(whole, limit=whole.limit.on(current_meter())), after_turn)
        finally:
            permits.release()

    def _give_turn(self, whole: Task, after_turn: Callable[[Runner], None]) -> bool:
        """False if every engine is busy on another thread, or waits for one that is."""
        with self._lock:
            if (runner := self._begin_turn(whole)) is None:
                return False
            threads = min(self.threads, len(self.runners))
        self._advance(runner)
        with self._lock:
            self._pass(whole, self._end_turn(runner), threads)
            self._tidy(runner, after_turn)
            return not all(other.busy or other.task.report.is_waiting for other in self.runners)

    def _give_round(self, whole: Task, after_turn: Callable[[Runner], None]) -> None:
        chosen = [runner for _ in range(self.threads) if (runner := self._begin_turn(whole)) is not None]
        failures: dict[Runner, BaseException] = {}

        def advance(runner: Runner) -> None:
            try:
                self._advance(runner)
            except BaseException as failure:
                failures[runner] = failure

        helpers = [
            threading.Thread(target=partial(advance, runner), name="satmax", daemon=True) for runner in chosen[1:]
        ]
        for helper in helpers:
            helper.start()
        advance(chosen[0])
        for helper in helpers:
            helper.join()
        if failures:
            raise next(failures[runner] for runner in chosen if runner in failures)
        # Each checks its rewrites against the best assignment of the round before any bound counts.
        for runner in self.runners:
            for other in chosen:
                if other.shared is runner.shared:
                    runner.task.best.follow(other.task.best, only_assignment=True)
        self._pass(whole, max([self._end_turn(runner) for runner in chosen]))
        for runner in chosen:
            runner.shared.follow(runner.task.best)
        for runner in chosen:
            self._tidy(runner, after_turn)
        for runner in self.runners:
            runner.task.best.follow(runner.shared)

    def _begin_turn(self, whole: Task) -> Runner | None:
        if (runner := self._next_runner()) is None:
            return None
        task, runner.busy = runner.task, True
        task.report.is_waiting = False
        share = self.threads * runner.weight / sum(other.weight for other in self.runners)
        work = min(max(self._age * _TURN_SHARE_OF_AGE, _SHORTEST_TURN), _LONGEST_TURN)
        task.limit, task.share = whole.limit.on(runner.meter), whole.share * min(1.0, share)
        task.turn = task.limit.within(max(work, _TURN_PER_LITERAL * task.cnf.size))
        return runner

    def _end_turn(self, runner: Runner) -> float:
        """Returns the work that it took."""
        runner.meter.ticks[0] += _TICKS_PER_TURN
        work, runner.used = runner.meter.units - runner.used, runner.meter.units
        charge = work + _WAITING_CHARGE * runner.task.report.is_waiting
        runner.due, runner.busy = runner.due + charge / runner.weight, False
        return work

    def _pass(self, whole: Task, work: float, threads: int = 1) -> None:
        """So many threads have worked side by side. The members of a team each pay for their own."""
        self._age += work / threads
        whole.limit.meter.add(work if whole.team.size > 1 else work / threads)

    def _tidy(self, runner: Runner, after_turn: Callable[[Runner], None]) -> None:
        after_turn(runner)
        for other in [other for other in self.runners if (other.left or other.shared.closed) and not other.busy]:
            self._drop(other)
        if self._memory_limit:
            self._keep_memory_limit(self._memory_limit)

    def _next_runner(self) -> Runner | None:
        free = [runner for runner in self.runners if not runner.busy]
        if not (ready := [runner for runner in free if runner.delay <= self._age]):
            ready = sorted(free, key=lambda runner: runner.delay)[:1]
        if not ready:
            return None
        for runner in ready:
            if not runner.used:  # One that starts late has earned nothing meanwhile.
                runner.due = runner.due or self._clock
        # A step that cannot be cut short is earned before it is taken, as in fair queueing.
        runner = min(ready, key=lambda runner: runner.due + runner.task.report.next_step / runner.weight)
        if not runner.task.report.next_step:
            runner.due = self._clock = max(self._clock, runner.due)
        return runner

    def _advance(self, runner: Runner) -> None:
        """One turn. Afterwards, `left` says whether it was the engine's last."""
        held, started = resident_bytes() if self._memory_limit else 0, time.monotonic()
        try:
            with counting_on(runner.meter):
                next(runner.turns)
        except StopIteration:
            runner.left = True
        except RewriteError as failure:
            self._give_up(runner, f"{failure}, which is a fault in satmax; nothing that it proved was used")
        except ContradictionError:
            raise
        except Exception as failure:
            reason = "it ran out of memory" if isinstance(failure, MemoryError) else str(failure)
            if not isinstance(failure, MemoryError | EngineError):
                reason, self.failure = repr(failure), failure
            self._give_up(runner, reason)
        runner.seconds += time.monotonic() - started
        if self._memory_limit:
            runner.grown += resident_bytes() - held

    def _give_up(self, runner: Runner, reason: str) -> None:
        self.notes.append(f"{runner.task.name} stopped: {reason}")
        if runner.task.team.size == 1:  # The rest of a team still relies on the same rewrites.
            runner.task.best.release(runner.task.name)
        runner.left = True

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
