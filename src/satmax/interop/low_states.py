"""Further states of a binary quadratic model, after the best one."""

import heapq
from dataclasses import replace
from typing import Any

import numpy as np

from satmax.api.re_solving.memory import Memory, Stop
from satmax.base.arrays import Assignment, Floats, starts_of
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula
from satmax.problem.result import Result, Status

_LEAST_RANKING_WORK = 1.0


def ranked_states(
    formula: Formula, first: Result, best: Assignment, count: int, settings: Settings, started: float
) -> list[Assignment]:
    """The best state and, if it is proved, as many of the next lowest as can be proved in about the same work."""
    states, result = [best], first
    if count == 1 or first.status is not Status.OPTIMAL:
        return states
    work_limit = first.work + max(first.work, _LEAST_RANKING_WORK)
    if settings.work_limit is not None:
        work_limit = min(work_limit, settings.work_limit)
    settings = replace(settings, method="auto", work_limit=work_limit, gap=None, target=None)
    memory, stop, places = Memory(formula.copy()), Stop(), np.arange(len(best))
    while len(states) < count and result.work < work_limit and not stop.by_keyboard:
        memory.exclude(states[-1], places)
        result = memory.solve(settings, stop, [], started=started, spent=result.work)
        if result.assignment is None or result.status is not Status.OPTIMAL:
            break
        states.append(result.assignment)
        if settings.time_limit is not None and result.seconds >= settings.time_limit:
            break
    return states


def with_neighbours(
    states: list[Assignment], count: int, linear: Floats, quadratic: tuple[Any, Any, Floats], spin: bool
) -> list[Assignment]:
    """Adds the lowest state that is one flip from a known one, until there are so many or none is left."""
    rows, columns, biases = quadratic
    tails, heads = np.concatenate([rows, columns]), np.concatenate([columns, rows])
    order = np.argsort(tails, kind="stable")
    starts, heads = starts_of(np.bincount(tails, minlength=len(linear))), heads[order]
    tails, biases = tails[order], np.tile(biases, 2)[order].astype(np.float64)
    states, known = states[:], {state.tobytes() for state in states}
    # For each known state: its energy, the field on each variable, and its flips from the cheapest on.
    energies, fields, flips = list[float](), list[Floats](), list[Any]()
    waiting: list[tuple[float, int, int]] = []

    def values_of(state: Assignment) -> Floats:
        return np.where(state, 1.0, -1.0 if spin else 0.0)

    def enter(state: Assignment, energy: float, field: Floats) -> None:
        changes = (values_of(~state) - values_of(state)) * field
        cheapest = np.argsort(changes, kind="stable")[: count + 1]
        energies.append(energy)
        fields.append(field)
        flips.append((cheapest, changes[cheapest]))
        wait(len(energies) - 1, 0)

    def wait(parent: int, rank: int) -> None:
        if rank < len(flips[parent][0]):
            heapq.heappush(waiting, (energies[parent] + flips[parent][1][rank], parent, rank))

    for state in states:
        values = values_of(state)
        pull = np.bincount(tails, biases * values[heads], len(linear))
        enter(state, float((values * (linear + pull / 2)).sum()), linear + pull)
    while waiting and len(states) < count:
        energy, parent, rank = heapq.heappop(waiting)
        wait(parent, rank + 1)
        state, variable = states[parent].copy(), flips[parent][0][rank]
        state[variable] ^= True
        if state.tobytes() not in known:
            known.add(state.tobytes())
            states.append(state)
            field, arcs = fields[parent].copy(), slice(starts[variable], starts[variable + 1])
            field[heads[arcs]] += biases[arcs] * (1 if state[variable] else -1) * (1 + spin)
            enter(state, energy, field)
    return states
