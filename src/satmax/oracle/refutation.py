"""Between cores, asks outright for a model below the cutoff, on the objective that the cores have left.

Once the cutoff is the optimum, one refutation is often several times shorter than the cores that remain, each of which
has to be found, shrunk and counted. It proves nothing until it ends, so the two take turns and share what they learn.
"""

from satmax.base.parameters import COST
from satmax.base.work import spend
from satmax.oracle.cost_search import CostSearch
from satmax.oracle.teamwork import Teamwork
from satmax.search.task import Task, Turns


class Refutation:
    def __init__(self, task: Task, teamwork: Teamwork) -> None:
        self._task, self._teamwork, self._search = task, teamwork, CostSearch(task, teamwork.oracle, teamwork.objective)
        self._work, self._bound, self._due_at = 0, 0, teamwork.oracle.work + COST.refuting_after

    def take_turn(self) -> Turns:
        """If it is due, and a cost is known. A refutation leaves the oracle without a model."""
        task, teamwork, search, oracle = self._task, self._teamwork, self._search, self._teamwork.oracle
        began, others = oracle.work, oracle.work - self._work
        if (
            others < self._due_at
            or task.best.cutoff > task.cnf.total
            or len(teamwork.objective.weights) > COST.most_selectors
        ):
            return
        self._due_at = int(COST.refuting_growth * others)
        rise, self._bound = teamwork.objective.bound - self._bound, teamwork.objective.bound
        gap = task.best.cutoff - self._bound
        if gap > COST.wide_gap * task.best.cutoff and rise > COST.brisk_rise * gap:
            return
        oracle.order_by_activity(True)
        while oracle.work < 2 * others:
            search.limit(task.best.cutoff)
            spend(20_000)
            found = yield from search.improve(COST.refuting_conflicts, call=teamwork.refute)
            if found is False or (found and search.is_stuck):
                break
            if task.turn.expired():
                yield
        search.lift_limit()
        self._work += oracle.work - began
