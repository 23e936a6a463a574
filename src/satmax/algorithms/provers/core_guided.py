"""OLL on the SAT oracle: each set of soft clauses that cannot all hold raises the bound."""

from contextlib import closing

import numpy as np

from satmax.base.arrays import Assignment
from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.loading import NO_LITERALS, load
from satmax.oracle.refutation import Refutation

# The work on a refutation, to that on cores: alone, and for the members of a team in turn.
_REFUTING_RATIO = 1.0
_TEAM_RATIOS = (0.5, 3.0, 1.0)
# New phases undo the call in progress, so the oracle's work grows by this factor between two of them.
_GUIDE_SPACING = 2


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    cnf, best = task.cnf, task.best
    oracle, selectors, weights = yield from load(cnf, lambda: task.turn, best.witness)

    def offer(model: Assignment) -> None:
        task.offer(model[: cnf.variables])

    def known_cost() -> int | None:
        # Over numbers, `bisection` does the same with a row for the cost.
        return best.cutoff if best.cutoff <= cnf.total and not (cnf.rows and cnf.rows.has_numbers) else None

    search = CoreSearch(oracle, lambda: task.turn, offer)
    ratio = _REFUTING_RATIO if task.team.size == 1 else _TEAM_RATIOS[task.member % len(_TEAM_RATIOS)]
    refutation = Refutation(oracle, search.objective, lambda: task.turn, known_cost, offer, ratio)
    exchange, guide, guided_at = _Exchange(task, search), None, 0
    order = np.random.default_rng(task.seed).permutation(len(selectors)) if task.member else slice(None)
    search.objective.add(selectors[order].tolist(), weights[order].tolist())
    search.objective.harden(best.cutoff)
    search.merge_exclusive_selectors(task.limit)
    with closing(search.run(lambda: best.cutoff, refutation.take_turn)) as turns:
        for _ in turns:
            task.report.statistics.update(cores=search.cores, conflicts=oracle.conflicts)
            task.prove(search.proved(cnf.total + 1))
            exchange.give()
            yield
            exchange.take()
            is_due = oracle.work >= _GUIDE_SPACING * guided_at and best.finder != task.name
            if is_due and best.assignment is not None and best.assignment is not guide:
                guide, guided_at = best.assignment, oracle.work
                oracle.set_phases(guide, NO_LITERALS, False)
    task.prove(search.proved(cnf.total + 1))


class _Exchange:
    """Takes what other engines have fixed, and trades short clauses with the team. All hold below the cutoff."""

    def __init__(self, task: Task, search: CoreSearch) -> None:
        self._task, self._oracle, self._objective = task, search.oracle, search.objective
        self._fixed = 0
        self._inbox: list[int] = []
        if task.team.size > 1:
            self._oracle.exported_variables = self._oracle.variables  # Every member has loaded the same.
            with task.team.lock:
                task.team.shared = [*(task.team.shared or ()), self._inbox]

    def give(self) -> None:
        if clauses := self._oracle.take_exports():
            with self._task.team.lock:
                for inbox in self._task.team.shared:
                    inbox += () if inbox is self._inbox else clauses

    def take(self) -> None:
        best = self._task.best
        with self._task.team.lock:
            clauses, self._inbox[:] = self._inbox[:], []
        with best.lock:
            news, cutoff = best.fixed[self._fixed :], best.cutoff
        self._objective.confine(news, cutoff, "another engine's fixing")
        self._fixed += len(news)
        if clauses:
            self._objective.hold_below(cutoff)
            self._oracle.add_clauses(clauses)
