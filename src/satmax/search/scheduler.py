"""Gives engines turns, each in proportion to its weight, on one thread or several. Turns are measured in work.

There are several runners for each thread, so a pass over all of them is made only once in a round, which has as many
turns as there are threads. The cost of a turn then does not grow with the threads.
"""

import itertools
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial

from satmax.base.background import Background
from satmax.base.errors import ContradictionError, EngineError, RewriteError
from satmax.base.machine import resident_bytes
from satmax.base.parameters import TURNS
from satmax.base.work import Meter, counting_on, current_meter
from satmax.search.allocator import Account, Queue
from satmax.search.board import Board
from satmax.search.task import Task, Turns

_TICKS_PER_TURN = 150_000  # What scheduling and steering take.
_IDLE_SECONDS = 0.002


@dataclass(eq=False)
class Runner(Account):
    """One running engine."""

    task: Task
    turns: Turns
    delay: float = 0.0  # It starts once all threads together have done this much work, or one would be idle.
    used: float = 0.0  # Work.
    seconds: float = 0.0  # On the wall clock, for the user's eyes only.
    grown: int = 0  # Bytes by which the process grew during its turns.
    number: int = 0  # Of two that are equally due, the one that was added first goes next.
    busy: bool = False
    left: bool = False
    meter: Meter = field(init=False)
    shared: Board = field(init=False)  # In lockstep, the task's own board follows this one.

    def __post_init__(self) -> None:
        self.meter, self.shared = Meter(self.task.problem.size), self.task.best


