"""The best assignment and bound of one re-solve, as its steps improve them."""

import math
import time
from collections.abc import Callable

import numpy as np

from satmax.api.watching import Watcher
from satmax.base.arrays import Assignment, Indices
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError
from satmax.problem.formula import Formula, store_of
from satmax.problem.result import Progress, Result, Status
from satmax.problem.stop_reason import StopReason
from satmax.problem.store import Evaluation
from satmax.problem.weights import Number, unscale


class State:
    """In the formula's units. An infinite bound means infeasible."""

    def __init__(
        self,
        formula: Formula,
        evaluate: Callable[[Assignment], Evaluation],
        assumed: list[int],
        started: float,
        limit: Budget,
        watcher: Watcher | None,
    ) -> None:
        self.assumed, self.started, self.limit, self.watcher = assumed, started, limit, watcher
        self.variables = max(formula.variables, max(map(abs, assumed), default=0))
        self.assignment: Assignment | None = None
        self.cost: float = math.inf
        self.bound: float = -store_of(formula).negative_units
        self.portfolio: Result | None = None
        self.reason: StopReason | None = None  # The gap or the target, once one is reached.
        self._formula, self._evaluate = formula, evaluate
        self._violated: Indices | None = None
        self._history: list[Progress] = []
        self._shown: Number | None = None  # The last cost that `on_solution` saw.

    @property
    def closed(self) -> bool:
        return self.bound >= self.cost

    @property
    def is_over(self) -> bool:
        return self.closed or self.reason is not None

    def offer(self, values: Assignment, engine: str) -> bool:
        """Evaluates on the user's own constraints, with missing variables false. Says whether the solve is over."""
        assignment = np.zeros(self.variables, np.bool_)
        assignment[: len(values)] = values[: self.variables]
        for literal in self.assumed:
            assignment[abs(literal) - 1] = literal > 0
        cost, violated, broken = self._evaluate(assignment)
        if cost < self.cost and not len(broken) and all(assignment[abs(at) - 1] == (at > 0) for at in self.assumed):
            self.assignment, self.cost, self._violated = assignment, cost, violated
            self._changed(engine)
            if self.watcher is not None and self.watcher.on_solution is not None:
                self.show(self.result(None))
        return self.is_over

    def prove(self, bound: float, engine: str) -> bool:
        """Says whether the solve is over."""
        if bound > self.bound:
            self.bound = bound
            self._changed(engine)
        return self.is_over

    def relay(self, progress: Progress) -> None:
        """Adds a step to the history, unless it is no news."""
        if self._history:
            last = self._history[-1]
            if progress.lower_bound < last.lower_bound or progress[1:3] == last[1:3]:
                return
        self._history.append(progress)
        if self.watcher is not None and self.watcher.on_progress is not None:
            self.watcher.on_progress(progress)

    def show(self, result: Result) -> None:
        """Passes a result to `on_solution`, unless it is no news."""
        assert self.watcher is not None and self.watcher.on_solution is not None and result.cost is not None
        if self._shown is None or result.cost < self._shown:
            self._shown = result.cost
            self.watcher.on_solution(result)

    def result(self, reason: StopReason | None) -> Result:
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
            stop_reason=reason,
            work=self.limit.meter.units if self.portfolio is None else self.portfolio.work,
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
            self.relay(step := Progress(time.monotonic() - self.started, self._number(self.cost), bound, engine))
            if self.watcher is not None and self.watcher.judge is not None:
                self.reason = self.reason or self.watcher.judge(step, lambda: self.result(None))
