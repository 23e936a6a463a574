"""Asks the oracle for a model below a target. The limit on the cost is propagated, so weights need no encoding.

Its users differ in their rule for the target: `bisection` halves the gap, `oracle-search` doubles the gain that it
asks for, and `core-guided` asks for any gain.
"""

from collections.abc import Callable, Generator

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.kernels._sat import Oracle
from satmax.oracle.loading import NO_LITERALS, add_units, decide
from satmax.oracle.objective import Objective
from satmax.search.task import Task

Call = Generator[None, None, bool | None]


class CostSearch:
    """All that its oracle learns holds for the assignments below the last ceiling."""

    def __init__(self, task: Task, oracle: Oracle, objective: Objective) -> None:
        self.selectors = NO_LITERALS  # Those that the limit counts.
        self.is_stuck = False  # The last model gained nothing, since its gain was lost in the rounding of huge weights.
        self._task, self._oracle, self._objective = task, oracle, objective
        self._ceiling = self._target = self._guard = 0

    def limit(self, ceiling: int, target: int | None = None) -> None:
        """Every model must cost less than the ceiling, and in `improve` less than the target."""
        oracle, target = self._oracle, ceiling if target is None else target
        if (ceiling, target) != (self._ceiling, self._target) or self._objective.due:
            # A proof defines the guard by the cost, so there it cannot simply be made false.
            add_units(oracle, [-self._guard] if self._guard and oracle.proof is None else [])
            self._ceiling, self._target, self._guard = (
                ceiling,
                target,
                oracle.add_variables(1) if target < ceiling else 0,
            )
            self.selectors = self._objective.limit_below(ceiling, self._guard, ceiling - target)

    def lift_limit(self) -> None:
        self._ceiling = 0
        self._oracle.limit_cost(NO_LITERALS, np.zeros(0, np.int64), 0)

    def improve(
        self, conflicts: int, assumed: Literals = NO_LITERALS, call: Callable[[int], Call] | None = None
    ) -> Call:
        """One call of the oracle, or `call` in its place. It offers a model, and proves what a refutation shows."""
        task, oracle, objective, guard = self._task, self._oracle, self._objective, self._guard
        cutoff, assumed = task.best.cutoff, np.append(assumed, np.int32(guard)) if guard else assumed
        found = yield from decide(oracle, assumed, lambda: task.turn, conflicts) if call is None else call(conflicts)
        if found:
            has_gained = task.offer(self.model()[: task.cnf.variables]) or task.best.cutoff < cutoff
            self.is_stuck = not has_gained and not objective.due
        elif found is False and set(core := oracle.core()) <= {guard}:
            ledger = objective.ledger
            claim = None if ledger is None else ledger.claim_against(guard) if core else ledger.claim()
            task.prove(int(min(self._target if core else self._ceiling, objective.valid_below)), claim)
        return found

    def model(self) -> Assignment:
        """The oracle's last. The terms that it shows to be missing from the limit fall due."""
        self._objective.look_behind(model := self._oracle.model())
        return model
