"""A result that is read by name."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from satmax.modelling.array_operations import item_names
from satmax.modelling.evaluation import Evaluator
from satmax.modelling.expressions import Expression, Linear, Quantity, Sum, as_sum
from satmax.modelling.statement import Constraint
from satmax.problem.result import Result, Standing, Status
from satmax.problem.weights import Number, as_number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(Result):
    """A `Result` for a `Model`. `result[name]` is a variable's value, and so for all that is built from variables.

    With several priorities, `cost` and the bounds are on one scale, on which each priority outweighs the lower ones.
    """

    names: Sequence[Hashable]
    """The variables in order of first use. `assignment[i]` is the value of `names[i]`: with integers, a number."""
    costs: Mapping[int, Number] | None = None
    """At each priority, the highest first: the weight of the soft constraints that fail, plus what is minimised."""
    objectives: Mapping[int, Number] | None = None
    """The value of the objective at each priority that has one, the highest first."""
    objective_bound: Number | None = None
    """Some best assignment has an `objective` that is no better. None without an objective, or if it is infeasible."""
    values: dict[Hashable, Any] | None = None
    """The value of each variable, by name."""
    _failed: Sequence[Constraint] = ()
    _shapes: Mapping[Hashable, tuple[int, ...]]
    _maximises: bool = False

    @property
    def objective(self) -> Number | None:
        """The value of what was minimised or maximised, at the highest priority that has an objective."""
        return next(iter((self.objectives or {}).values()), None)

    @cached_property
    def violated(self) -> list[Any] | None:
        """The labels of the soft constraints that fail, in the order of their adding."""
        return None if self.assignment is None else [constraint.shown for constraint in self._failed]

    @overload
    def __getitem__(self, key: np.ndarray) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: Expression) -> bool: ...
    @overload
    def __getitem__(self, key: Quantity) -> int: ...
    @overload
    def __getitem__(self, key: Sum) -> Number: ...
    @overload
    def __getitem__(self, key: Hashable | list[Any]) -> Any: ...
    def __getitem__(self, key: Any) -> Any:
        if self.values is None:
            if self.status is Status.INFEASIBLE:
                raise LookupError("the result is infeasible and has no values; satmax.explain finds a conflict")
            raise LookupError(
                "the result is unknown and has no values: no assignment was found before the solve stopped; "
                "allow more time, or pass initial="
            )
        if isinstance(key, np.ndarray):
            evaluator = Evaluator(self.values)
            return _packed([_value(evaluator, item) for item in key.flat], key.shape)
        if isinstance(key, list):
            return [self[item] for item in key]
        if isinstance(key, Linear):
            return _value(Evaluator(self.values), key)
        if key not in self.values and key in self._shapes:
            return _packed([self.values[name] for name in item_names(key, self._shapes[key])], self._shapes[key])
        return self.values[key]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.names)

    def _own_fields(self) -> dict[str, Any]:
        return {"objective": self.objective, "objective_bound": self.objective_bound, "values": self.values}

    def _standing(self) -> Standing | None:
        if self.objective_bound is None:
            return super()._standing()
        return Standing("objective", -1 if self._maximises else 1, self.objective, self.objective_bound)


def _value(evaluator: Evaluator, item: Any) -> Any:
    if isinstance(item, Expression | Quantity):
        return evaluator.value(item)
    if isinstance(item, bool | np.bool_):
        return bool(item)
    return as_number(evaluator.total(as_sum(item)))


def _packed(values: list[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Of bools or int64 where those are exact, and otherwise of the numbers themselves."""
    is_plain = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    return np.array(values, None if is_plain and values else object).reshape(shape)
