"""A problem in the user's own words."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.modelling.array_operations import Array, collector_paused, item_names
from satmax.modelling.elements import element
from satmax.modelling.expressions import Addend, Expression, Linear, Operand, Quantity, as_sum, checked_expression
from satmax.modelling.goal import encode_objective
from satmax.modelling.statement import Constraint, Level, SoftConstraint, Statement, priority_factors, with_objectives
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.weights import WeightLike

Array.pick = element


class Model:
    """Named variables, hard and soft constraints on them, and objectives. `solve`, `Solver` and `explain` take it.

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
        """The Boolean variable of this name, which is made on first use. A name is anything hashable.

        The same name gives the same object, so a variable works as a key of a dict.
        """
        self._statement.encoder.number(_checked_name(name))
        variable: Expression = self._statement.variables.setdefault(name, Expression("variable", (), name))
        return variable

    def integer(self, name: Hashable, low: int, high: int) -> Quantity:
        """The integer variable of this name, which takes the whole numbers from `low` to `high`, both included."""
        integer = Quantity("integer", *_checked_bounds(low, high), (), name)
        self._statement.encoder.integer(_checked_name(name), integer._low, integer._high)
        known: Quantity = self._statement.variables.setdefault(name, integer)
        return known

    def variables(self, name: Hashable, shape: int | Sequence[int]) -> Array:
        """A NumPy array of Boolean variables. The one at `[i, j]` has the name `(name, i, j)`."""
        sizes = _checked_shape(shape)
        return self._array(name, sizes, map(self.variable, item_names(name, sizes)))

    def integers(self, name: Hashable, shape: int | Sequence[int], low: ArrayLike, high: ArrayLike) -> Array:
        """A NumPy array of integer variables, named as by `variables`. Each bound is a number or an array."""
        sizes = _checked_shape(shape)
        try:
            lows, highs = (np.broadcast_to(np.asarray(end), sizes).ravel().tolist() for end in (low, high))
        except ValueError:
            raise InputError(f"each bound must be a number or an array that fits the shape {sizes}") from None
        for ends in set(zip(lows, highs, strict=True)):
            _checked_bounds(*ends)
        return self._array(name, sizes, map(self.integer, item_names(name, sizes), lows, highs))

    def add_hard(self, constraint: "Operand | Array", *, label: object = None) -> None:
        """Adds a constraint that must hold. `explain` reports it by its label, or else by its text.

        Each item of an array is a constraint of its own, with the label `(label, i, j)`.
        """
        if type(constraint) is Expression:
            self._require(constraint, label)
            return
        with collector_paused():
            for expression, own_label in _labelled(constraint, label):
                self._require(expression, own_label)

    def add_soft(
        self,
        constraint: "Operand | Array",
        weight: WeightLike | ArrayLike = 1,
        *,
        label: object = None,
        priority: int = 0,
    ) -> None:
        """Adds a constraint that costs `weight` once when it fails, however many clauses it takes.

        Args:
            constraint: What should hold. Each item of an array is a constraint of its own, as in `add_hard`.
            weight: Its cost, kept exactly. For an array, it may be an array too.
            label: What `result.violated` lists for it. By default, its text.
            priority: Any saving at a higher priority outweighs all costs at the lower ones.
        """
        statement, items, priority = self._statement, _labelled(constraint, label), _checked_priority(priority)
        weights = [exact_weight(each) for each in _spread(weight, constraint)]
        level = statement.levels.get(priority, Level())
        # A negative weight takes two clauses: see `Translation`.
        total = level.total + sum(max(exact, -2 * exact) for exact in weights)
        levels = {
            **statement.levels,
            priority: Level(total, math.lcm(level.scale, *(exact.denominator for exact in weights))),
        }
        priority_factors(with_objectives(levels, statement.objectives))
        statement.soft += [
            SoftConstraint(
                Constraint(*item), exact, priority, *statement.encoder.clause(item[0] if exact >= 0 else ~item[0])
            )
            for item, exact in zip(items, weights, strict=True)
        ]
        statement.levels = levels

    def minimize(self, expression: Addend, priority: int = 0) -> None:
        """Sets the objective of this priority, in place of any before. It adds to the priority's soft constraints.

        Args:
            expression: A sum, which may hold products, `abs`, `maximum` and `minimum`.
            priority: Any gain at a higher priority outweighs everything at the lower ones.
        """
        self._set_objective(expression, priority, 1)

    def maximize(self, expression: Addend, priority: int = 0) -> None:
        """As `minimize`. The cost counts the negative of the expression, and `result.objective` is its own value."""
        self._set_objective(expression, priority, -1)

    def copy(self) -> "Model":
        """A model that can grow apart from this one. Expressions made for either suit both."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _statement=self._statement.copy())
        return twin

    __copy__ = copy

    def _set_objective(self, expression: Addend, priority: int, sign: int) -> None:
        statement, priority = self._statement, _checked_priority(priority)
        objectives = {**statement.objectives, priority: encode_objective(statement.encoder, as_sum(expression), sign)}
        priority_factors(with_objectives(statement.levels, objectives))
        statement.objectives = objectives

    def _require(self, expression: Expression, label: object) -> None:
        statement = self._statement
        statement.encoder.require(expression, len(statement.hard))
        statement.hard.append(Constraint(expression, label))

    def _array(self, name: Hashable, shape: tuple[int, ...], items: Iterable[Linear]) -> Array:
        if self._statement.shapes.setdefault(_checked_name(name), shape) != shape:
            raise InputError(f"the array {name!r:.60} of this model has the shape {self._statement.shapes[name]}")
        return np.fromiter(items, object, math.prod(shape)).reshape(shape).view(Array)

    def __repr__(self) -> str:
        variables, hard, soft = map(len, (self._statement.encoder.numbers, self._statement.hard, self._statement.soft))
        return f"<Model: {variables} variables, {hard} hard and {soft} soft constraints>"


def statement_of(model: Model) -> Statement:
    """The package's own way into a model."""
    return model._statement


