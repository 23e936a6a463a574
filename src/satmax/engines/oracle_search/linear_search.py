"""Asks the oracle for a model cheaper than the best, on the objective that a few cores leave (Loandra: Berg,
Demirovic and Stuckey 2019). The limit on the cost is propagated inside the oracle, so weights need no encoding."""

from collections.abc import Generator
from contextlib import closing

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.loading import Loaded, add_units, decide
from satmax.search.task import Task, Turns

_BOOSTING_WORK = 12 * 10**6
_BOOSTING_CORES = 1000


class LinearSearch:
    """Everything that its oracle learns holds for the assignments that cost no more than the cutoff."""

    def __init__(self, task: Task, loaded: Loaded) -> None:
        self._task, self._oracle = task, loaded.oracle
        self._cores = CoreSearch(loaded.oracle, lambda: task.turn, self._offer)
        self._objective = self._cores.objective
        self._objective.add(loaded.selectors.tolist(), loaded.weights.tolist())
        self._limited: tuple[int, int] | None = None  # The cutoff and the step of the limit in force.
        self._selectors = np.zeros(0, np.int32)
        self._guard = 0  # While this literal is assumed, a model must be cheaper, and gain the step on top.

    def boost(self) -> Turns:
        """Takes the cores that come cheaply."""
        self._cores.merge_exclusive_selectors(self._task.limit)
        with closing(self._cores.run(lambda: self._task.best.cutoff + 1)) as turns:
            for _ in turns:
                if self._oracle.work > _BOOSTING_WORK or self._cores.cores > _BOOSTING_CORES:
                    break
                yield
        self._objective.relax()
        self._oracle.order_by_activity(False)

    def improve(self, guide: Assignment, fixed: Literals, conflicts: int) -> Generator[None, None, bool]:
        """Lowers the cost while `fixed` holds, and says whether it reached the least that this allows.

        Gains go from coarse to fine: each success doubles the gain demanded, and a failure asks for any gain.
        """
        task, oracle, step = self._task, self._oracle, 0
        while not task.best.closed:
            cutoff = self._limit(step)
            oracle.set_phases(guide, self._selectors, True)
            satisfiable = yield from decide(
                oracle, np.append(fixed, np.int32(self._guard)), lambda: task.turn, conflicts
            )
            if satisfiable:
                guide = oracle.model()
                self._objective.look_behind(guide)
                if not self._offer(guide) and not self._objective.due and task.best.cutoff == cutoff:
                    return False  # The gain was lost in the rounding of huge weights.
                step = max(2 * step, cutoff - task.best.cutoff - 1)
            elif step:
                step = 0
            else:
                if satisfiable is False and set(oracle.core()) <= {self._guard}:
                    task.prove(cutoff)
                return satisfiable is False
            if task.turn.expired():
                yield
        return True

    def match(self, guide: Assignment, fixed: Literals, conflicts: int) -> Generator[None, None, Assignment | None]:
        """An assignment in which `fixed` holds. It costs no more than the cutoff, but for what the limit overlooks."""
        self._limit(0)
        self._oracle.set_phases(guide, self._selectors, True)
        if not (yield from decide(self._oracle, fixed, lambda: self._task.turn, conflicts)):
            return None
        self._objective.look_behind(model := self._oracle.model())
        return model[: self._task.cnf.variables]

    def _offer(self, model: Assignment) -> bool:
        return self._task.offer(model[: self._task.cnf.variables])

    def _limit(self, step: int) -> int:
        """Limits the cost to the cutoff, which it returns, and under the guard to more than `step` below it."""
        objective, oracle, cutoff = self._objective, self._oracle, self._task.best.cutoff
        if self._limited == (cutoff, step) and not objective.due:
            return cutoff
        self._limited = cutoff, step
        add_units(oracle, [-self._guard] if self._guard else [])
        self._guard = oracle.add_variables(1)
        self._selectors = objective.limit_below(cutoff + 1, self._guard, step + 1)
        return cutoff
