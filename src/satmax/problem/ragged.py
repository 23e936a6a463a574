"""Constraints of different lengths in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Mask, places_of_runs, starts_of


@dataclass(frozen=True, eq=False)
class Ragged:
    """Constraint i has the terms `starts[i]:starts[i + 1]`. Every field is an array that is never written."""

    starts: Indices

    term_fields: ClassVar[int]  # So many further fields have an entry for each term, the rest for each constraint.

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        if len(parts := [part for part in parts if part.size] or parts[:1]) == 1:
            return parts[0]
        _, *fields = zip(*(part.arrays for part in parts), strict=True)
        return cls(starts_of(np.concatenate([part.lengths for part in parts])), *map(np.concatenate, fields))

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [*vars(self).values()]

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @property
    def owners(self) -> Indices:
        """The constraint of each term."""
        return np.repeat(np.arange(self.size), self.lengths)

    def select(self, chosen: Mask) -> Self:
        lengths = self.lengths
        return self._part(starts_of(lengths[chosen]), np.repeat(chosen, lengths), chosen)

    def take(self, places: Indices) -> Self:
        if len(places) and (np.diff(places) == 1).all():  # Then no term needs to be copied.
            starts = self.starts[places[0] : places[-1] + 2]
            return self._part(starts - starts[0], slice(starts[0], starts[-1]), places)
        return self._part(*places_of_runs(self.starts, places), places)

    def _part(self, starts: Indices, terms: Indices | Mask | slice, constraints: Indices | Mask) -> Self:
        _, *fields = self.arrays
        by_term, others = fields[: self.term_fields], fields[self.term_fields :]
        return type(self)(starts, *(field[terms] for field in by_term), *(field[constraints] for field in others))

    def replace(self, **fields: NDArray[Any]) -> Self:
        return type(self)(**vars(self) | fields)