def _checked_name(name: Hashable) -> Hashable:
    if isinstance(name, Linear):
        raise InputError(f"{name!r} is an expression already, not a name")
    try:
        hash(name)
    except TypeError:
        raise InputError(f"a name must be hashable, as a string or a tuple is, not {name!r:.60}") from None
    return name


def _checked_bounds(low: Any, high: Any) -> tuple[int, int]:
    if type(low) is int and type(high) is int and low <= high:
        return low, high
    for end in low, high:
        if not isinstance(end, int | np.integer) and not (isinstance(end, float | np.floating) and end.is_integer()):
            raise InputError(f"an integer's bounds must be whole numbers, not {end!r:.60}")
    if low > high:
        raise InputError(f"an integer's low bound {low} is above its high bound {high}")
    return int(low), int(high)


def _checked_shape(shape: Any) -> tuple[int, ...]:
    sizes = tuple(shape) if isinstance(shape, Iterable) else (shape,)
    if not sizes or not all(isinstance(size, int | np.integer) and size >= 0 for size in sizes):
        raise InputError(f"a shape is a whole number or a tuple of them, such as 5 or (3, 4), not {shape!r:.60}")
    if math.prod(map(int, sizes)) > MAX_VARIABLE:
        raise InputError(f"the shape {sizes} is above the limit of {MAX_VARIABLE:,} variables")
    return tuple(map(int, sizes))


def _checked_priority(priority: object) -> int:
    if not isinstance(priority, int | np.integer):
        raise InputError(f"a priority must be a whole number, not {priority!r:.60}")
    return int(priority)


def _labelled(constraint: Any, label: object) -> list[tuple[Expression, object]]:
    if not isinstance(constraint, np.ndarray):
        return [(checked_expression(constraint), label)]
    labels = repeat(None) if label is None else item_names(label, constraint.shape)
    return [*zip(map(checked_expression, constraint.flat), labels, strict=False)]


def _spread(weight: Any, constraint: Any) -> Iterable[Any]:
    if not isinstance(constraint, np.ndarray):
        return [weight]
    try:
        return np.broadcast_to(weight, constraint.shape).flat
    except ValueError:
        raise InputError(f"the weights must be a number or an array that fits the shape {constraint.shape}") from None
