"""Shrinks cores, within a share of the oracle's work."""

import math
from collections.abc import Callable

from satmax.base.budget import Budget
from satmax.base.parameters import CORES
from satmax.kernels._sat import Oracle
from satmax.search.allocator import Account


class Minimiser:
    def __init__(self, oracle: Oracle, turn: Callable[[], Budget]) -> None:
        self._oracle, self._turn = oracle, turn
        self._own, self._others = Account(), Account()

    def shrunk(self, core: list[int], earlier_cores: int, is_sparing: bool = False) -> list[int]:
        """The last selectors are the first to go."""
        if len(core) < 2:
            return core
        before = self._oracle.work
        share = CORES.small_minimising_share if is_sparing else CORES.minimising_share
        self._others.due = (
            share * (before - self._own.due) + CORES.minimising_per_core * earlier_cores + CORES.minimising_at_first
        )
        allowed = math.floor(self._own.allowance(self._others))
        smaller = self._within(
            core, self._turn().lasting(CORES.longest_step_work), CORES.conflicts_per_literal, allowed
        )
        # Only work that fails is charged. If cores usually shrink a lot, one large core weakens the objective.
        self._own.charge((self._oracle.work - before) * len(smaller) // len(core))
        return smaller

    def _within(self, core: list[int], budget: Budget, conflicts_each: int, work: int) -> list[int]:
        return self._oracle.minimise_core(core, budget, conflicts_each, work)
