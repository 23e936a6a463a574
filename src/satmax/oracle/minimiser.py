"""Shrinks cores, within a share of the oracle's work."""

import math
from collections.abc import Callable

from satmax.base.budget import Budget
from satmax.kernels._sat import Oracle
from satmax.search.allocator import Account

_CONFLICTS_PER_LITERAL = 300
# Minimising may take this share of all other work, and a little more for each core. Among many selectors, even large
# cores leave enough for the next.
_SHARE, _SMALL_SHARE = 0.5, 0.1
_WORK_PER_CORE = 20_000
_WORK_AT_FIRST = 10**6
LONGEST_STEP_WORK = 1.0


class Minimiser:
    def __init__(self, oracle: Oracle, turn: Callable[[], Budget]) -> None:
        self._oracle, self._turn = oracle, turn
        self._own, self._others = Account(), Account()

    def shrunk(self, core: list[int], earlier_cores: int, is_sparing: bool = False) -> list[int]:
        """The last selectors are the first to go."""
        if len(core) < 2:
            return core
        before = self._oracle.work
        share = _SMALL_SHARE if is_sparing else _SHARE
        self._others.due = share * (before - self._own.due) + _WORK_PER_CORE * earlier_cores + _WORK_AT_FIRST
        allowed = math.floor(self._own.allowance(self._others))
        smaller = self._within(core, self._turn().lasting(LONGEST_STEP_WORK), _CONFLICTS_PER_LITERAL, allowed)
        # Only work that fails is charged. If cores usually shrink a lot, one large core weakens the objective.
        self._own.charge((self._oracle.work - before) * len(smaller) // len(core))
        return smaller

    def _within(self, core: list[int], budget: Budget, conflicts_each: int, work: int) -> list[int]:
        return self._oracle.minimise_core(core, budget, conflicts_each, work)
