"""A result that is read by name."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

from satmax.modelling.expressions import Expression, Sum, evaluate
from satmax.modelling.statement import Constraint
from satmax.problem.result import Result
from satmax.problem.weights import Number, unscale


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(Result):
    """A `Result` for a `Model`. `result[name]` is a variable's value; an expression or a sum may stand for the name.

    With several priorities, `cost` and the bounds are on one scale, on which each priority outweighs the lower ones.
    """

    names: Sequence[Hashable]
    """The variables in order of first use. `assignment[i]` is the value of `names[i]`."""
    costs: Mapping[int, Number] | None
    """The weight of the soft constraints that fail at each priority, the highest first."""
    _failed: Sequence[Constraint] = ()

    @cached_property
    def values(self) -> dict[Hashable, bool] | None:
        """The value of each variable, by name."""
        return None if self.assignment is None else dict(zip(self.names, self.assignment.tolist(), strict=True))

    @cached_property
    def violated(self) -> list[Any] | None:
        """The labels of the soft constraints that fail, in the order of their adding."""
        return None if self.assignment is None else [constraint.shown for constraint in self._failed]

    @overload
    def __getitem__(self, key: Sum) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: Hashable) -> bool: ...
    def __getitem__(self, key: Hashable) -> bool | Number:
        if self.values is None:
            raise LookupError(f"the result is {self.status} and has no values; satmax.explain finds a conflict")
        if isinstance(key, Sum):
            terms, constant = key.terms()
            total = constant + sum(weight for weight, term in terms if self[term])
            return unscale(total.numerator, total.denominator)
        return evaluate(key, self.values, {}) if isinstance(key, Expression) else self.values[key]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.names)
