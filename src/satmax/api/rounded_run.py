"""One solve of a formula whose weights the engines take only rounded."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from satmax.api.run import Run, checked_initial
from satmax.api.watching import Judge
from satmax.base.arrays import Assignment, Indices, float_below
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError
from satmax.base.work import spend
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula, formula_over, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.result import Progress, Result, Status
from satmax.problem.rows import Rows
from satmax.problem.stop_reason import StopReason
from satmax.problem.store import Store
from satmax.problem.weights import unscale
from satmax.views.coarse_weights import capped, coarsened, least_cost, lightest_weight, restated, tolerance

if TYPE_CHECKING:
    from satmax.api.certificate import ProofRequest

# Starting again loses what the engines have learnt, so it must make the weights at least this many times as fine.
_LEAST_GAIN = 2**10
_WORK_PER_STAGE, _TICKS_PER_CLAUSE = 0.001, 50


class RoundedRun:
    """Like `Run`, in stages. Each is a `Run` on rounded weights, whose assignments are judged by the user's own.

    Another stage follows when the best cost shows that the heaviest weights can be capped, which leaves more digits
    for the rest. After a proof, one follows while the error is above the tolerance: first with the rounding turned
    against the best assignment, which keeps the formula's structure, and then with the remainders as the weights.
    A certified run has only the first stage, whose rounded weights its proof is about.
    """

    def __init__(
        self,
        formula: Formula,
        settings: Settings,
        initial: Assignment | Iterable[int] | None = None,
        assumptions: Iterable[int] = (),
        started: float | None = None,
        judge: Judge | None = None,
        spent: float = 0.0,
        proof: "ProofRequest | None" = None,
    ) -> None:
        self._started = time.monotonic() if started is None else started
        self._settings, self._assumed, self._judge = settings, checked_literals(assumptions), judge
        self._proof = proof
        self._own = own = store_of(formula).copy()
        own.declare(max(map(abs, self._assumed), default=0) + len(own.hidden))
        self._variables = own.variables - len(own.hidden)
        self._lock, self._is_stopped, self.interrupted = threading.RLock(), False, False
        self._history: list[Progress] = []
        self._notes: list[str] = []
        self._unseen: deque[Result] | None = None  # Better assignments that `on_solution` has yet to get.
        self._assignment: Assignment | None = None  # The best, with the present stage's further variables.
        self._seen: Assignment | None = None  # The last that was judged.
        self._violated: Indices | None = None
        self._cost: int | None = None
        self._bound, self._tolerance = least_cost(own), tolerance(own)
        self._reason: StopReason | None = None  # The judge's.
        self._begin(own, 0, None if initial is None else checked_initial(initial, self._variables), spent)

    def execute(
        self,
        on_progress: Callable[[Progress], object] | None = None,
        wanted: Budget | None = None,
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        told = 0
        if on_solution is not None:
            self._unseen = deque([] if self._cost is None else [self._result_from(self._latest)])

        def tell(_: object = None) -> None:
            nonlocal told
            while on_progress is not None and told < len(self._history):
                told += 1
                on_progress(self._history[told - 1])
            while on_solution is not None and self._unseen:
                on_solution(self._unseen.popleft())

        while True:
            last = self._run.execute(tell, wanted)
            self.interrupted = self._run.interrupted
            if not self._go_on(last):
                tell()
                return self._result_from(last)

    def stop(self) -> None:
        self._is_stopped = True
        self._run.stop()

    def result(self) -> Result:
        return self._result_from(self._run.result())

    def _result_from(self, last: Result) -> Result:
        """The user's result, given the present stage's."""
        with self._lock:
            cost, bound, scale, total = self._cost, self._bound, self._own.scale, self._own.total_units
            if cost is None:
                status = last.status if last.assignment is None else Status.UNKNOWN
            elif last.lower_bound is None:
                raise ContradictionError("the rounded formula was refuted, though an assignment is known")
            else:
                status = Status.OPTIMAL if self._is_settled() else Status.FEASIBLE
            is_bounded, reason = status is not Status.INFEASIBLE, last.stop_reason
            error = cost - bound if cost is not None and status is Status.OPTIMAL else self._coarse.error
            if reason in (StopReason.FINISHED, StopReason.PROOF) and status is Status.FEASIBLE:
                reason = self._reason or (StopReason.INTERRUPT if self._is_stopped else StopReason.FINISHED)
            return replace(
                last,
                status=status,
                cost=None if cost is None else unscale(cost, scale),
                lower_bound=unscale(bound, scale) if is_bounded else None,
                value=None if cost is None else unscale(total - cost, scale),
                upper_bound=unscale(total - bound, scale) if is_bounded else None,
                stop_reason=reason and (StopReason.PROOF if status is Status.OPTIMAL else reason),
                rounding_error=unscale(error, scale) if error and is_bounded else 0,
                assignment=None if self._assignment is None else self._assignment[: self._variables],
                expectation=self._expectation(last),
                history=tuple(self._history),
                notes=(*self._notes, *last.notes),
                _violated=self._violated,
            )

    def _begin(
        self, store: Store, constant: int, start: Assignment | None, spent: float, directed: bool = False
    ) -> None:
        """The store's least cost plus the constant is the user's least cost."""
        coarse, self._is_directed = coarsened(store, start if directed else None), directed
        if coarse.store.scale != 1:
            coarse = coarse._replace(store=coarse.store.copy())
            coarse.store.scale = 1
        with self._lock:
            self._store, self._constant, self._coarse = store, constant, coarse
            self._least = least_cost(store) + constant
            if self._assignment is not None:
                self._assignment = start
        formula, settings = formula_over(coarse.store), self._settings
        remark = f"the cost is at least (the objective * {coarse.step} + {coarse.constant}) / {store.scale}"
        proof = self._proof and self._proof._replace(remark=remark)
        self._run = Run(formula, settings, start, self._assumed, self._started, None, self._take_news, spent, proof)
        if self._is_stopped:
            self._run.stop()

    def _go_on(self, last: Result) -> bool:
        """Begins the next stage, if there is one."""
        is_over = self._is_stopped or self._reason or last.stop_reason not in (StopReason.PROOF, StopReason.FINISHED)
        if is_over or self._proof or self._assignment is None or self._is_settled():
            return False
        method, is_proved, directed = self._settings.method, last.status is Status.OPTIMAL, False
        store, constant, start = self._store, 0, self._assignment
        if (method == "auto" or is_proved) and (cap := self._cap()) is not None:
            store, constant = capped(store, cap)
        elif is_proved and not self._is_directed and self._coarse.error * _LEAST_GAIN < lightest_weight(store):
            directed = True
        elif is_proved and Rows in METHODS[method].engine.takes:
            assert isinstance(last.lower_bound, int)
            store, constant, start = restated(store, self._coarse, last.lower_bound, start)
        else:
            return False
        self._notes += last.notes
        self._begin(store, self._constant + constant, start, last.work + _WORK_PER_STAGE, directed)
        return True

    def _is_settled(self) -> bool:
        return self._cost is not None and self._cost - self._bound <= self._tolerance

    def _cap(self) -> int | None:
        """A weight that no assignment as good as the best one pays, if capping there is worth a new stage."""
        if self._cost is None or not self._coarse.error or self._proof:
            return None
        cap, coarse = self._cost - self._least + 1, self._coarse
        total = coarse.step * (coarse.store.positive_units + coarse.store.negative_units)
        return cap if cap * self._store.soft_count * _LEAST_GAIN <= total else None

    def _take_news(self, step: Progress, snapshot: Callable[[], Result]) -> StopReason | None:
        """Judges a step of the stage in the user's weights."""
        last = self._latest = snapshot()
        with self._lock:
            before = self._cost, self._bound
            if last.assignment is not None and last.assignment is not self._seen:
                self._seen = last.assignment
                spend(_TICKS_PER_CLAUSE * self._own.soft_count)
                cost, violated, broken = self._own.evaluate(last.assignment[: self._variables])
                if len(broken):
                    raise ContradictionError("the best assignment failed its recheck on the original formula")
                if self._cost is None or cost < self._cost:
                    self._assignment, self._cost, self._violated = last.assignment, cost, violated
            self._bound = max(self._bound, self._coarse.least(int(step.lower_bound)) + self._constant)
            if self._cost is not None and self._cost < self._bound:
                raise ContradictionError("the bound from the rounded weights is above a known cost")
            if (self._cost, self._bound) != before:
                best = None if self._cost is None else unscale(self._cost, self._own.scale)
                self._history.append(
                    step := step._replace(cost=best, lower_bound=unscale(self._bound, self._own.scale))
                )
                if self._cost != before[0] and self._unseen is not None:
                    self._unseen.append(self._result_from(last))
                if self._judge is not None:
                    self._reason = self._judge(step, lambda: self._result_from(last))
            is_outdated = self._settings.method == "auto" and self._cap() is not None
            return self._reason or (StopReason.FINISHED if is_outdated or self._is_settled() else None)

    def _expectation(self, last: Result) -> float | None:
        if last.expectation is None or self._store is not self._own:
            return None
        coarse = self._coarse
        cost = (coarse.store.total_units - Fraction(last.expectation)) * coarse.step + coarse.constant + coarse.error
        return float_below((self._own.total_units - cost) / self._own.scale)
