"""Recursion that can pause and whose depth is not limited by Python's stack.

A recursive function is a generator. It calls another with `result = yield other(...)`, and pauses with a bare `yield`.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias, TypeVar

from satmax.base.work import spend
from satmax.search.task import Task, Turns

_TICKS_PER_STEP = 6000

_Result = TypeVar("_Result")
Call: TypeAlias = Generator[Any, Any, _Result]


def unwind(call: Call[_Result], task: Task) -> Generator[None, None, _Result]:
    """Runs the call to its end, yielding when it pauses and when the task's turn is over."""
    stack: list[Call[Any]] = [call]
    result: Any = None
    while stack:
        spend(_TICKS_PER_STEP)
        try:
            inner, result = stack[-1].send(result), None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
            continue
        if inner is not None:
            stack.append(inner)
        if inner is None or task.turn.expired():
            yield
    outcome: _Result = result
    return outcome


def explore(search: Call[Any], task: Task, report: Callable[[], None]) -> Turns:
    """Runs a search as an engine, reporting at each pause. It ends at the first one with the optimum proved."""
    for _ in unwind(search, task):
        report()
        if task.best.closed and not task.exhaustive:
            return
        yield
    report()
