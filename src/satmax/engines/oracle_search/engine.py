"""Improves an assignment with short SAT calls, where hard clauses defeat flipping.

Several kinds of move take turns, and those that improved lately get more time.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.engines.oracle_search.completion import complete
from satmax.engines.oracle_search.guided import GuidedSearch
from satmax.engines.oracle_search.linear_search import LinearSearch
from satmax.engines.oracle_search.neighbourhoods import Neighbourhoods
from satmax.oracle.loading import NO_LITERALS, load
from satmax.problem.rows import Rows
from satmax.relax.rounding.first_assignment import first_assignment
from satmax.search.engine import engine
from satmax.search.task import Task, Turns, counted

# The conflicts that a neighbourhood may take. They grow with each move that gains nothing.
_LEAST_CONFLICTS = 40
_CONFLICTS_PER_FAILURE = 2
_WHOLE_FORMULA_FACTOR = 5
_FIRST_OPEN_SHARE = 0.25
# So many neighbourhoods leave all numbers open. A schedule keeps the order of its tasks, say, and not their times.
_SPARING_DIGITS = 0.8
# A success multiplies a move's time by up to 1 + _MOST_CREDIT, and fades over about this many moves.
_MOST_CREDIT = 8.0
_CREDIT_MOVES = 50


@dataclass
class _Move:
    name: str
    share: float  # Of the time, relative to the other moves.
    play: Callable[[], Turns]
    is_linear: bool = False  # It needs the linear search loaded.
    credit: float = 0.0
    due: float = 0.0


class _Size:
    """The share of the variables that a neighbourhood leaves open, steered so that a little over half are finished."""

    def __init__(self) -> None:
        self.share, self._trials = _FIRST_OPEN_SHARE, 0

    def adapt(self, finished: bool) -> None:
        self._trials += 1
        step = 1 + max(0.06, 0.6 / self._trials**0.7)
        self.share = min(1.0, self.share * (step if finished else step**-1.5))


@engine(Rows)
def run(task: Task) -> Turns:
    random = np.random.default_rng(task.seed)
    guided = GuidedSearch(task, (yield from load(task.problem, lambda: task.turn, task.best.witness)), random)
    known = task.best.assignment
    if not (yield from guided.start(first_assignment(task.cnf, task.limit) if known is None else known)):
        task.prove(task.cnf.total + 1)
    if not task.best.closed:
        yield from _Search(task, guided, random).run()


class _Search:
    def __init__(self, task: Task, guided: GuidedSearch, random: np.random.Generator) -> None:
        self._task, self._guided, self._random = task, guided, random
        integers = task.problem.integers
        self._digits = integers.digit_mask(task.cnf.variables) if integers.size else None
        self._linear: LinearSearch | None = None
        self._conflicts = _LEAST_CONFLICTS
        orders, linear, cores = Neighbourhoods(task.problem, random), self._by_linear_search, self._by_cores
        self._moves = [
            _Move("polosat", 1.0, guided.polosat),
            _Move("descent", 0.8, guided.descend),
            _Move("walk", 1.3, guided.walk),
            _Move("linear windows", 3.0, partial(self._explore, orders.windows, linear, _Size()), is_linear=True),
            _Move(
                "linear failures", 3.0, partial(self._explore, orders.around_failures, linear, _Size()), is_linear=True
            ),
            _Move("linear scattered", 1.5, partial(self._explore, orders.scattered, linear, _Size()), is_linear=True),
            _Move("cores windows", 0.8, partial(self._explore, orders.windows, cores, _Size())),
            _Move("cores failures", 0.7, partial(self._explore, orders.around_failures, cores, _Size())),
            _Move("cores scattered", 0.5, partial(self._explore, orders.scattered, cores, _Size())),
            _Move("linear", 1.0, self._search_whole, is_linear=True),
        ]

    def run(self) -> Turns:
        task, guided, adopted = self._task, self._guided, None
        while not task.best.closed:
            if (known := task.best.assignment) is not None and known is not adopted:
                yield from guided.adopt(adopted := known)
            move = min(self._moves, key=lambda move: move.due)
            if move.is_linear and self._linear is None:  # No one move is to pay for this.
                yield from self._load_linear_search()
                continue
            saved = task.report.saved
            work = yield from counted(move.play())
            for other in self._moves:
                other.credit *= math.exp(-1 / _CREDIT_MOVES)
            if task.report.saved > saved:
                move.credit = min(move.credit + 1, _MOST_CREDIT)
                self._conflicts = max(_LEAST_CONFLICTS, self._conflicts * 3 // 4)
                task.report.statistics[move.name] = task.report.statistics.get(move.name, 0) + 1
            else:
                self._conflicts += _CONFLICTS_PER_FAILURE
            move.due += work / (move.share * (1 + move.credit))
            if task.turn.expired():
                yield

    def _explore(
        self,
        order: Callable[[Assignment], Literals],
        solve: Callable[[Literals], Generator[None, None, bool]],
        size: _Size,
    ) -> Turns:
        """Large-neighbourhood search: fixes literals until propagation leaves few variables open, and solves those."""
        oracle, literals = self._guided.oracle, order(self._guided.assignment)
        spared = 0
        if self._digits is not None and self._random.random() < _SPARING_DIGITS:
            literals, spared = literals[~self._digits[np.abs(literals) - 1]], int(np.count_nonzero(self._digits))
        count = oracle.assume_until(literals, spared + int(size.share * (oracle.variables - spared)))
        size.adapt((yield from solve(literals[:count])))

    def _search_whole(self) -> Turns:
        yield from self._by_linear_search(NO_LITERALS, _WHOLE_FORMULA_FACTOR)

    def _load_linear_search(self) -> Turns:
        task = self._task
        self._linear = LinearSearch(task, (yield from load(task.problem, lambda: task.turn, task.best.witness)))
        if self._digits is None:  # Cores over digits would hide that a number has a cost.
            yield from self._linear.boost()

    def _by_linear_search(self, fixed: Literals, effort: int = 1) -> Generator[None, None, bool]:
        assert self._linear is not None
        guided, cutoff = self._guided, self._task.best.cutoff
        failures = guided.open_failures() if effort == 1 else NO_LITERALS
        finished = yield from self._linear.improve(guided.assignment, fixed, effort * self._conflicts)
        if finished and len(failures) and self._task.best.cutoff == cutoff:
            # Nothing here is cheaper. A failure that moves elsewhere at no cost makes later neighbourhoods new ones.
            mended = np.append(fixed, self._random.choice(failures))
            if (found := (yield from self._linear.match(guided.assignment, mended, self._conflicts))) is not None:
                yield from guided.adopt(found)
        return finished

    def _by_cores(self, fixed: Literals) -> Generator[None, None, bool]:
        values = self._guided.oracle.values()[: self._task.cnf.variables]
        found, finished = yield from complete(self._task, self._guided.assignment, values, 2 * self._conflicts)
        yield from self._guided.adopt(found)
        return finished
