"""Linear search on the objective that a few cores leave (Loandra: Berg, Demirovic and Stuckey 2019)."""

from collections.abc import Generator
from contextlib import closing

from satmax.base.arrays import Assignment, Literals
from satmax.base.parameters import COST
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.cost_search import CostSearch
from satmax.oracle.loading import Loaded, decide
from satmax.search.task import Task, Turns


class LinearSearch:
    """Everything that its oracle learns holds for the assignments that cost no more than the cutoff."""

    def __init__(self, task: Task, loaded: Loaded) -> None:
        self._task, self._oracle = task, loaded.oracle
        self._cores = CoreSearch(
            loaded.oracle, lambda: task.turn, lambda model: task.offer(model[: task.cnf.variables])
        )
        self._objective = self._cores.objective
        self._objective.add(loaded.selectors.tolist(), loaded.weights.tolist())
        self._search = CostSearch(task, loaded.oracle, self._objective)

    def boost(self) -> Turns:
        """Takes the cores that come cheaply."""
        self._cores.merge_exclusive_selectors(self._task.limit)
        with closing(self._cores.run(lambda: self._task.best.cutoff + 1)) as turns:
            for _ in turns:
                if self._oracle.work > COST.boosting_work or self._cores.cores > COST.boosting_cores:
                    break
                yield
        self._objective.relax()
        self._oracle.order_by_activity(False)

    def improve(self, guide: Assignment, fixed: Literals, conflicts: int) -> Generator[None, None, bool]:
        """Lowers the cost while `fixed` holds, and says whether it reached the least that this allows.

        Gains go from coarse to fine: each success doubles the gain demanded, and a failure asks for any gain.
        """
        task, search, step = self._task, self._search, 0
        while not task.best.closed:
            cutoff = self._limit(guide, step)
            if found := (yield from search.improve(conflicts, fixed)):
                if search.is_stuck:
                    return False
                guide, step = self._oracle.model(), max(2 * step, cutoff - task.best.cutoff - 1)
            elif not step:
                return found is False
            else:
                step = 0
            if task.turn.expired():
                yield
        return True

    def match(self, guide: Assignment, fixed: Literals, conflicts: int) -> Generator[None, None, Assignment | None]:
        """An assignment in which `fixed` holds. It costs no more than the cutoff, but for what the limit overlooks."""
        self._limit(guide, 0)
        found = yield from decide(self._oracle, fixed, lambda: self._task.turn, conflicts)
        return self._search.model()[: self._task.cnf.variables] if found else None

    def _limit(self, guide: Assignment, step: int) -> int:
        """Allows the cutoff, which it returns, and aims at more than `step` below it."""
        self._search.limit((cutoff := self._task.best.cutoff) + 1, cutoff - step)
        self._oracle.set_phases(guide, self._search.selectors, True)
        return cutoff
