"""Core-guided search on a cost that is a sum of integers (Gange, Berg, Demirovic and Stuckey 2020).

Each term is assumed to be at its lower bound. The terms of a core add up to more than that, so a new integer for their
sum takes over their least weight, with a bound that is one higher.
"""

import numpy as np

from satmax.base.parameters import INTEGERS
from satmax.base.work import spend
from satmax.oracle.integer_search import IntegerSearch
from satmax.oracle.loading import add_units
from satmax.search.task import Task, Turns


class IntegerCores:
    """The cost is at least the constant plus the weighted sides, and just that in a model in which each is least."""

    def __init__(self, task: Task, search: IntegerSearch) -> None:
        self._task, self._search, self._oracle = task, search, search.oracle
        sides, weights, self._constant = search.oracle.cost_terms()
        self._weights: dict[int, int] = dict(zip(sides.tolist(), weights.tolist(), strict=True))

    def run(self) -> Turns:
        """The heavy terms come first, and lighter ones join whenever the assumptions hold."""
        task, search, oracle = self._task, self._search, self._oracle
        threshold, cores = max(self._weights.values(), default=0), 0
        while not task.best.closed:
            search.limit(task.best.cutoff)
            lows = self._prove_and_harden()
            assumed = {
                -oracle.at_least(side, low + 1): side for side, low in lows.items() if self._weights[side] >= threshold
            }
            search.follow(task.best.assignment, held=False)
            found = yield from search.solve(INTEGERS.conflicts_between_news, np.array([*assumed], np.int32))
            if found:
                threshold = max((weight for weight in self._weights.values() if weight < threshold), default=0) // 2
            elif found is False and len(core := oracle.core()) > 1:
                core = oracle.minimise_core(core, task.turn, INTEGERS.bold_conflicts, INTEGERS.minimising_work)
                yield from self._relax([assumed[literal] for literal in core], lows)
                task.report.statistics["cores"] = (cores := cores + 1)
            elif found is False and core:
                yield from self._raise(assumed[core[0]])
            if task.turn.expired():
                yield

    def _prove_and_harden(self) -> dict[int, int]:
        """Returns the lower bounds. No term can rise by more than the gap."""
        task, unit, sides = self._task, self._search.unit, [*self._weights]
        spend(30_000 + 1500 * len(sides))
        lows = dict(zip(sides, self._oracle.lows(sides).tolist(), strict=True))
        bound = self._constant + sum(self._weights[side] * low for side, low in lows.items())
        task.prove(min(bound * unit, self._search.ceiling))
        gap, highs = (
            (self._search.ceiling - 1) // unit - bound,
            (-self._oracle.lows([side ^ 1 for side in sides])).tolist(),
        )
        for side, high in zip(sides, highs, strict=True):
            if 0 <= gap < self._weights[side] * (high - lows[side]):
                add_units(self._oracle, [-self._oracle.at_least(side, lows[side] + gap // self._weights[side] + 1)])
        return lows

    def _relax(self, sides: list[int], lows: dict[int, int]) -> Turns:
        oracle, weight = self._oracle, min((self._weights[side] for side in sides), default=0)
        least, total = oracle.add_sum(sides)
        for side in sides:
            self._weights[side] -= weight
            if not self._weights[side]:
                del self._weights[side]
        if not sides:
            return
        self._weights[total], self._constant = weight, self._constant + weight * least
        add_units(oracle, [oracle.at_least(total, sum(lows[side] for side in sides) + 1 - least)])
        yield from self._raise(total)

    def _raise(self, side: int) -> Turns:
        """Its lower bound rises for as long as that is easy to show, by steps that double."""
        oracle, step = self._oracle, 1
        while step and not self._task.best.closed:
            limit = -oracle.at_least(side, int(oracle.lows([side])[0]) + step)
            is_refuted = (yield from self._search.solve(INTEGERS.bold_conflicts, np.array([limit], np.int32))) is False
            step = 2 * step if is_refuted else step // 4
