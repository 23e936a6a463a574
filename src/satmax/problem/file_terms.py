"""What a formula that was read knows of its file: the objective, and the variables' names."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, Protocol, TypeAlias

from satmax.base.arrays import Assignment, Indices
from satmax.problem.weights import Number

Sense: TypeAlias = Literal["min", "max"]


class Columns(Protocol):
    """The variables of a file of sums, and how an assignment spells their values."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def is_numbered(self) -> bool:
        """Whether the names only number the formula's variables, as x1 and x2 do."""

    @property
    def keeps_every_solution(self) -> bool:
        """Otherwise the formula has only some of the file's solutions, with an optimum among them."""

    @property
    def origins(self) -> Indices | None:
        """For each hard constraint that was read, the file's, if one may have become several."""

    def values(self, assignment: Assignment) -> dict[str, Number]: ...

    def words(self, assignment: Assignment) -> Iterator[str]:
        """`name` or `-name` for a 0-1 variable, as in the Pseudo-Boolean Competition, and `name=5` for any other."""

    def assignment(self, values: Mapping[str, Number]) -> Assignment | None:
        """For a value of each name. None if the formula has no such assignment."""

    def recheck(self, assignment: Assignment, objective: Number | None) -> None:
        """Raises `ContradictionError` if, by the file's own rows, it is not feasible or has another objective."""

    def premises(self, origins: list[int]) -> list[int]:
        """These constraints, and those from which the reader took what they need to conflict."""


class FileTerms(NamedTuple):
    sense: Sense | None  # Whether the file's objective is the formula's cost or its value, if it has one.
    columns: Columns | None
    soft_count: int  # Soft clauses that are added later count towards the objective too.
