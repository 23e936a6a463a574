"""The problem as the user states it."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.literals import checked_clauses, checked_literals
from satmax.problem.store import Store
from satmax.problem.weights import Number, WeightLike, scaled_weights, unscale


class Formula:
    """Hard clauses, which must hold, and soft clauses, each of which costs its weight when it does not.

    A literal is a nonzero integer: `3` says that variable 3 is true and `-3` that it is false. A clause holds when
    one of its literals is true. With `nae=True` it needs a true one and a false one. Weights are kept exactly.
    A call that raises `InputError` leaves the formula as it was.

    Examples:
        >>> formula = Formula()
        >>> formula.add_hard([1, -2])
        >>> formula.add_soft([2, 3], weight=4)
        0
    """

    def __init__(self) -> None:
        self._store = Store()

    @property
    def variables(self) -> int:
        """The highest variable number, which is the length of an assignment."""
        return self._store.variables - len(self._store.hidden)

    @property
    def hard_count(self) -> int:
        """The number of hard clauses, and of linear constraints that were read or converted."""
        return self._store.hard_count

    @property
    def soft_count(self) -> int:
        """The number of soft clauses."""
        return self._store.soft_count

    @property
    def total_weight(self) -> Number:
        """The weight of all soft clauses: the cost plus the value of any assignment."""
        return unscale(self._store.total_units, self._store.scale)

    def add_hard(self, literals: Iterable[int], *, nae: bool = False) -> None:
        """Adds a clause that must hold."""
        self._store.add_hard(self._stored(literals), nae)

    def add_soft(self, literals: Iterable[int], weight: WeightLike = 1, *, nae: bool = False) -> int:
        """Adds a clause that costs `weight` when it fails, and returns its index as `Result.violated` gives it."""
        self._store.add_soft(self._stored(literals), weight if type(weight) is int else exact_weight(weight), nae)
        return self._store.soft_count - 1

    def add_hard_clauses(self, clauses: Iterable[Iterable[int]] | NDArray[np.integer], *, nae: bool = False) -> None:
        """Adds many hard clauses: the rows of a 2-D integer array, or lists of any lengths."""
        literals, starts = checked_clauses(clauses)
        count = len(starts) - 1
        flags = np.full(count, HARD | (NAE if nae else 0), np.uint8)
        self._store.extend(Clauses(self._store.stored_literals(literals), starts, np.zeros(count, np.uint64), flags))

    def add_soft_clauses(
        self,
        clauses: Iterable[Iterable[int]] | NDArray[np.integer],
        weights: WeightLike | Iterable[WeightLike] = 1,
        *,
        nae: bool = False,
    ) -> range:
        """Adds many soft clauses, with one weight for all or one each, and returns their indices."""
        literals, starts = checked_clauses(clauses)
        count = len(starts) - 1
        magnitudes, negative, scale = scaled_weights(weights, count)
        flags = np.where(negative, NEGATIVE, 0).astype(np.uint8) | np.uint8(NAE if nae else 0)
        self._store.extend(Clauses(self._store.stored_literals(literals), starts, magnitudes, flags), scale)
        return range(self.soft_count - count, self.soft_count)

    def copy(self) -> "Formula":
        """A formula that can grow apart from this one. The two share the memory of the clauses so far."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _store=self._store.copy())
        return twin

    __copy__ = copy

    def _stored(self, literals: Iterable[int]) -> list[int]:
        checked = checked_literals(literals)
        return self._store.stored_literals(np.array(checked, np.int32)).tolist() if self._store.hidden else checked

    def __repr__(self) -> str:
        return f"<Formula: {self.variables} variables, {self.hard_count} hard and {self.soft_count} soft clauses>"


def store_of(formula: Formula) -> Store:
    """The package's own way into a formula."""
    return formula._store


def formula_over(store: Store) -> Formula:
    formula = Formula()
    formula._store = store
    return formula


def formula_of(variables: int, clauses: Clauses, scale: int = 1) -> Formula:
    """Over at least so many variables, with weights in units of 1 / scale."""
    formula = Formula()
    formula._store.declare(variables)
    formula._store.extend(clauses, scale)
    return formula
