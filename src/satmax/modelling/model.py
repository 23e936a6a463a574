"""A problem in the user's own words."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from satmax.base.errors import InputError
from satmax.modelling.expressions import Expression, Operand, checked_expression
from satmax.modelling.statement import Constraint, Level, SoftConstraint, Statement, priority_factors
from satmax.problem.weights import WeightLike, exact_weight

Wish = SoftConstraint  # Its name in the pickles of 0.1.0.


class Model:
    """Named variables, and hard and soft constraints on them. `solve`, `Solver` and `explain` take it.

    Examples:
        >>> from satmax import Model, solve
        >>> model = Model()
        >>> tea, coffee = model.variable("tea"), model.variable("coffee")
        >>> model.add_hard(tea ^ coffee)
        >>> model.add_soft(tea, 2, label="Ann wants tea")
        >>> model.add_soft(coffee, 3, label="Bo wants coffee")
        >>> result = solve(model)
        >>> result["coffee"], result.cost, result.violated
        (True, 2, ['Ann wants tea'])
    """

    def __init__(self) -> None:
        self._statement = Statement()

    def variable(self, name: Hashable) -> Expression:
        """The variable of this name, which is made on first use. A name is a string, a tuple or any other dict key."""
        if isinstance(name, Expression):
            raise InputError(f"{name!r} is an expression already, not a name")
        try:
            self._statement.encoder.number(name)
        except TypeError:
            raise InputError(f"a name must be hashable, as a string or a tuple is, not {name!r:.60}") from None
        return Expression("variable", name=name)

    def add_hard(self, constraint: Operand, *, label: object = None) -> None:
        """Adds a constraint that must hold. `explain` reports it by its label, or else by its text."""
        expression = checked_expression(constraint)
        self._statement.encoder.require(expression, len(self._statement.hard))
        self._statement.hard.append(Constraint(expression, label))

    def add_soft(self, constraint: Operand, weight: WeightLike = 1, *, label: object = None, priority: int = 0) -> None:
        """Adds a constraint that costs `weight` once when it fails, however many clauses it takes.

        Args:
            constraint: What should hold.
            weight: Its cost, kept exactly.
            label: What `result.violated` lists for it. By default, its text.
            priority: Any saving at a higher priority outweighs all costs at the lower ones.
        """
        expression, exact = checked_expression(constraint), exact_weight(weight)
        if not isinstance(priority, int | np.integer):
            raise InputError(f"a priority must be a whole number, not {priority!r:.60}")
        level = self._statement.levels.get(priority, Level())
        # A negative weight takes two clauses: see `Translation`.
        level = Level(level.total + max(exact, -2 * exact), math.lcm(level.scale, exact.denominator))
        levels = {**self._statement.levels, int(priority): level}
        priority_factors(levels)
        clause, nae = self._statement.encoder.clause(expression if exact >= 0 else ~expression)
        self._statement.soft.append(SoftConstraint(Constraint(expression, label), exact, int(priority), clause, nae))
        self._statement.levels = levels

    def copy(self) -> "Model":
        """A model that can grow apart from this one. Expressions made for either suit both."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _statement=self._statement.copy())
        return twin

    __copy__ = copy

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_statement" not in state:  # In 0.1.0 the model held these fields itself.
            state["_statement"] = Statement(*map(state.pop, ("_encoder", "_hard", "_soft", "_levels")))
        self.__dict__.update(state)

    def __repr__(self) -> str:
        variables, hard, soft = map(len, (self._statement.encoder.numbers, self._statement.hard, self._statement.soft))
        return f"<Model: {variables} variables, {hard} hard and {soft} soft constraints>"


def statement_of(model: Model) -> Statement:
    """The package's own way into a model."""
    return model._statement
