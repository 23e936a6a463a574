"""Goemans and Williamson's algorithms from the linear relaxation (1994), as in Hori and Asano's section 4."""

from fractions import Fraction

import numpy as np

from satmax.base.arrays import float_below
from satmax.problem.cnf import Cnf
from satmax.relax.linear.clause_lp import proved_bound, relax
from satmax.relax.rounding import flows
from satmax.relax.rounding.functions import probabilities
from satmax.relax.rounding.probabilities import (
    RandomAssignment,
    budget_before_rounding,
    fair_guarantee,
    objection,
    offer_rounded,
    round_assignment,
)
from satmax.search.engine import engine
from satmax.search.task import Kind, Task, Turns

_THREE_QUARTERS = Fraction(3, 4)
# Just below 1 - 1/e, which the coefficients of `lp` approach from above.
_LIMIT_OF_LP = Fraction(6321, 10000)
_LONGEST_WORKED_OUT = 64


@engine(objection=objection)
def run(task: Task) -> Turns:
    cnf = task.cnf
    relaxed = relax(cnf, budget_before_rounding(task))
    candidates = [probabilities(task.name, relaxed.point)]
    if task.name == "lp-best":
        candidates.append(RandomAssignment.fair(cnf.variables))
    outcomes = [round_assignment(cnf, chances, task.options, task.seed, task.limit) for chances in candidates]
    best = min(outcomes, key=lambda outcome: cnf.cost(outcome.assignment) or 0)
    expected = [outcome.expected_cost for outcome in outcomes if outcome.expected_cost is not None]
    offer_rounded(task, best._replace(expected_cost=min(expected, default=None)), None)
    if task.limit.expired():
        return
    task.prove(bound := proved_bound(cnf, relaxed.duals))

    # The solver works to a tolerance, so the guarantee is checked against the proved bound before it is claimed.
    if relaxed.solved and best.meets_expectation and (ratio := guarantee(task.name, cnf, task.kind)) is not None:
        total = cnf.total // 2 if task.kind == "nae" else cnf.total
        if total - (task.best.cost or 0) >= ratio * (total - bound):
            task.report.guarantee = float_below(ratio)
        else:
            _secure(task, ratio)
    yield


def coefficient(method: str, length: int) -> Fraction:
    """A clause of this length holds with a probability of at least this times its value z in the relaxation."""
    if method == "lp-f3" and length > 1:
        length = min(length, _LONGEST_WORKED_OUT)  # The coefficients rise with the length.
        # The worst cases have one y at 2/3 and the others equal, or all equal.
        uneven = (_THREE_QUARTERS * (1 - Fraction(1, 3 * (length - 1)))) ** (length - 1) / 2
        return 1 - max(uneven, (_THREE_QUARTERS * (1 - Fraction(1, length))) ** length)
    if method not in ("lp", "lp-best", "lp-f2") or (method != "lp" and length > _LONGEST_WORKED_OUT):
        return _THREE_QUARTERS
    if method == "lp-f2":
        return 1 - (_THREE_QUARTERS - Fraction(1, 2 * length)) ** length
    plain = _LIMIT_OF_LP if length > _LONGEST_WORKED_OUT else 1 - (1 - Fraction(1, length)) ** length
    return plain if method == "lp" else (plain + 1 - Fraction(1, 2**length)) / 2


def guarantee(method: str, cnf: Cnf, kind: Kind) -> Fraction | None:
    if (fair := fair_guarantee(cnf, kind)) is None:
        return None
    lengths = np.flatnonzero(np.bincount(cnf.lengths)).tolist()
    ratio = min((coefficient(method, length) for length in lengths), default=Fraction(1))
    if kind == "nae":
        ratio = 2 * ratio - 1  # Every z is 1, and either of a clause's two halves can fail.
    return max(ratio, fair) if method == "lp-best" else ratio


def _secure(task: Task, ratio: Fraction) -> None:
    """Where weights lie too far apart for the solver, the flows reach 3/4 in exact arithmetic."""
    chances, finished = flows.classify(task.cnf, flows.REFINED, budget_before_rounding(task))
    rounded = round_assignment(task.cnf, chances, task.options, task.seed, task.limit)
    proved = flows.guarantee(task.cnf, task.kind, flows.REFINED) if finished else None
    offer_rounded(task, rounded._replace(expected_cost=task.report.expected_cost), proved and min(ratio, proved))
