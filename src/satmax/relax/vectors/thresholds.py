"""Lewin, Livnat and Zwick's rounding of vectors, with the slope of Brakensiek, Huang and Zwick (arXiv 2310.12911)."""

from collections.abc import Iterator

import numpy as np

from satmax.base.arrays import Assignment
from satmax.relax.vectors.low_rank import Point, projections, truths

_SLOPE = 0.94016567
_VANISHING = 1e-4  # Below this length, the direction of a vector in single precision is mostly noise.


def by_thresholds(point: Point, random: np.random.Generator) -> Iterator[Assignment]:
    """A variable's part along true sets its chance, and the rest of its vector ties its draw to the others."""
    from scipy.special import ndtri

    along = truths(point)
    across = point[1:] - along[:, None] * point[0]
    lengths = np.sqrt(np.einsum("ij,ij->i", across, across))
    is_lost, thresholds = lengths < _VANISHING, ndtri((1 - _SLOPE * along) / 2)
    while True:
        draws = projections(across, random) / np.maximum(lengths, _VANISHING)
        draws[is_lost] = random.standard_normal(np.count_nonzero(is_lost))
        yield draws > thresholds
