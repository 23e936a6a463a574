"""Cube and conquer (Heule, Kullmann, Wieringa and Biere 2011): when cubes are split, solved and cancelled."""

import itertools
import math
import pickle
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError
from satmax.base.parameters import CUBES
from satmax.cluster import cube_tasks
from satmax.cluster.connection import ANSWER_SECONDS, Connection
from satmax.cluster.cubes import Cube
from satmax.portfolio.plan import plan
from satmax.portfolio.settings import Settings
from satmax.problem.problem import Problem
from satmax.search.allocator import Account
from satmax.search.board import Board, Rewrite
from satmax.search.frontier import Frontier

_ATTEMPTS = 3
_TICK_SECONDS = 0.005
_NEWS_SECONDS = 0.1
# Workers trade news less often on a large cluster, so that the scheduler hears no more calls than this a second.
_CALLS_PER_SECOND = 400


class TaskError(Exception):
    """The workers cannot do their tasks. All that was found and proved before still holds."""


@dataclass(eq=False)
class _Job:
    kind: Literal["split", "conquer", "search"]
    cube: Cube
    cutoff: int
    method: str
    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)


def cube_method(method: str, problem: Problem) -> str:
    """Where the portfolio's hope is branch and bound, its other engines would only start afresh on every cube."""
    if method == "auto" and max(plan(problem), key=lambda choice: choice.share).method == "branch-and-bound":
        return "branch-and-bound"
    return method


