"""Finds the views that take a problem to an engine."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.problem.block import Block
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.engine import Engine
from satmax.search.task import Task, Turns
from satmax.search.view import Link, View

# For each kind of block, the module whose `view` rewrites it into clauses and kinds that stand further down.
ENCODINGS: dict[type[Block], str] = {
    Rows: "satmax.views.clauses",
}


def routed(engine: Engine, task: Task) -> Turns:
    problem, view = task.problem, None
    if (encode := _encoding(engine, problem)) is not None:
        try:
            view = encode(problem, task.limit)
        except ReadStopped:
            return
    elif task.best.premises is not None and not engine.certifies(problem.cnf):
        # Its assignments count. Its bounds have no premises, so they only end its own work.
        view = View("the run without a proof", [problem], lambda values: values, lambda values: values)
    yield from engine(task) if view is None else Link(task.best, view, task.name).run(task, partial(routed, engine))


def objection(engine: Engine, problem: Problem) -> str | None:
    if (encode := _encoding(engine, problem)) is None:
        return engine.objection(problem.cnf)
    # One hard clause shows most objections, and spares the encoding.
    return engine.objection(problem.assuming([1]).cnf) or objection(engine, encode(problem, Budget()).parts[0])


def _encoding(engine: Engine, problem: Problem) -> Callable[[Problem, Budget], View] | None:
    kind = min(problem.kinds - engine.takes, key=[*ENCODINGS].index, default=None)
    return None if kind is None else import_module(ENCODINGS[kind]).view
