"""Between cores, asks outright for a model below the cutoff, on the objective that the cores have left.

Once the cutoff is the optimum, one refutation is often several times shorter than the cores that remain, each of which
has to be found, shrunk and counted. It proves nothing until it ends, so the two take turns and share what they learn.
"""

from collections.abc import Callable

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.oracle.loading import NO_LITERALS
from satmax.oracle.teamwork import Teamwork
from satmax.search.task import Turns

_FIRST_WORK = 5 * 10**6  # Of the oracle. The cores that come cheaply strengthen the limit most.
_GROWTH = 1.6
_CONFLICTS_PER_CALL = 300
_MOST_SELECTORS = 20_000  # The reason of a conflict may name them all.


class Refutation:
    def __init__(
        self,
        teamwork: Teamwork,
        turn: Callable[[], Budget],
        cutoff: Callable[[], int | None],
        on_model: Callable[[Assignment], object],
    ) -> None:
        """`cutoff` gives None while no cost is known."""
        self._oracle, self._objective, self._turn, self._cutoff = teamwork.oracle, teamwork.objective, turn, cutoff
        self._teamwork, self._on_model = teamwork, on_model
        self._work, self._due_at = 0, self._oracle.work + _FIRST_WORK

    def take_turn(self) -> Turns:
        """If it is due. A refutation leaves the oracle without a model, which its next call shows."""
        oracle, objective, began = self._oracle, self._objective, self._oracle.work
        others = began - self._work
        if others < self._due_at or self._cutoff() is None or len(objective.weights) > _MOST_SELECTORS:
            return
        self._due_at, end, limited = int(_GROWTH * others), 2 * others, None
        oracle.order_by_activity(True)
        while oracle.work < end and (cutoff := self._cutoff()) is not None:
            if cutoff != limited or objective.due:
                objective.limit_below(limited := cutoff)
            spend(20_000)
            if (found := (yield from self._teamwork.refute(_CONFLICTS_PER_CALL))) is False:
                break
            if found:
                objective.look_behind(model := oracle.model())
                self._on_model(model)
                if self._cutoff() == cutoff and not objective.due:  # The gain was lost in the rounding of huge weights.
                    break
            if self._turn().expired():
                yield
        oracle.limit_cost(NO_LITERALS, np.zeros(0, np.int64), 0)
        self._work += oracle.work - began
