"""Counts the work of an exact algorithm without pruning."""

from collections.abc import Mapping

from satmax.contract.incumbent import Incumbent
from satmax.contract.options import Options
from satmax.contract.task import Task
from satmax.portfolio.methods import METHODS
from satmax.problem.formula import Formula
from satmax.problem.normal_form import normalise


def whole_tree(method: str, formula: Formula, width: int | None = None) -> Mapping[str, int | float]:
    """The method's statistics after its whole search, which goes on even when the optimum is already known."""
    cnf = normalise(formula).cnf
    task = Task(method, cnf, Incumbent(cnf), options=Options(prune=False, width=width), exhaustive=True)
    for _ in METHODS[method].engine.run(task):
        pass
    return task.report.statistics
