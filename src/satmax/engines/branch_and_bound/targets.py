"""Iterative deepening on the cost: which target each pass of a depth-first search should aim at.

The time of a pass grows about exponentially with its target. A few cheap passes measure that growth. The last one aims
at the cutoff, or else at the highest target that fits the time left. A target may fall during a pass at no loss,
since what was searched against a higher one need not be searched again.
"""

import math

_FIRST_STEPS = 32  # The first pass climbs this fraction of the gap, and a step is at most twice the one before.
_TELLING_NODES = 100  # A smaller pass says little about the growth.
_STEP_FACTOR = 4  # How many times longer than the one before a measuring pass should take.
_LEAP_FACTOR = 150  # The last pass starts once it would take no more than so many times the one before.
_FIT = 0.85  # The share of the time left that a pass is planned to take.
# A proof is worth far more than a higher bound, and growth slows near the cutoff. So the cutoff stays the target
# until it seems to need this many times the time left.
_HOPE = 2.0
_TELLING_SHARE = 0.25  # Of the time left, which a pass gets before its pace is judged.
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
        longest = max(2 * self._step, (cutoff - self._last) // _FIRST_STEPS, 1)
        target = self._last + min(longest, max(1, round(math.log(_STEP_FACTOR) / self._rate)))
        if self._last_nodes >= _TELLING_NODES and self._last_work > 0:
            goal = cutoff
            if self._forecast(cutoff) > _HOPE * work_left:
                goal = self._last + self._units(_FIT * work_left / self._last_work)
            if self._forecast(goal) <= _LEAP_FACTOR * self._last_work:
                target = goal
        self.target = min(cutoff, max(target, proved + 1))
        return self.target

    def revise(self, cutoff: int, work_left: float) -> int:
        """The target of the running pass, lowered if at its pace it would not end in time."""
        self.target = min(self.target, cutoff)
        work, done = self._work - self._lowered_at[0], self._done - self._lowered_at[1]
        if work > _TELLING_SHARE * work_left > 0:
            needed = work * (1 - self._done) / max(done, 1e-3)
            if needed > work_left * (_HOPE if self.target == cutoff else 1):
                lower = self.target + self._units(_FIT * work_left / needed)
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
