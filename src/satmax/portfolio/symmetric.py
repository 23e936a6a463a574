"""The `symmetric` method: `auto` on the problem with its symmetries broken."""

from satmax.base.parameters import SYMMETRY
from satmax.portfolio.inner import solve_quietly
from satmax.problem.rows import Rows
from satmax.search.engine import engine
from satmax.search.task import Task, Turns
from satmax.search.view import Link
from satmax.views.simplify import simplify
from satmax.views.symmetry.breaking import find_symmetries
from satmax.views.techniques import Technique


@engine(Rows, certifies=True)
def run(task: Task) -> Turns:
    if task.best.premises is not None:  # A proof needs the symmetries of the formula as it was given.
        yield from _solve_broken(task)
        return
    reduction = simplify(task.problem, task.limit, techniques=Technique.IMPARTIAL, witness=task.best.witness)
    yield from Link(task.best, reduction.view(), task.name).run(task, _solve_broken)


def _solve_broken(task: Task) -> Turns:
    symmetries = yield from find_symmetries(task.problem, lambda: task.turn)
    view = symmetries.view(lambda: task.limit) if len(symmetries.chosen) else None
    if view is not None and task.best.premises is not None:
        view = symmetries.certified(view, task.best.premises, task.limit.within(SYMMETRY.longest_proof))
    if view is not None:
        task.report.statistics["symmetries"] = len(symmetries.chosen)
        yield from Link(task.best, view, task.name).run(task, solve_quietly)