class Coordinator:
    """Keeps one task for each of the cluster's slots, and passes what they find to `best`, which checks it."""

    def __init__(
        self, connection: Connection, settings: Settings, best: Board, limit: Budget, notes: list[str]
    ) -> None:
        self._connection, self._settings, self._best, self._limit = connection, settings, best, limit
        self._notes = notes
        self._board = ""
        self._method = cube_method(settings.method, best.problem)
        self._root = Cube(bound=best.bound)
        self._cubes = Rewrite("the split into cubes", self._root.price)
        best.rely_on(self._cubes, "cubes")
        self._numbers = itertools.count()
        self._jobs: dict[int, _Job] = {}
        self._waiting: Frontier[Cube] = Frontier()
        self._wait(self._root)
        self._planned = 1
        self._proofs, self._longest = 0, 0.0  # Cubes solved, and the seconds of the slowest: infinite if one was not.
        self._failures: dict[Cube, int] = {}
        self._search_seconds, self._cube_time, self._search_time = CUBES.first_search_seconds, Account(), Account()

    def run(self) -> None:
        """Returns when the board closes or the limit expires."""
        from satmax.cluster.plugin import ask, open_board

        client, formula = self._connection.client, pickle.dumps(self._best.problem, pickle.HIGHEST_PROTOCOL)
        with ExitStack() as cleanup:
            try:
                self._board = cleanup.enter_context(open_board(client, formula, ANSWER_SECONDS))
            except ImportError as error:
                raise TaskError(f"the scheduler needs the client's version of satmax ({error})") from None
            del formula
            cleanup.callback(self._cancel_all)
            published, heard, ticked = None, -math.inf, time.monotonic()
            while not (self._best.closed or self._limit.is_stopped()):
                now = time.monotonic()
                self._cube_time.charge((now - ticked) * len(self._jobs) * CUBES.search_share)
                ticked = now
                for number, outcome in self._connection.finished():
                    self._conclude(self._jobs.pop(number), outcome)
                if now > heard + _NEWS_SECONDS or published != self._best.cutoff:
                    heard, published = now, self._best.cutoff
                    messages = client.sync(
                        ask, client, self._board, "take_news", cutoff=str(published), callback_timeout=ANSWER_SECONDS
                    )
                    if messages is None:
                        raise ConnectionError
                    for news in map(pickle.loads, messages):
                        self._hear(news, self._jobs.get(news.number))
                self._best.prove(self._root.bound, "cubes")
                self._cancel_needless()
                slots = self._connection.slots()
                while len(self._jobs) < slots and not self._best.closed and self._start_one(slots):
                    pass
                time.sleep(_TICK_SECONDS)

    def _start_one(self, slots: int) -> bool:
        """Gives an idle slot the most useful task, and says whether there was one."""
        if self._start_search(slots):
            return True
        while (cube := self._waiting.take()) is not None:
            if not cube.is_open(self._best.cutoff):
                continue
            missing = slots * CUBES.per_slot - self._planned
            if missing > 0 and not cube.divided:
                self._start_split(cube, min(missing + 1, CUBES.widest_split))
            else:
                self._start_solve("conquer", cube, self._method, self.allowance(slots), slots)
            return True
        # The cube goes on beside its parts for as long again as it has run, so a split near its end wastes nothing.
        now = time.monotonic()
        for job in self._jobs.values():
            if job.kind == "conquer" and not job.cube.divided and now - job.started >= CUBES.patience_seconds:
                job.cube.retires = now + (now - job.started)
                self._start_split(job.cube, CUBES.second_split)
                return True
        return False

    def allowance(self, slots: int) -> float:
        """Seconds for the next cube. The bound rises only if every cube gets a turn, so a time limit is shared out.

        That ends once cubes have shown that they finish within their shares.
        """
        left = self._limit.seconds_left()
        share = min(left, max(left * slots / (self._waiting.waiting + 1), CUBES.least_allowance_seconds))
        return math.inf if self._proofs >= slots and self._longest <= share else share

    def _start_search(self, slots: int) -> bool:
        searching = [job.method for job in self._jobs.values() if job.kind == "search"]
        permanent = (slots + CUBES.slots_per_search // 2) // CUBES.slots_per_search
        if len(searching) < permanent:
            seconds = self._limit.seconds_left()
        elif not searching and self._search_time.allowance(self._cube_time) >= self._search_seconds:
            seconds, self._search_time.due = min(self._search_seconds, self._limit.seconds_left()), self._cube_time.due
            self._search_seconds *= 2
        else:
            return False
        # Some formulas gain nothing from splitting, so one search is the whole portfolio, which also raises the bound.
        whole = self._settings.method == "auto" and "auto" not in searching
        self._start_solve("search", self._root, "auto" if whole else "local-search", seconds, slots)
        return True

    def _start_split(self, cube: Cube, count: int) -> None:
        cube.divided = True
        self._planned += count - 1
        self._submit(_Job("split", cube, self._best.ceiling, "look-ahead"), cube_tasks.split, count)

    def _start_solve(
        self, kind: Literal["conquer", "search"], cube: Cube, method: str, seconds: float, slots: int
    ) -> None:
        seed = self._settings.seed + next(self._numbers)
        settings = replace(
            self._settings, time_limit=None if seconds == math.inf else seconds, method=method, seed=seed, cluster=None
        )
        start, pause = self._best.assignment, max(_NEWS_SECONDS, slots / _CALLS_PER_SECOND)
        self._submit(_Job(kind, cube, self._best.cutoff, method, seconds), cube_tasks.conquer, settings, start, pause)

    def _submit(self, job: _Job, function: Callable[..., object], *arguments: object) -> None:
        order = cube_tasks.Order(next(self._numbers), self._board, job.cube.literals, job.cutoff)
        self._jobs[order.number] = job
        self._connection.submit(order.number, function, order, *arguments)

    def _conclude(self, job: _Job, outcome: Any) -> None:
        cube = job.cube
        if isinstance(outcome, ContradictionError):  # Trying again would leave standing what the task has proved.
            raise outcome
        if isinstance(outcome, BaseException):
            self._count_failure(cube, f"{type(outcome).__name__}: {outcome}")
        elif job.kind != "split":
            self._hear(outcome, job)
            if job.kind == "conquer":
                self._take_measure(job)
        elif all(len(literals) > len(cube.literals) for literals, _ in outcome):
            cube.divide(outcome, job.cutoff)
            self._best.check(self._cubes, "cubes")
            for part in cube.parts:
                self._wait(part)
        # Every open cube must be waiting, running, or covered by its parts.
        uncovered = job.kind != "search" and not cube.parts and cube.is_open(self._best.cutoff)
        if uncovered and all(other.cube is not cube or other.kind == "search" for other in self._jobs.values()):
            self._wait(cube)

    def _take_measure(self, job: _Job) -> None:
        seconds = time.monotonic() - job.started
        if not job.cube.is_open(self._best.cutoff):
            self._proofs, self._longest = self._proofs + 1, max(self._longest, seconds)
        elif seconds < job.seconds / 2:
            self._count_failure(job.cube, f"{job.method} gave up on a cube")
        else:
            self._longest = math.inf

    def _hear(self, news: cube_tasks.News, job: _Job | None) -> None:
        if news.findings.assignment is not None:
            self._best.offer(news.findings.assignment, "cluster")
        if job is not None:
            job.cube.prove(news.findings.bound)
        self._notes += [note for note in news.notes if note not in self._notes]
        self._best.check(self._cubes, "cubes")

    def _cancel_needless(self) -> None:
        now = time.monotonic()
        for number, job in list(self._jobs.items()):
            retired = job.kind == "conquer" and job.cube.parts and now >= job.cube.retires
            if retired or not job.cube.is_open(self._best.cutoff):
                self._connection.cancel(number)
                del self._jobs[number]

    def _wait(self, cube: Cube) -> None:
        """The lowest bound goes first: such a cube is the hardest, and the likeliest to hold a better assignment."""
        self._waiting.add(cube, key=(cube.bound, len(cube.literals), next(self._numbers)))  # Equals take turns.

    def _count_failure(self, cube: Cube, reason: str) -> None:
        self._failures[cube] = self._failures.get(cube, 0) + 1
        if self._failures[cube] >= _ATTEMPTS:
            raise TaskError(f"a task failed {_ATTEMPTS} times on the cluster ({reason})")

    def _cancel_all(self) -> None:
        for number in self._jobs:
            self._connection.cancel(number)
