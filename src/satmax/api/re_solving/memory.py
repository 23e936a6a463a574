"""Re-solving: first the last answer, then the kept cores, and the whole portfolio if those do not settle it soon."""

import math
import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

import numpy as np

from satmax.api.re_solving.kept_cores import KeptCores
from satmax.api.re_solving.time_account import Account
from satmax.api.run import Run, checked_initial
from satmax.api.running import AnyRun, prepare_run
from satmax.base.arrays import Assignment, Indices
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula, store_of
from satmax.problem.result import Progress, Result, Status
from satmax.problem.weights import Number, unscale

_MOST_OF_TIME_LIMIT = 0.2


class Stop:
    """Lets any thread end a solve, before it starts or while it runs."""

    def __init__(self) -> None:
        self.flag = bytearray(1)
        self.by_keyboard = False
        self.run: AnyRun | None = None

    def request(self) -> None:
        self.flag[0] = 1
        if (run := self.run) is not None:
            run.stop()


class Memory:
    """What the solves of one growing formula have learnt."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.assignment: Assignment | None = None  # The last one returned.
        self._scale = store_of(formula).scale
        self._cores: KeptCores | None = None
        # A bound without assumptions, in units above the least conceivable cost, so that no new clause can break it.
        self._excess: float = 0
        self._account = Account()

    def fork(self) -> "Memory":
        """The bound and the assignment, for a copy of the formula."""
        twin = Memory(self.formula.copy())
        twin.assignment, twin._scale, twin._excess = self.assignment, self._scale, self._excess
        return twin

    def solve(
        self,
        settings: Settings,
        stop: Stop,
        assumed: list[int],
        initial: Assignment | Iterable[int] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        started: float | None = None,
    ) -> Result:
        formula = self.formula
        if store_of(formula).is_wide:
            return self._solve_rounded(settings, stop, assumed, initial, on_progress, started)
        if store_of(formula).scale != self._scale:
            self._excess *= store_of(formula).scale // self._scale
            self._scale, self._cores = store_of(formula).scale, None
        state = _State(formula, assumed, time.monotonic() if started is None else started, on_progress)
        state.prove(self._excess - store_of(formula).negative_units, "kept")
        if self.assignment is not None:
            state.offer(self.assignment, "kept")
        guide = None if initial is None else checked_initial(initial, state.variables, store_of(formula))
        if guide is not None:
            state.offer(guide, "initial")
        try:
            if not state.closed and not stop.flag[0] and self._account.allowance:
                self._search_cores(state, settings, stop, guide)
            if not state.closed and not stop.flag[0]:
                self._run_portfolio(state, settings, stop)
        except KeyboardInterrupt:
            stop.by_keyboard = True
        if state.assignment is None and not formula.hard_count:  # Even a solve that was stopped at once has an answer.
            state.offer(np.zeros(0, np.bool_), "all false")
        if not assumed:
            self._excess = state.bound + store_of(formula).negative_units
        if state.assignment is not None:
            self.assignment = state.assignment.copy()
        return state.result()

    def _solve_rounded(
        self,
        settings: Settings,
        stop: Stop,
        assumed: list[int],
        initial: Assignment | Iterable[int] | None,
        on_progress: Callable[[Progress], object] | None,
        started: float | None,
    ) -> Result:
        """Each new clause may change the rounding, so only the assignment is kept."""
        if initial is None and self.assignment is not None:
            initial = self.assignment[: self.formula.variables]
        stop.run = run = prepare_run(self.formula, settings, initial, assumed, started)
        try:
            if stop.flag[0]:
                run.stop()
            result = run.execute(on_progress)
        except KeyboardInterrupt:
            result, run.interrupted = run.result(), True
        finally:
            stop.run = None
        stop.by_keyboard = run.interrupted
        if result.assignment is not None:
            self.assignment = result.assignment.copy()
        return result

    def _search_cores(self, state: "_State", settings: Settings, stop: Stop, guide: Assignment | None) -> None:
        seconds = math.inf if settings.time_limit is None else settings.time_limit
        begun, limit = time.monotonic(), Budget(state.started + seconds, stop.flag)
        limit = limit.within(min(self._account.allowance, _MOST_OF_TIME_LIMIT * seconds))
        if self._cores is None or self._cores.worn_out:
            self._cores, guide = KeptCores(self.formula), self.assignment if guide is None else guide
        # An exception can leave the cores half updated, so they are kept only if none comes.
        cores, self._cores = self._cores, None
        offer, prove = partial(state.offer, engine="kept cores"), partial(state.prove, engine="kept cores")
        if cores.search(state.assumed, guide, limit, offer, prove):
            prove(math.inf)
        self._cores = cores
        self._account.cores_ran(time.monotonic() - begun, state.closed)

    def _run_portfolio(self, state: "_State", settings: Settings, stop: Stop) -> None:
        begun = time.monotonic()
        stop.run = run = Run(self.formula, settings, state.assignment, state.assumed, state.started)
        try:
            if not run.form.contradiction:
                run.best.prove(int(state.bound) - run.form.offset, "kept")
            if stop.flag[0]:
                run.stop()
            result = run.execute(state.relay)
        except KeyboardInterrupt:  # It came just outside the run's own wait.
            result, run.interrupted = run.result(), True
        finally:
            stop.run = None
        if result.assignment is not None:
            state.offer(result.assignment, run.best.finder)
        bound = math.inf if result.lower_bound is None else int(Fraction(result.lower_bound) * self._scale)
        state.prove(bound, run.best.prover)
        state.portfolio, stop.by_keyboard = result, run.interrupted
        self._account.portfolio_ran(time.monotonic() - begun)


class _State:
    """The best assignment and bound of one solve, in the formula's units. An infinite bound means infeasible."""

    def __init__(
        self, formula: Formula, assumed: list[int], started: float, on_progress: Callable[[Progress], object] | None
    ) -> None:
        self.assumed, self.started = assumed, started
        self.variables = max(formula.variables, max(map(abs, assumed), default=0))
        self.assignment: Assignment | None = None
        self.cost: float = math.inf
        self.bound: float = -store_of(formula).negative_units
        self.portfolio: Result | None = None
        self._formula = formula
        self._violated: Indices | None = None
        self._history: list[Progress] = []
        self._on_progress = on_progress

    @property
    def closed(self) -> bool:
        return self.bound >= self.cost

    def offer(self, values: Assignment, engine: str) -> bool:
        """Evaluates on the user's own constraints, with missing variables false. Says whether the solve is over."""
        assignment = np.zeros(self.variables, np.bool_)
        assignment[: len(values)] = values[: self.variables]
        for literal in self.assumed:
            assignment[abs(literal) - 1] = literal > 0
        cost, violated, broken = store_of(self._formula).evaluate(assignment)
        if cost < self.cost and not len(broken) and all(assignment[abs(at) - 1] == (at > 0) for at in self.assumed):
            self.assignment, self.cost, self._violated = assignment, cost, violated
            self._changed(engine)
        return self.closed

    def prove(self, bound: float, engine: str) -> bool:
        """Says whether the solve is over."""
        if bound > self.bound:
            self.bound = bound
            self._changed(engine)
        return self.closed

    def relay(self, progress: Progress) -> None:
        """Adds a step to the history, unless it is no news."""
        if self._history:
            last = self._history[-1]
            if progress.lower_bound < last.lower_bound or progress[1:3] == last[1:3]:
                return
        self._history.append(progress)
        if self._on_progress is not None:
            self._on_progress(progress)

    def result(self) -> Result:
        if self.assignment is None:
            status = Status.INFEASIBLE if self.closed else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if self.closed else Status.FEASIBLE
        total = store_of(self._formula).total_units
        return Result(
            status=status,
            cost=self._number(self.cost),
            lower_bound=self._number(self.bound),
            value=None if self.assignment is None else self._number(total - self.cost),
            upper_bound=None if status is Status.INFEASIBLE else self._number(total - self.bound),
            assignment=self.assignment,
            method="auto",
            seconds=time.monotonic() - self.started,
            history=tuple(self._history),
            notes=() if self.portfolio is None else self.portfolio.notes,
            statistics={} if self.portfolio is None else self.portfolio.statistics,
            _violated=self._violated,
        )

    def _number(self, units: float) -> Number | None:
        return None if units == math.inf else unscale(int(units), store_of(self._formula).scale)

    def _changed(self, engine: str) -> None:
        if self.cost < self.bound:
            raise ContradictionError(f"after {engine}, the cost {self.cost} is below the bound {self.bound}")
        if (bound := self._number(self.bound)) is not None:
            self.relay(Progress(time.monotonic() - self.started, self._number(self.cost), bound, engine))
