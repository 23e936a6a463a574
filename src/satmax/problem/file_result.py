"""A result in the terms of the file that its formula was read from."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from satmax.problem.file_terms import FileTerms
from satmax.problem.result import Result, Standing, standing_of
from satmax.problem.weights import Number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FileResult(Result):
    """A `Result` for a file of sums or a QUBO. `result[name]` is the value of one of the file's variables."""

    _terms: FileTerms

    @property
    def objective(self) -> Number | None:
        """What the file minimises or maximises. None without an assignment, or if it has no objective."""
        return {"min": self.cost, "max": self.value, None: None}[self._terms.sense]

    @property
    def objective_bound(self) -> Number | None:
        """No solution has a better objective."""
        return {"min": self.lower_bound, "max": self.upper_bound, None: None}[self._terms.sense]

    @cached_property
    def values(self) -> dict[str, Number] | None:
        """The value of each variable, by name. None without an assignment, and for a QUBO, which names none."""
        columns = self._terms.columns
        return None if columns is None or self.assignment is None else columns.values(self.assignment)

    def __getitem__(self, name: str) -> Number:
        if self.values is None:
            raise LookupError(f"the result is {self.status}, and has no values by name")
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values or ())

    def _own_fields(self) -> dict[str, Any]:
        own: dict[str, Any] = {"objective": self.objective, "objective_bound": self.objective_bound}
        columns = self._terms.columns
        if columns is not None and not columns.is_numbered and self.assignment is not None:
            own["values"] = self.values
        return own

    def _standing(self) -> Standing | None:
        return None if self._terms.sense is None else standing_of(self, "objective", self._terms.sense == "max")