class Scheduler:
    """An engine that fails, or that takes too much memory, is dropped with a line in `notes`, and the others go on.

    Threads usually share what they find at once. In `lockstep` they take their turns together, each on a board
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
        self._queue, self._numbers = Queue[Runner](), itertools.count()
        self._with_work = 0  # How many of those in the queue are not waiting for their teams.
        self._with_workers: set[Runner] = set()
        self._age = self._total_weight = 0.0
        self._turns_in_round = 0
        self._after_round: Callable[[], None] | None = None
        self._dismissed = False
        self._fatal: BaseException | None = None

    def add(self, runner: Runner) -> None:
        with self._lock:
            runner.number, runner.delay = next(self._numbers), self._age + runner.delay / self.threads
            self.runners.append(runner)
            if self.is_in_lockstep:
                shared = runner.shared
                runner.task.best = Board(shared.problem, witness=shared.witness, premises=shared.premises)
                runner.task.best.take(shared.findings())

    def dismiss(self) -> None:
        """Ends `run` after the turns in progress."""
        self._dismissed = True

    def run(
        self,
        task: Task,
        after_turn: Callable[[Runner], None] = lambda runner: None,
        after_round: Callable[[], None] = lambda: None,
    ) -> Turns:
        """Works through the turns of `task` until it is closed or no engine is left.

        Further threads work without pause meanwhile, unless the task has a team, whose members then `serve_team`.
        The callbacks are called by one thread at a time. `after_round` also follows the last turn, and is the place to
        change weights and for anything else that visits every runner.
        """
        self._after_round = after_round
        self._begin_round()
        finished, members = threading.Event(), task.team.size - 1
        permits = threading.Semaphore(members)
        idle = task.wait_for_team if members else partial(time.sleep, _IDLE_SECONDS)
        if members:
            task.team.shared = lambda member: self.give_member_turn(task, after_turn, permits)
        helpers = [
            Background(partial(self._help, task, after_turn, finished))
            for _ in range(0 if self.is_in_lockstep else self.threads - 1 - members)
        ]
        for helper in helpers:
            helper.start()
        try:
            while self.runners and not task.best.closed and self._fatal is None and not self._dismissed:
                if self.is_in_lockstep:
                    self._give_round(task, after_turn)
                elif not self._give_turn(task, after_turn) and not task.best.closed:
                    idle()
                if task.turn.expired():
                    yield
        finally:
            finished.set()
            for helper in helpers:
                helper.join()
            for _ in range(members):
                permits.acquire()
            with ExitStack() as closing:
                for runner in self.runners:
                    closing.callback(runner.turns.close)
                self._after_round = None  # It refers to the scheduler's owner, and a cycle would hold the formula.
                if self._turns_in_round:
                    after_round()
            if self._fatal is not None:
                raise self._fatal

    def _help(self, task: Task, after_turn: Callable[[Runner], None], finished: threading.Event) -> None:
        try:
            while not finished.is_set():
                if task.limit.is_stopped() or not self._give_turn(task, after_turn):
                    finished.wait(_IDLE_SECONDS)
        except BaseException as failure:
            self._fatal = failure

    def give_member_turn(self, whole: Task, after_turn: Callable[[Runner], None], permits: threading.Semaphore) -> bool:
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
            self._pass(whole, self.end_turn(runner), threads)
            after_turn(runner)
            if self._turns_in_round >= threads:
                self._end_round()
            elif runner.left or runner.shared.closed:
                self._drop_finished()
            self._keep_memory_limit()
            return self._with_work > 0

    def _give_round(self, whole: Task, after_turn: Callable[[Runner], None]) -> None:
        chosen = [runner for _ in range(self.threads) if (runner := self._begin_turn(whole)) is not None]
        helpers = [Background(partial(self._advance, runner)) for runner in chosen]
        for helper in helpers[1:]:
            helper.start()
        helpers[0].run()
        for helper in helpers[1:]:
            helper.join()
        for helper in helpers:
            helper.finish()
        # Each checks its rewrites against the best assignment of the round before any bound counts.
        found = {runner.shared: Board(runner.shared.problem) for runner in chosen}
        for runner in chosen:
            found[runner.shared].take(runner.task.best.findings().upper)
        for runner in self.runners:
            if runner.shared in found:
                runner.task.best.take(found[runner.shared].findings().upper)
        self._pass(whole, max([self.end_turn(runner) for runner in chosen]))
        for runner in chosen:
            runner.shared.take(runner.task.best.findings())
        for runner in chosen:
            after_turn(runner)
        self._end_round()
        for _ in chosen:
            self._keep_memory_limit()
        for runner in self.runners:
            runner.task.best.take(runner.shared.findings())

    def _begin_turn(self, whole: Task) -> Runner | None:
        if (runner := self._queue.pop(self._age)) is None:
            return None
        task, runner.busy = runner.task, True
        self._with_work -= not task.report.is_waiting
        task.report.is_waiting = False
        share = self.threads * runner.weight / self._total_weight
        work = min(max(self._age * TURNS.share_of_age, TURNS.shortest), TURNS.longest)
        task.limit, task.share = whole.limit.on(runner.meter), whole.share * min(1.0, share)
        task.turn = task.limit.within(max(work, TURNS.per_literal * task.problem.size))
        return runner

    def end_turn(self, runner: Runner) -> float:
        """Returns the work that it took."""
        runner.meter.ticks[0] += _TICKS_PER_TURN
        work, runner.used = runner.meter.units - runner.used, runner.meter.units
        runner.charge(work + TURNS.waiting_charge * runner.task.report.is_waiting)
        self._enqueue(runner)
        self._turns_in_round += 1
        if runner.task.report.worker is not None:
            self._with_workers.add(runner)
        return work

    def _pass(self, whole: Task, work: float, threads: int = 1) -> None:
        """So many threads have worked side by side. The members of a team each pay for their own."""
        self._age += work / threads
        whole.limit.meter.add(work if whole.team.size > 1 else work / threads)

    def _begin_round(self) -> None:
        self._total_weight = sum(runner.weight for runner in self.runners)
        self._queue.clear()
        self._with_work = 0
        for runner in self.runners:
            if not runner.busy:
                self._enqueue(runner)

    def _enqueue(self, runner: Runner) -> None:
        runner.busy = False
        self._with_work += not runner.task.report.is_waiting
        self._queue.push(runner, runner.number, runner.delay, runner.task.report.next_step)

    def _end_round(self) -> None:
        self._turns_in_round = 0
        if self._after_round is not None:
            self._after_round()
        self._drop_finished()

    def _drop_finished(self) -> None:
        for runner in [runner for runner in self.runners if (runner.left or runner.shared.closed) and not runner.busy]:
            self._drop(runner)
        self._begin_round()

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
        self._with_workers.discard(runner)
        runner.left = True
        runner.turns.close()

    def _keep_memory_limit(self) -> None:
        if not self._memory_limit:
            return
        pids = {runner: runner.task.report.worker for runner in self._with_workers}
        workers = {runner: resident_bytes(pid) for runner, pid in pids.items() if pid is not None}
        if resident_bytes() + sum(workers.values()) <= self._memory_limit:
            return
        if not (started := [runner for runner in self.runners if runner.used or runner.busy]):
            return
        hungriest = max(started, key=lambda runner: runner.grown + workers.get(runner, 0))
        # A busy engine is dropped when its own turn ends.
        if not hungriest.busy:
            self._give_up(hungriest, "the solve went above its memory limit")
            self._drop(hungriest)
            self._begin_round()
