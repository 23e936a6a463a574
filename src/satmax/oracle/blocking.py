"""Runs the oracle's generators on the calling thread, in turns short enough for it to hear Ctrl-C."""

from collections.abc import Callable, Generator
from typing import TypeVar

from satmax.base.arrays import Assignment, Literals
from satmax.base.budget import Budget
from satmax.base.parameters import TURNS
from satmax.oracle.loading import decide, load
from satmax.problem.problem import Problem

Outcome = TypeVar("Outcome")


def turns_of(limit: Budget) -> Callable[[], Budget]:
    return lambda: limit.within(TURNS.on_callers_thread)


def complete(steps: Generator[None, None, Outcome], limit: Budget) -> Outcome | None:
    """What the generator returns, or None if the limit ends first."""
    try:
        next(steps)
        while not limit.expired():
            next(steps)
    except StopIteration as finished:
        outcome: Outcome = finished.value
        return outcome
    return None


def model_of(problem: Problem, assumed: Literals, limit: Budget) -> Assignment | None:
    """None if there is none, or if the limit ends first."""
    loaded = complete(load(problem, turns_of(limit)), limit)
    return (
        loaded.oracle.model() if loaded and complete(decide(loaded.oracle, assumed, turns_of(limit)), limit) else None
    )
