"""The variables of a pseudo-Boolean file."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from satmax.base.arrays import Assignment, Indices
from satmax.problem.weights import Number

_WORDS_PER_BLOCK = 2**16


class BooleanColumns:
    """`Columns` for some of a formula's variables, in rising order. Variable N is xN, unless spelled otherwise."""

    keeps_every_solution, origins = True, None

    def __init__(self, variables: Indices, spellings: Mapping[int, str], is_numbered: bool) -> None:
        self._variables, self.spellings, self.is_numbered = variables, spellings, is_numbered

    @cached_property
    def names(self) -> Sequence[str]:
        return [self._name(variable) for variable in self._variables.tolist()]

    def values(self, assignment: Assignment) -> dict[str, Number]:
        return dict(zip(self.names, assignment[self._variables - 1].astype(int).tolist(), strict=True))

    def words(self, assignment: Assignment) -> Iterator[str]:
        for first in range(0, len(self._variables), _WORDS_PER_BLOCK):
            block = self._variables[first : first + _WORDS_PER_BLOCK]
            for variable, is_true in zip(block.tolist(), assignment[block - 1].tolist(), strict=True):
                yield self._name(variable) if is_true else f"-{self._name(variable)}"

    def assignment(self, values: Mapping[str, Number]) -> Assignment | None:
        given = [values[name] for name in self.names]
        if not set(given) <= {0, 1}:
            return None
        assignment = np.zeros(self._variables.max(initial=0), np.bool_)
        assignment[self._variables - 1] = given
        return assignment

    def recheck(self, assignment: Assignment, objective: Number | None) -> None:
        """The formula's rows are the file's own."""

    def premises(self, origins: list[int]) -> list[int]:
        return origins

    def _name(self, variable: int) -> str:
        return self.spellings.get(variable) or f"x{variable}"
