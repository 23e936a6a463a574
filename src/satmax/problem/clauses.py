"""Clauses as the user gave them, in flat arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Literals, starts_of
from satmax.problem.weights import Units, split_signs

# Bits of Clauses.flags; cpp/problem/clauses.hpp has the same.
HARD = 1
NAE = 2
NEGATIVE = 4


class Clauses(NamedTuple):
    """Clause i is `literals[starts[i]:starts[i + 1]]`. The arrays are contiguous and never written again.

    A weight is a magnitude in units of 1 / scale, with its sign in the flags. A hard clause has weight 0.
    """

    literals: Literals
    starts: Indices
    weights: Units  # Kernels take only uint64.
    flags: NDArray[np.uint8]

    @property
    def signed_weights(self) -> NDArray[Any]:
        """As Python integers."""
        weights = self.weights.astype(object)
        np.negative(weights, out=weights, where=self.flags & NEGATIVE != 0)
        return weights

    def weightless(self) -> "Clauses":
        return self._replace(weights=np.zeros(len(self.flags), np.uint64))

    def reweighted(self, signed: NDArray[Any]) -> "Clauses":
        """With these Python integers as weights."""
        weights, negative = split_signs(signed)
        flags = self.flags & ~np.uint8(NEGATIVE) | negative.astype(np.uint8) * np.uint8(NEGATIVE)
        return self._replace(weights=weights, flags=flags)


def concatenate(parts: Sequence[Clauses]) -> Clauses:
    if len(parts) == 1:
        return parts[0]
    return Clauses(
        np.concatenate([part.literals for part in parts]),
        starts_of(np.concatenate([np.diff(part.starts) for part in parts])),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.flags for part in parts]),
    )
