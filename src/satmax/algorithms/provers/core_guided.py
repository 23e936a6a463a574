"""OLL on the SAT oracle: each set of soft clauses that cannot all hold raises the bound."""

from contextlib import closing

from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.loading import NO_LITERALS, load


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    cnf, best = task.cnf, task.best
    oracle, selectors, weights = yield from load(cnf, lambda: task.turn, best.witness)
    search = CoreSearch(oracle, lambda: task.turn, lambda model: task.offer(model[: cnf.variables]))
    search.objective.add(selectors.tolist(), weights.tolist())
    search.objective.harden(best.cutoff)
    search.merge_exclusive_selectors(task.limit)
    guide, fixed = None, 0
    with closing(search.run(lambda: best.cutoff)) as turns:
        for _ in turns:
            task.report.statistics.update(cores=search.cores, conflicts=oracle.conflicts)
            task.prove(search.proved(cnf.total + 1))
            yield
            with best.lock:
                news, cutoff = best.fixed[fixed:], best.cutoff
            search.objective.confine(news, cutoff, "another engine's fixing")
            fixed += len(news)
            if best.assignment is not None and best.assignment is not guide and best.finder != task.name:
                guide = best.assignment
                oracle.set_phases(guide, NO_LITERALS, False)
    task.prove(search.proved(cnf.total + 1))
