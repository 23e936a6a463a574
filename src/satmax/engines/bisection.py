"""Asks the oracle for a model below a target, with the limit on the cost propagated inside it.

A model lowers the cutoff, and a refutation raises the bound to the target. Targets halve the gap while calls are easy,
and otherwise ask for any gain, since all that is learnt then lasts. Cores say little about a cost that is a number,
such as the end of a schedule, and this does not need them.
"""

import itertools

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.oracle.loading import NO_LITERALS, add_units, decide, load
from satmax.oracle.objective import Objective
from satmax.problem.rows import Rows
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

_FIRST_CONFLICTS = 300
_GROWTH = 1.3


@engine(Rows, certifies=True)
def run(task: Task) -> Turns:
    cnf, best = task.cnf, task.best
    oracle, selectors, weights = yield from load(
        task.problem, lambda: task.turn, best.witness, proof := task.open_proof()
    )
    objective = Objective(oracle)
    objective.add(selectors.tolist(), weights.tolist())
    oracle.order_by_activity(True)
    conflicts, guard, reach = float(_FIRST_CONFLICTS), 0, 0.5
    for attempt in itertools.count():
        if best.closed:
            return
        cutoff, gap = best.cutoff, best.cutoff - 1 - best.bound
        # Every other call is bold: it aims near the bound, and the more so the more of them stall.
        is_bold = attempt % 2 == 1 and best.assignment is not None
        target = cutoff - int(gap * (1 - reach)) if is_bold else cutoff
        # A proof defines the guard by the cost, so there it cannot simply be made false.
        add_units(oracle, [-guard] if guard and proof is None else [])
        objective.limit_below(cutoff, guard := oracle.add_variables(1), cutoff - target)
        if best.assignment is not None:
            oracle.set_phases(best.assignment, selectors if attempt % 4 < 2 else NO_LITERALS, False)
        assumed = np.array([guard] * (target < cutoff), np.int32)
        satisfiable = yield from decide(oracle, assumed, lambda: task.turn, int(conflicts / (1 + 2 * is_bold)))
        task.report.statistics["conflicts"] = oracle.conflicts
        if satisfiable:
            model = oracle.model()[: cnf.variables]
            if not task.offer(model) and best.cutoff == cutoff:  # The gain was lost in the rounding of huge weights.
                clause = list({int(selector) for selector in _failed(oracle.model(), selectors)})
                if proof is not None:
                    proof.clause(clause)
                oracle.add_clauses([*clause, 0])
        elif satisfiable is False:
            claim = None if objective.ledger is None else objective.ledger.claim_against(guard)
            task.prove(target if oracle.core() else cutoff, claim)
        elif is_bold:
            reach /= 2
        else:
            conflicts *= _GROWTH
        if is_bold and satisfiable is not None:
            reach = min(0.5, reach * 1.5)
        if task.turn.expired():
            yield


def _failed(model: Assignment, selectors: Literals) -> Literals:
    failed: Literals = selectors[model[np.abs(selectors) - 1] != (selectors > 0)]
    return failed
