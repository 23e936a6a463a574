"""The variables of a file that names them, and how an assignment spells their values."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, starts_of, sums_of_runs
from satmax.contract.rows import places_within


class Columns(NamedTuple):
    """Each is its least value plus a number. The numbers' digits are the formula's variables, one run after another."""

    names: Sequence[str]
    lows: Sequence[int]
    widths: Sequence[int]

    @classmethod
    def boolean(cls, names: Sequence[str]) -> "Columns":
        return cls(names, [0] * len(names), [1] * len(names))

    @property
    def firsts(self) -> list[int]:
        """The lowest digit of each."""
        return list(accumulate(self.widths, initial=1))[:-1]

    def values(self, assignment: Assignment) -> dict[str, int]:
        widths = np.array(self.widths, np.int64)
        numbers = sums_of_runs(assignment[: widths.sum()].astype(np.int64) << places_within(widths), starts_of(widths))
        return {name: low + number for name, low, number in zip(self.names, self.lows, numbers.tolist(), strict=True)}

    def words(self, assignment: Assignment) -> list[str]:
        """`name` or `-name` for a 0-1 variable, as in the Pseudo-Boolean Competition, and `name=5` for any other."""
        kinds = zip(self.values(assignment).items(), self.lows, self.widths, strict=True)
        return [
            "-" * (1 - value) + name
            if (low, width) == (0, 1) and name[0] != "-" and "=" not in name
            else f"{name}={value}"
            for (name, value), low, width in kinds
        ]

    def assignment(self, values: Mapping[str, int]) -> Assignment:
        """Raises `ValueError`, with a message for the user, if a value is missing or beyond its digits."""
        numbers = []
        for name, low, width in zip(*self, strict=True):
            if name not in values:
                raise ValueError(f"the solution gives no value to {name}: is it cut off?")
            if not 0 <= values[name] - low < 2**width:
                raise ValueError(f"the value {values[name]} lies outside the bounds of {name}")
            numbers.append(values[name] - low)
        widths = np.array(self.widths, np.int64)
        digits: Assignment = np.repeat(np.array(numbers, np.int64), widths) >> places_within(widths) & 1 == 1
        return digits
