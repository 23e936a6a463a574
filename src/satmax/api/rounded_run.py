"""One solve of a formula whose weights the engines take only rounded."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from satmax.api.run import Run, checked_initial
from satmax.base.arrays import Assignment, Indices, float_below
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError
from satmax.portfolio.settings import Settings
from satmax.problem.coarse_weights import capped, coarsened, least_cost, restated
from satmax.problem.formula import Formula, formula_over, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.result import Progress, Result, Status
from satmax.problem.store import Store
from satmax.problem.weights import unscale

# Starting again loses what the engines have learnt, so it must make the weights at least this many times as fine.
_LEAST_GAIN = 2**10
# With decimal weights, each soft clause may add an error of the cost or the value, whichever is less, over this.
_PRECISION = 10**9


class RoundedRun:
    """Like `Run`, in stages. Each is a `Run` on rounded weights, whose assignments are judged by the user's own.

    Another stage follows when the best cost shows that the heaviest weights can be capped, which leaves more digits
    for the rest. After a proof, one follows if the error still matters, as any does to whole weights and priorities.
    """

    def __init__(
        self,
        formula: Formula,
        settings: Settings,
        initial: Assignment | Iterable[int] | None = None,
        assumptions: Iterable[int] = (),
        started: float | None = None,
    ) -> None:
        self._started = time.monotonic() if started is None else started
        self._settings, self._assumed = settings, checked_literals(assumptions)
        self._own = own = store_of(formula).copy()
        own.declare(max(map(abs, self._assumed), default=0) + len(own.hidden))
        self._variables = own.variables - len(own.hidden)
        self._lock, self._is_stopped, self.interrupted = threading.RLock(), False, False
        self._history: list[Progress] = []
        self._notes: list[str] = []
        self._assignment: Assignment | None = None  # The best, with the present stage's further variables.
        self._seen: Assignment | None = None  # The last that was judged.
        self._violated: Indices | None = None
        self._cost: int | None = None
        self._bound = least_cost(own)
        self._is_proved = False  # To within the rounding.
        self._begin(own, 0, None if initial is None else checked_initial(initial, self._variables, own))

    def execute(self, on_progress: Callable[[Progress], object] | None = None, wanted: Budget | None = None) -> Result:
        told = 0

        def tell(_: object = None) -> None:
            nonlocal told
            self._take_news()
            if self._settings.method == "auto" and self._cap() is not None:
                self._run.stop()
            while on_progress is not None and told < len(self._history):
                told += 1
                on_progress(self._history[told - 1])

        while True:
            last = self._run.execute(tell, wanted)
            self.interrupted = self._run.interrupted
            self._is_stopped |= wanted is not None and wanted.expired()
            tell()
            if not self._go_on(last):
                return self.result()

    def stop(self) -> None:
        self._is_stopped = True
        self._run.stop()

    def result(self) -> Result:
        with self._lock:
            last, cost, bound = self._take_news(), self._cost, self._bound
            scale, total = self._own.scale, self._own.total_units
            if cost is None:
                status = last.status
            else:
                status = Status.OPTIMAL if self._is_proved or cost == bound else Status.FEASIBLE
            is_bounded = status is not Status.INFEASIBLE
            error = cost - bound if cost is not None and status is Status.OPTIMAL else self._coarse.error
            return replace(
                last,
                status=status,
                cost=None if cost is None else unscale(cost, scale),
                lower_bound=unscale(bound, scale) if is_bounded else None,
                value=None if cost is None else unscale(total - cost, scale),
                upper_bound=unscale(total - bound, scale) if is_bounded else None,
                rounding_error=unscale(error, scale) if error and is_bounded else 0,
                assignment=None if self._assignment is None else self._assignment[: self._variables],
                expectation=self._expectation(last),
                history=tuple(self._history),
                notes=(*self._notes, *last.notes),
                _violated=self._violated,
            )

    def _begin(self, store: Store, constant: int, start: Assignment | None) -> None:
        """The store's least cost plus the constant is the user's least cost."""
        coarse = coarsened(store)
        if coarse.store.scale != 1:
            coarse = coarse._replace(store=coarse.store.copy())
            coarse.store.scale = 1
        run = Run(formula_over(coarse.store), self._settings, start, self._assumed, self._started)
        with self._lock:
            self._store, self._constant, self._coarse, self._run = store, constant, coarse, run
            self._least = least_cost(store) + constant
            if self._assignment is not None:
                self._assignment = start
        if self._is_stopped:
            run.stop()

    def _go_on(self, last: Result) -> bool:
        """Begins the next stage, if there is one."""
        seconds = math.inf if self._settings.time_limit is None else self._settings.time_limit
        is_over = self._is_stopped or self.interrupted or time.monotonic() >= self._started + seconds
        if is_over or self._assignment is None or self._cost == self._bound:
            return False
        is_auto, is_proved = self._settings.method == "auto", last.status is Status.OPTIMAL
        if (is_auto or is_proved) and (cap := self._cap()) is not None:
            (store, constant), start = capped(self._store, cap), self._assignment
        elif is_auto and is_proved and self._error_matters():
            assert isinstance(last.lower_bound, int)
            store, constant, start = restated(self._store, self._coarse, last.lower_bound, self._assignment)
        else:
            return False
        self._begin(store, self._constant + constant, start)
        self._notes += last.notes
        return True

    def _error_matters(self) -> bool:
        own, cost = self._own, self._cost or 0
        size = min(abs(cost), abs(own.total_units - cost))
        return own.scale == 1 or own.has_priorities or (cost - self._bound) * _PRECISION > size * own.soft_count

    def _cap(self) -> int | None:
        """A weight that no assignment as good as the best one pays, if capping there is worth a new stage."""
        if self._cost is None or not self._coarse.error:
            return None
        cap, coarse = self._cost - self._least + 1, self._coarse
        total = coarse.step * (coarse.store.positive_units + coarse.store.negative_units)
        return cap if cap * self._store.soft_count * _LEAST_GAIN <= total else None

    def _take_news(self) -> Result:
        """Judges the stage's best assignment and bound in the user's weights, and returns its own result."""
        with self._lock:
            last, engine = self._run.result(), None
            if last.assignment is not None and last.assignment is not self._seen:
                self._seen = last.assignment
                cost, violated, broken = self._own.evaluate(last.assignment[: self._variables])
                if len(broken):
                    raise ContradictionError("the best assignment failed its recheck on the original formula")
                if self._cost is None or cost < self._cost:
                    self._assignment, self._cost, self._violated = last.assignment, cost, violated
                    engine = self._run.best.finder
            if last.lower_bound is not None:
                bound = self._coarse.least(int(last.lower_bound)) + self._constant
                if bound > self._bound:
                    self._bound, engine = bound, engine or self._run.best.prover
            if self._cost is not None and (last.lower_bound is None or self._cost < self._bound):
                raise ContradictionError("the bound from the rounded weights is above a known cost")
            self._is_proved = last.status is Status.OPTIMAL
            if engine is not None:
                cost_now = None if self._cost is None else unscale(self._cost, self._own.scale)
                self._history.append(Progress(last.seconds, cost_now, unscale(self._bound, self._own.scale), engine))
            return last

    def _expectation(self, last: Result) -> float | None:
        if last.expectation is None or self._store is not self._own:
            return None
        coarse = self._coarse
        cost = (coarse.store.total_units - Fraction(last.expectation)) * coarse.step + coarse.constant + coarse.error
        return float_below((self._own.total_units - cost) / self._own.scale)
