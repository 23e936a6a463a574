"""Iterative deepening on the cost: which target each pass of a depth-first search should aim at.

The time of a pass grows about exponentially with its target. A few cheap passes measure that growth. The last one aims
at the cutoff, or else at the highest target that fits the time left. A target may fall during a pass at no loss,
since what was searched against a higher one need not be searched again.
"""

import math
from collections.abc import Callable
from typing import Protocol

from satmax.base.parameters import TREES
from satmax.base.work import work_done
from satmax.search.task import Task, Turns

_LEAST_RATE = 1e-30
_MOST_EXPONENT = 200.0


class Targets:
    def __init__(self, bound: int) -> None:
        self.target = bound
        self._last = bound  # The target of the last pass that ended.
        self._last_nodes, self._last_work = 1, 0.0
        self._step = 0
        self._rate = _LEAST_RATE  # The logarithm of the growth for each unit of cost.
        self._proved = bound
        self._nodes, self._work, self._done = 0, 0.0, 0.0
        self._lowered_at = (0.0, 0.0)  # The work and the share done when the target last fell.

    def begin(self, proved: int, cutoff: int, work_left: float) -> int:
        """The target of a new pass, above what is `proved`."""
        self._proved = proved
        self._nodes, self._work, self._done, self._lowered_at = 0, 0.0, 0.0, (0.0, 0.0)
        longest = max(2 * self._step, (cutoff - self._last) // TREES.first_steps, 1)
        target = self._last + min(longest, max(1, round(math.log(TREES.step_factor) / self._rate)))
        if self._last_nodes >= TREES.telling_nodes and self._last_work > 0:
            goal = cutoff
            if self._forecast(cutoff) > TREES.hope * work_left:
                goal = self._last + self._units(TREES.fit * work_left / self._last_work)
            leap = TREES.leap_factor if goal == cutoff else TREES.short_leap_factor
            if self._forecast(goal) <= leap * self._last_work:
                target = goal
        self.target = min(cutoff, max(target, proved + 1))
        return self.target

    def revise(self, cutoff: int, work_left: float) -> int:
        """The target of the running pass, lowered if at its pace it would not end in time."""
        self.target = min(self.target, cutoff)
        work, done = self._work - self._lowered_at[0], self._done - self._lowered_at[1]
        if work > TREES.telling_share * work_left > 0:
            needed = work * (1 - self._done) / max(done, 1e-3)
            if needed > work_left * (TREES.hope if self.target == cutoff else 1):
                lower = self.target + self._units(TREES.fit * work_left / needed)
                self.target = min(self.target, max(lower, (self._proved + self.target + 1) // 2))
                self._lowered_at = (self._work, self._done)
        return self.target

    def record(self, work: float, nodes: int, done: float) -> None:
        """Takes note of some work on the running pass, after which the share `done` of it lies behind."""
        self._work += work
        self._nodes += nodes
        self._done = done
        if done == 1 and self.target > self._last:
            self._step = self.target - self._last
            self._rate = max(math.log(max(self._nodes, 1) / self._last_nodes) / self._step, _LEAST_RATE)
            self._last, self._last_nodes, self._last_work = self.target, max(self._nodes, 1), self._work

    def progress(self, cutoff: int) -> float:
        """The share of a pass against the cutoff that the running one amounts to."""
        return min(self._done, 1.0) / self._growth(cutoff - self.target)

    def _forecast(self, target: int) -> float:
        return self._last_work * self._growth(target - self._last)

    def _growth(self, units: int) -> float:
        return math.exp(min(self._rate * max(units, 0), _MOST_EXPONENT))

    def _units(self, factor: float) -> int:
        """How far a target can rise if its pass may take `factor` times as long."""
        return math.floor(math.log(max(factor, 1e-9)) / self._rate)


class Tree(Protocol):
    @property
    def nodes(self) -> int: ...
    @property
    def done(self) -> float: ...


def deepen(
    task: Task,
    tree: Tree,
    proved: int,
    begin: Callable[[int], None],
    advance: Callable[[int], int | None],
    ceiling: float = math.inf,
) -> Turns:
    """Runs passes until the bound reaches the cutoff or the ceiling.

    `begin` starts one that aims at a target. `advance` goes on with it, for a target that may have fallen, and returns
    the bound once it has ended.
    """
    targets = Targets(proved)
    task.prove(proved)
    while proved < (cutoff := int(min(task.best.cutoff, ceiling))):
        begin(targets.begin(proved, cutoff, task.work_left))
        bound = None
        while bound is None:
            if task.turn.expired():
                yield
            nodes, began = tree.nodes, work_done()
            bound = advance(targets.revise(task.best.cutoff, task.work_left))
            targets.record(work_done() - began, tree.nodes - nodes, min(tree.done, 0.99) if bound is None else 1)
            task.report.statistics[f"{task.name} nodes"] = tree.nodes
        task.prove(proved := bound)
