"""Shrinks cores, within a share of the oracle's work."""

from collections.abc import Callable

from satmax.base.budget import Budget
from satmax.kernels._sat import Oracle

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
        self._work = 0

    def shrunk(self, core: list[int], earlier_cores: int, is_sparing: bool = False) -> list[int]:
        """The last selectors are the first to go."""
        if len(core) < 2:
            return core
        before = self._oracle.work
        earned = (_SMALL_SHARE if is_sparing else _SHARE) * (before - self._work) + _WORK_PER_CORE * earlier_cores
        allowed = int(earned) + _WORK_AT_FIRST - self._work
        smaller = self._within(core, self._turn().lasting(LONGEST_STEP_WORK), _CONFLICTS_PER_LITERAL, allowed)
        # Work counts against the share only as far as it fails. Where cores melt, one left whole spoils the objective.
        self._work += (self._oracle.work - before) * len(smaller) // len(core)
        return smaller

    def _within(self, core: list[int], budget: Budget, conflicts_each: int, work: int) -> list[int]:
        return self._oracle.minimise_core(core, budget, conflicts_each, work)
