"""The one scale on which a model's priorities add up, and the way from it to the user's numbers."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

from satmax.modelling.expressions import Exact
from satmax.modelling.statement import Statement, priority_factors, with_objectives
from satmax.problem.weights import Number, unscale


class Scales:
    """For the model as it is now. "The objective" is that of the highest priority that has one."""

    def __init__(self, statement: Statement) -> None:
        self._statement, self._objectives = statement, statement.objectives
        self._levels = with_objectives(statement.levels, statement.objectives)
        self.factors = priority_factors(self._levels)
        self.offset: Exact = sum(self.factors[at] * objective.offset for at, objective in self._objectives.items())
        self._leading = max(self._objectives, default=0)
        self.maximises = bool(self._objectives) and self._objectives[self._leading].sign < 0

    def number(self, exact: Exact, priority: int | None = None) -> Number:
        """A cost at this priority, or on the common scale."""
        scale = self._levels[min(self._levels) if priority is None else priority].scale if self._levels else 1
        return unscale(math.floor(exact * scale), scale)

    def objective(self, exact: Exact, priority: int) -> Number:
        scale = self._objectives[priority].scale
        return unscale(int(exact * scale), scale)

    def objective_from(self, cost: Exact | None) -> Number | None:
        """The objective of an assignment of this cost, if it is alone at the highest priority."""
        if cost is None or self._leading != max(self._levels) or self._leading in self._statement.levels:
            return None
        return self.objective_bound(cost, None)

    def objective_bound(self, bound: Exact, costs: Mapping[int, Exact] | None) -> Number | None:
        """What is left of the bound if everything else costs its most. Above the objective's priority, the best
        assignment costs no more than a known one with these `costs`."""
        if not self._objectives:
            return None
        objective, factor = self._objectives[self._leading], self.factors[self._leading]
        others = sum(
            self.factors[at] * (most if costs is None or at <= self._leading else costs[at])
            for at, most in self._most_of_others.items()
        )
        least = max(Fraction(bound - others) / factor, objective.lowest)
        return self.objective(
            objective.sign * Fraction(math.ceil(least * objective.scale), objective.scale), self._leading
        )

    @cached_property
    def _most_of_others(self) -> dict[int, Exact]:
        most: dict[int, Exact] = dict.fromkeys(self._levels, 0)
        for soft in self._statement.soft:
            most[soft.priority] += max(soft.weight, 0)
        for priority, objective in self._objectives.items():
            most[priority] += 0 if priority == self._leading else objective.lowest + objective.total
        return most
