"""Clauses as the user gave them, in flat arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Literals, Weights, starts_of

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
    weights: Weights
    flags: NDArray[np.uint8]


def concatenate(parts: Sequence[Clauses]) -> Clauses:
    if len(parts) == 1:
        return parts[0]
    return Clauses(
        np.concatenate([part.literals for part in parts]),
        starts_of(np.concatenate([np.diff(part.starts) for part in parts])),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.flags for part in parts]),
    )
