"""OLL on the SAT oracle: each set of soft clauses that cannot all hold raises the bound."""

from contextlib import closing

import numpy as np

from satmax.base.arrays import Assignment
from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.loading import NO_LITERALS, load
from satmax.oracle.refutation import Refutation
from satmax.oracle.teamwork import Teamwork

# The work on a refutation, to that on cores, for one oracle and for the members of a team in turn. Only a refutation
# can be shared out, so the first member keeps mostly to cores.
_REFUTING_RATIO, _REFUTING_RATIOS = 1.0, (0.3, 8.0, 8.0)
# New phases undo the call in progress, so the oracle's work grows by this factor between two of them.
_GUIDE_SPACING = 2


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    cnf, best = task.cnf, task.best
    oracle, selectors, weights = yield from load(cnf, lambda: task.turn, best.witness, task.open_proof())

    def offer(model: Assignment) -> None:
        task.offer(model[: cnf.variables])

    def prove() -> None:
        bound = search.proved(cnf.total + 1)
        task.prove(bound, search.claim() if bound > task.report.bound else None)

    def known_cost() -> int | None:
        # Over numbers, `bisection` does the same with a row for the cost.
        return best.cutoff if best.cutoff <= cnf.total and not (cnf.rows and cnf.rows.has_numbers) else None

    search = CoreSearch(oracle, lambda: task.turn, offer)
    teamwork = Teamwork(task, oracle, search.objective)
    ratio = _REFUTING_RATIO if task.team.size == 1 else _REFUTING_RATIOS[task.member % len(_REFUTING_RATIOS)]
    refutation = Refutation(oracle, search.objective, teamwork, lambda: task.turn, known_cost, offer, ratio)
    guide, guided_at = None, 0
    order = np.random.default_rng(task.seed).permutation(len(selectors)) if task.member else slice(None)
    search.objective.add(selectors[order].tolist(), weights[order].tolist())
    search.objective.harden(best.cutoff)
    search.merge_exclusive_selectors(task.limit)
    with closing(search.run(lambda: best.cutoff, refutation.take_turn)) as turns:
        for _ in turns:
            task.report.statistics.update(cores=search.cores, conflicts=oracle.conflicts)
            prove()
            teamwork.give()
            yield
            teamwork.take()
            is_due = oracle.work >= _GUIDE_SPACING * guided_at and best.finder != task.name
            if is_due and best.assignment is not None and best.assignment is not guide:
                guide, guided_at = best.assignment, oracle.work
                oracle.set_phases(guide, NO_LITERALS, False)
    prove()
