"""Counts the work of an exact algorithm without pruning."""

from collections.abc import Mapping

from satmax.portfolio.methods import METHODS
from satmax.problem.formula import Formula
from satmax.search.board import Board
from satmax.search.options import Options
from satmax.search.task import Task
from satmax.views.normal_form import normalise


def whole_tree(method: str, formula: Formula, width: int | None = None) -> Mapping[str, int | float]:
    """The method's statistics after its whole search, which goes on even when the optimum is already known."""
    task = Task(method, Board(normalise(formula).problem), options=Options(prune=False, width=width), exhaustive=True)
    for _ in METHODS[method].run(task):
        pass
    return task.report.statistics
