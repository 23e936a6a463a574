"""Finds the views that take a problem to an engine."""

from functools import partial
from importlib import import_module

from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.engine import Engine, takes_any
from satmax.search.task import Task, Turns
from satmax.search.view import Link, View

# Each module has a function `view(best, budget)`. For each kind of block, one rewrites it into clauses and later kinds.
ENCODINGS = {
    "Tables": "satmax.views.values",
    "Parities": "satmax.views.parity_encodings",
    "Globals": "satmax.views.decomposition",
    "Rows": "satmax.views.clauses",
}
# `auto` applies these in turn, and each may decline. The first is cheap, and so has no share in the others' budget.
PARITY_RECOVERY = "satmax.views.parities"
REWRITINGS = {
    "choices": "satmax.views.choices",
    "recognition": "satmax.views.wholes",
    "renumbering": "satmax.views.ordering",
    "preprocessor": "satmax.views.simplify",
    "split": "satmax.views.split",
}


def view_from(module: str, best: Board, budget: Budget) -> View | None:
    view: View | None = import_module(module).view(best, budget)
    return view


def routed(engine: Engine, task: Task) -> Turns:
    problem, view = task.problem, None
    if (module := _encoding(engine, problem)) is not None:
        try:
            view = view_from(module, task.best, task.limit)
        except ReadStopped:
            return
    elif task.best.premises is not None and not engine.certifies(problem.cnf):
        # Its assignments count. Its bounds have no premises, so they only end its own work.
        view = View("the run without a proof", [problem], lambda values: values, lambda values: values)
    yield from engine(task) if view is None else Link(task.best, view, task.name).run(task, partial(routed, engine))


def objection(engine: Engine, problem: Problem, budget: Budget) -> str | None:
    """None too if the budget ends first."""
    if (module := _encoding(engine, problem)) is None:
        return engine.objection(problem.cnf)
    if (reason := engine.objection(problem.assuming([1]).cnf)) is not None or engine.objection is takes_any:
        return reason  # One hard clause shows most objections, and spares the encoding.
    try:
        view = view_from(module, Board(problem), budget)
    except ReadStopped:
        return None
    assert view is not None, "an encoding never declines"
    return objection(engine, view.parts[0], budget)


def _encoding(engine: Engine, problem: Problem) -> str | None:
    kind = min((kind.__name__ for kind in problem.kinds - engine.takes), key=[*ENCODINGS].index, default=None)
    return None if kind is None else ENCODINGS[kind]
