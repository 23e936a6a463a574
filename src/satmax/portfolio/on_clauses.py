"""Runs an engine that takes no rows on the clauses that encode them."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from satmax.base.arrays import Assignment, literals_of
from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.contract.cnf import HARD_WEIGHT, Cnf
from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task, Turns
from satmax.contract.witness import Witness, require
from satmax.oracle.blocking import complete, turns_of
from satmax.oracle.loading import decide, load
from satmax.problem.sum_encodings import ClauseWriter

_STEP = "the encoding of rows as clauses"


def encoded(cnf: Cnf, budget: Budget | None = None) -> Cnf:
    """Helper variables follow the formula's own. Raises `ReadStopped` if the budget ends."""
    assert cnf.rows is not None
    writer = ClauseWriter(cnf.variables, budget)
    writer.add_rows(cnf.rows)
    clauses = (side for clause in writer.clauses for side in ([clause] if clause else [[1], [-1]]))
    new = Cnf.from_lists(writer.variables, ((clause, HARD_WEIGHT) for clause in clauses))
    return replace(cnf.extended(new.literals, new.starts, new.weights), variables=writer.variables, rows=None)


def run_on_clauses(task: Task, run: Callable[[Task], Turns]) -> Turns:
    try:
        cnf = encoded(task.cnf, task.limit)
    except ReadStopped:
        return

    def lift(_: str) -> None:
        if best.assignment is not None and best.cost is not None:
            task.best.admit(best.assignment[: task.cnf.variables], task.name, best.cost, _STEP)
        task.best.prove(best.bound, task.name)

    best = Incumbent(cnf, lift)
    if (witness := task.best.witness) is not None:
        image = _completed(cnf, witness.assignment, Budget())
        require(image is not None, _STEP)
        best.witness = image if image is None else Witness(image, witness.cost)
    if (known := task.best.assignment) is not None and (image := _completed(cnf, known, task.limit)) is not None:
        best.offer(image, task.name)
    inner = replace(task, cnf=cnf, best=best)
    best.lower_cutoff(task.best.cutoff)
    with closing(run(inner)) as turns:
        for _ in turns:
            yield
            inner.turn, inner.limit, inner.share = task.turn, task.limit, task.share
            best.lower_cutoff(task.best.cutoff)


def _completed(cnf: Cnf, assignment: Assignment, limit: Budget) -> Assignment | None:
    """With values for the helpers, which propagation nearly always gives."""
    loaded = complete(load(cnf.select(cnf.hard), turns_of(limit)), limit)
    if loaded is None or not complete(decide(loaded.oracle, literals_of(assignment), turns_of(limit)), limit):
        return None
    return np.array(loaded.oracle.model())
