"""Several oracles shrink one core, each trying to drop another selector (Belov, Manthey and Marques-Silva 2013).

Most of the time goes into the selectors that must stay, and one that a core needs, all its subsets need too.
"""

import threading
from collections.abc import Callable

import numpy as np

from satmax.base.budget import Budget
from satmax.base.parameters import TEAMS
from satmax.base.work import spend
from satmax.kernels._sat import Oracle
from satmax.oracle.minimiser import Minimiser


class JointShrinking:
    """`core` is always a core below the cutoff. Two oracles' drops are never combined, which might leave none."""

    def __init__(self, core: list[int], conflicts_each: int) -> None:
        self.core, self.is_over, self._conflicts_each = core, False, conflicts_each
        self._tried: set[int] = set()
        self._needed: set[int] = set()
        self._lock = threading.Lock()

    def step(self, oracle: Oracle, budget: Budget) -> bool:
        """Tries to drop the last selector that no other oracle has tried. False if there is none."""
        with self._lock:
            core, needed = self.core, self._needed
            candidate = next((selector for selector in reversed(core) if selector not in self._tried), None)
            if self.is_over or candidate is None or len(core) < 2:
                return False
            self._tried.add(candidate)
            trial = [selector for selector in core if selector not in needed and selector != candidate]
            trial += (selector for selector in reversed(core) if selector in needed)
        spend(15_000 + 200 * len(trial))
        is_core = oracle.solve(np.array(trial, np.int32), budget, self._conflicts_each) is False
        with self._lock:
            if not is_core:
                needed.add(candidate)
            elif len(found := set(oracle.core())) < len(self.core):
                self._tried -= found.difference(self.core, needed)
                self.core = [selector for selector in core if selector in found]
            else:
                self._tried.discard(candidate)
        return True


class LeadingMinimiser(Minimiser):
    """Lets others `join` while the steps are long."""

    def __init__(self, oracle: Oracle, turn: Callable[[], Budget], join: Callable[[JointShrinking], None]) -> None:
        super().__init__(oracle, turn)
        self._join, self._work_per_step = join, 0.0

    def _within(self, core: list[int], budget: Budget, conflicts_each: int, work: int) -> list[int]:
        oracle, before = self._oracle, self._oracle.work
        if self._work_per_step < TEAMS.least_shared_step:
            core = super()._within(core, budget, conflicts_each, work)
        else:
            self._join(joint := JointShrinking(core, conflicts_each))
            while oracle.work - before < work and not budget.expired() and joint.step(oracle, budget):
                pass
            joint.is_over, core = True, joint.core
        self._work_per_step += ((oracle.work - before) / max(len(core), 1) - self._work_per_step) / 4
        return core
