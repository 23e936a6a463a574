"""Goemans and Williamson's functions from a relaxation's value y for a variable to its chance of being true."""

from collections.abc import Callable

import numpy as np

from satmax.base.arrays import Floats
from satmax.relax.rounding.probabilities import RandomAssignment

# Probabilities are multiples of 1 / this, so the small fractions that a vertex has come out exactly.
_DENOMINATOR = 720720 * 2**12


def f1(y: Floats) -> Floats:
    """Any function between 1 - 4^-y and 4^(y - 1) will do. This one is Hori and Asano's choice."""
    return np.where(y <= 0.5, 1 - 4.0**-y, 4.0 ** (y - 1))


def f2(y: Floats) -> Floats:
    """With alpha = 1/4."""
    return 0.25 + 0.5 * y


def f3(y: Floats) -> Floats:
    return np.where(y <= 1 / 3, 0.75 * y + 0.25, np.maximum(0.5, 0.75 * y))


_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {"lp-f1": f1, "lp-f2": f2, "lp-f3": f3}


def probabilities(method: str, point: Floats) -> RandomAssignment:
    chances = _FUNCTIONS[method](point) if method in _FUNCTIONS else point
    return RandomAssignment(np.rint(chances * _DENOMINATOR).astype(np.int64), _DENOMINATOR)
