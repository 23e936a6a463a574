"""A feasible point for a reader, which bounds unbounded integers by its cost."""

from satmax.api.run_choice import prepare_run
from satmax.base.budget import Budget
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula
from satmax.problem.result import Progress, Result
from satmax.problem.stop_reason import StopReason

# Work and not time ends the search, so a file always gives the same formula. A cheaper point gives tighter bounds.
_FINDING_WORK, _IMPROVING_WORK = 3, 0.05


def first_solution(formula: Formula, budget: Budget) -> Result:
    found = None
    for work, judge in (_FINDING_WORK, _at_any_cost), (_IMPROVING_WORK, None):
        run = prepare_run(formula, Settings(threads=1, work_limit=work), found, judge=judge)
        result = run.execute(wanted=budget)
        if run.interrupted:
            raise KeyboardInterrupt
        if (found := result.assignment) is None:
            break
    return result


def _at_any_cost(step: Progress, _: object) -> StopReason | None:
    return None if step.cost is None else StopReason.TARGET
