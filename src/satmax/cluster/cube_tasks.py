"""What a worker does for a distributed solve: it splits a cube, or solves one while it trades news with the client."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.background import repeating
from satmax.base.budget import Budget
from satmax.cluster.connection import ANSWER_SECONDS
from satmax.cluster.splitting import Part, split_cube
from satmax.engines.branch_and_bound import engine as branch_and_bound
from satmax.portfolio.method_thread import supervise
from satmax.portfolio.settings import Settings
from satmax.problem.problem import Problem
from satmax.search.board import Board, Findings
from satmax.search.task import Report, Task

_TURN_SECONDS = 0.05
# Nobody tells an idle worker that a solve has ended, so it keeps the formula only this long after a task.
_KEEPING_SECONDS = 2.0

# By board: the formula, and a token of the last task that ended.
_formulas: dict[str, tuple[Problem, object]] = {}


class Order(NamedTuple):
    number: int
    board: str
    literals: tuple[int, ...]
    cutoff: int


class News(NamedTuple):
    """What the task with this order number has found in its cube."""

    number: int
    findings: Findings
    notes: tuple[str, ...] = ()


def split(wanted: Budget, order: Order, count: int) -> list[Part]:
    with _formula(order.board) as problem:
        return split_cube(problem, order.literals, count, order.cutoff, wanted)


def conquer(wanted: Budget, order: Order, settings: Settings, start: Assignment | None, pause: float) -> News:
    """Runs a method on the order's cube, from `start` if that fits, and trades news every `pause` seconds."""
    from distributed import get_worker

    with _formula(order.board) as problem:
        best = Board(problem.assuming(order.literals), cutoff=order.cutoff)
        if start is not None:
            values, literals = start.copy(), np.array(order.literals, np.int64)
            values[np.abs(literals) - 1] = literals > 0
            best.offer(values, "initial")
        worker, told = get_worker(), best.findings()._replace(cost=None)

        def trade() -> None:
            nonlocal told
            news = (known := best.findings()).since(told)
            # Without a scheduler the task is about to be cancelled, and nobody is left to hear of the error.
            with suppress(OSError):
                message = None if news is None else pickle.dumps(_news(order, news))
                if (heard := _ask(worker, order.board, "give_news", ANSWER_SECONDS, news=message)) is not None:
                    best.lower_cutoff(int(heard))
                told = known

        with repeating(trade, pause):
            notes = solve_cube(settings, best, wanted)
    return _news(order, best.findings())._replace(notes=tuple(notes))


def solve_cube(settings: Settings, best: Board, wanted: Budget) -> list[str]:
    """Returns the notes."""
    if settings.time_limit is not None:
        return work(settings, best, wanted.timed(settings.time_limit), threads=1).notes
    if settings.method == "branch-and-bound" and not best.problem.blocks:
        _search_in_one_pass(best, wanted)
        return []
    return work(settings, best, wanted, threads=1).notes


def _search_in_one_pass(best: Board, limit: Budget) -> None:
    """The engine's passes with rising targets add half to a small cube's work, for bounds that no one waits for."""
    tree, offered = branch_and_bound.new_tree(best.problem.cnf, best.witness), 0
    tree.start(best.cutoff, np.zeros(0, np.int32))
    while not (best.closed or limit.expired()):
        tree.search(best.cutoff, limit.within(_TURN_SECONDS), limit)
        if tree.solutions > offered:
            offered = tree.solutions
            best.offer(tree.best(), "branch-and-bound")
        best.prove(tree.bound, "branch-and-bound")


def work(settings: Settings, best: Board, limit: Budget, threads: int) -> Report:
    """Runs the settings' method on `best`, here."""
    task = Task(settings.method, best, limit=limit, seed=int(settings.seed) % 2**32, threads=threads)
    task.memory_limit, task.options = settings.memory_limit, settings.options
    task.alone = best.cutoff > best.problem.total  # With a cost to beat, no engine needs to search for a first one.
    supervise(task, lambda: None)
    return task.report


@contextmanager
def _formula(board: str) -> Iterator[Problem]:
    """A busy worker fetches it once, so that tasks are small and can go to any worker."""
    from distributed import get_worker

    worker: Any = get_worker()
    if (kept := _formulas.get(board)) is not None:
        problem = kept[0]
    elif (reply := _ask(worker, board, "get_formula")) is not None:
        problem = pickle.loads(reply[0])
        del reply
    else:
        raise ConnectionError("the solve has ended")
    _formulas[board] = problem, None
    try:
        yield problem
    finally:
        _formulas[board] = problem, (token := object())
        worker.loop.add_callback(worker.loop.call_later, _KEEPING_SECONDS, _forget, board, token)


def _forget(board: str, token: object) -> None:
    if (kept := _formulas.get(board)) is not None and kept[1] is token:
        _formulas.pop(board, None)


def _ask(worker: Any, board: str, method: str, seconds: float | None = None, **arguments: object) -> Any:
    from distributed.utils import sync

    from satmax.cluster.plugin import ask

    return sync(worker.loop, ask, worker, board, method, callback_timeout=seconds, **arguments)


def _news(order: Order, findings: Findings) -> News:
    """An assignment is sent only if no cheaper one is known."""
    is_best = findings.cost is not None and findings.cutoff == findings.cost < order.cutoff
    return News(order.number, findings._replace(assignment=findings.assignment if is_best else None, fixed=()))
