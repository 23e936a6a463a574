"""The numbers in a sum. A long float stays a float, since a constraint and an objective read it differently."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from satmax.base.errors import InputError
from satmax.problem.exact_numbers import OUT_OF_RANGE, exact_weight
from satmax.problem.rounded_fractions import may_be_rounded, meant_in_constraints

Exact: TypeAlias = int | Fraction
Coefficient: TypeAlias = Exact | float

_TINY = 1e-12
_SHORT_FRACTIONS = 30  # Up to this size and denominator, about one float32 in 2,000 is a fraction by chance.

_as_written = lru_cache(maxsize=4096)(exact_weight)


def coefficient(given: object) -> Coefficient:
    if type(given) is int:
        return given
    if isinstance(given, float | np.floating):
        return _float_coefficient(as_double(given) if isinstance(given, np.floating) else float(given))
    return int(given) if isinstance(given, bool | np.bool_) else exact_weight(given)


def in_exact_numbers(coefficients: list[Any], meant: bool) -> list[Exact]:
    """A float is its shortest decimal or, as `meant` in one constraint, the fraction that it was rounded from."""
    if float not in map(type, coefficients):
        return coefficients
    floats = tuple({each: None for each in coefficients if type(each) is float})
    readings: Iterable[Exact] = map(_as_written, floats)
    if meant:  # Whether a tiny float is noise depends on the largest number beside it.
        is_tiny = min(map(abs, floats)) < _TINY
        readings = _as_meant(floats, int(max(map(abs, coefficients))) if is_tiny else 0)
    exact = dict(zip(floats, readings, strict=True))
    return [exact[each] if type(each) is float else each for each in coefficients]


@lru_cache(maxsize=4096)
def _float_coefficient(given: float) -> Coefficient:
    return given if may_be_rounded(given) else exact_weight(given)


@lru_cache(maxsize=64)
def _as_meant(floats: tuple[float, ...], beside: int) -> list[Exact]:
    numbers = [*(Decimal(repr(each)) for each in floats), Decimal(min(beside, 2**53))]
    return meant_in_constraints(numbers, np.zeros(len(numbers), np.int64))[:-1]


def as_double(given: np.floating) -> float:
    """By its shortest decimal, since a plain widening would give it digits that its user never wrote."""
    widened = float(str(given))
    if given.itemsize == 4 and may_be_rounded(widened) and abs(widened) < _SHORT_FRACTIONS:
        fraction = float(Fraction(widened).limit_denominator(_SHORT_FRACTIONS))
        return fraction if type(given)(fraction) == given else widened
    return widened


def checked_coefficient(given: object) -> Coefficient:
    """The reader of numbers words its errors for weights, and an expression has none."""
    try:
        return coefficient(given)
    except InputError:
        raise InputError(_fault_of(given)) from None


def _fault_of(given: object) -> str:
    if not isinstance(given, float | np.floating | Decimal):
        return f"a number in an expression must be an int, float, Decimal or Fraction, not {type(given).__name__}"
    if (number := Decimal(str(given))).is_finite():
        return f"the number {number:.3e} {OUT_OF_RANGE}"
    advice = "; where there is no limit, leave the constraint out" if number.is_infinite() else ""
    return f"a number in an expression must be finite, not {given}{advice}"


def scale_of(weights: list[Exact]) -> int:
    return math.lcm(*{weight.denominator for weight in weights})


def scaled_by(weights: list[Exact], scale: int) -> tuple[int, ...]:
    return tuple([weight.numerator * (scale // weight.denominator) for weight in weights])
