"""The numbers in a sum. A long float stays a float, since a constraint and an objective read it differently."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from satmax.problem.exact_numbers import exact_weight
from satmax.problem.rounded_fractions import may_be_rounded, meant_in_constraints

Exact: TypeAlias = int | Fraction
Coefficient: TypeAlias = Exact | float


def coefficient(given: object) -> Coefficient:
    if type(given) is int:
        return given
    if isinstance(given, float | np.floating):  # Widening would give a short float digits that its user never wrote.
        return _float_coefficient(given if type(given) is float else float(str(given)))
    return int(given) if isinstance(given, bool | np.bool_) else exact_weight(given)


def in_exact_numbers(coefficients: list[Any], meant: bool) -> list[Exact]:
    """A float is its shortest decimal or, as `meant` in one constraint, the fraction that it was rounded from."""
    if float not in map(type, coefficients):
        return coefficients
    floats = tuple({each: None for each in coefficients if type(each) is float})
    exact = dict(zip(floats, _as_meant(floats) if meant else map(_as_written, floats), strict=True))
    return [exact[each] if type(each) is float else each for each in coefficients]


@lru_cache(maxsize=4096)
def _float_coefficient(given: float) -> Coefficient:
    return given if may_be_rounded(given) else exact_weight(given)


@lru_cache(maxsize=4096)
def _as_written(given: float) -> Exact:
    return exact_weight(given)


@lru_cache(maxsize=64)
def _as_meant(floats: tuple[float, ...]) -> list[Exact]:
    return meant_in_constraints([Decimal(repr(each)) for each in floats], np.zeros(len(floats), np.int64))
