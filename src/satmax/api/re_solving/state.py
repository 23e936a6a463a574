"""The tally of one re-solve, with the steps that run on the caller's thread."""

from collections.abc import Callable

import numpy as np

from satmax.api.tally import Tally
from satmax.base.arrays import Assignment
from satmax.problem.store import Evaluation


class State:
    def __init__(
        self, tally: Tally, evaluate: Callable[[Assignment], Evaluation], assumed: list[int], variables: int
    ) -> None:
        self.tally, self.assumed, self._evaluate = tally, assumed, evaluate
        self.variables = max(variables, max(map(abs, assumed), default=0))

    @property
    def assignment(self) -> Assignment | None:
        return None if self.tally.answer is None else self.tally.answer()[0]

    @property
    def is_over(self) -> bool:
        return self.tally.closed or self.tally.reason is not None

    def offer(self, values: Assignment, engine: str) -> bool:
        """Evaluates on the user's own constraints, with missing variables false. Says whether the solve is over."""
        assignment = np.zeros(self.variables, np.bool_)
        assignment[: len(values)] = values[: self.variables]
        for literal in self.assumed:
            assignment[abs(literal) - 1] = literal > 0
        cost, violated, broken = self._evaluate(assignment)
        if not len(broken) and all(assignment[abs(at) - 1] == (at > 0) for at in self.assumed):
            self.tally.hear(engine, self.tally.bound, cost, lambda: (assignment, violated))
            self.tally.tell()
        return self.is_over

    def prove(self, bound: float, engine: str) -> bool:
        """Says whether the solve is over."""
        self.tally.hear(engine, bound)
        self.tally.tell()
        return self.is_over
