"""Exact weights: from the user's numbers to integers over a common scale, and back."""

import math
from collections.abc import Sequence
from decimal import MAX_PREC, ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Mask, exact_sum
from satmax.base.errors import InputError
from satmax.base.limits import MAX_DECIMAL_PLACES, MAX_TOTAL_WEIGHT
from satmax.problem.decimals import MixingDecimal
from satmax.problem.exact_numbers import exact_weight

Number: TypeAlias = int | Decimal | Fraction
WeightLike: TypeAlias = int | float | Decimal | Fraction | np.integer | np.floating
# Magnitudes: uint64, or Python integers where they may add up to more than MAX_TOTAL_WEIGHT.
Units: TypeAlias = NDArray[Any]

_LARGEST = 10**MAX_DECIMAL_PLACES
_EXACTLY = Context(prec=MAX_PREC)
_MOST_FLOAT_DIGITS = 17


def unscale(units: int, scale: int) -> Number:
    """`units / scale` exactly: an int if the scale is 1, else a Decimal if one can hold it, else a Fraction."""
    if scale == 1:
        return units
    if 10 ** scale.bit_length() % scale:
        return Fraction(units, scale)
    denominator = scale // math.gcd(units, scale)
    places = next(places for places in range(scale.bit_length() + 1) if 10**places % denominator == 0)
    return MixingDecimal(f"{units * 10**places // scale}E-{places}")


def as_number(exact: int | Fraction) -> Number:
    return unscale(exact.numerator, exact.denominator)


def number_text(number: Number) -> str:
    return f"{number:f}" if isinstance(number, Decimal) else str(number)


def error_text(error: Number) -> str | None:
    """In two digits, rounded up. None for 0."""
    exact = Fraction(error)
    return f"{Context(2, ROUND_CEILING).divide(exact.numerator, exact.denominator):g}" if error else None


def check_range(total: int, scale: int) -> None:
    """Keeps the arithmetic on weights fast. Every float is within this."""
    if scale > _LARGEST:
        raise InputError(f"the weights' common denominator is above 10^{MAX_DECIMAL_PLACES}; round to fewer digits")
    if total > MAX_TOTAL_WEIGHT and total // scale > _LARGEST:
        raise InputError(f"the soft weights add up to more than 10^{MAX_DECIMAL_PLACES}")


def total_of(units: Units) -> int:
    if units.dtype == object or int(units.max(initial=0)) * len(units) < 2**64:
        return int(units.sum())
    return exact_sum(units)


def narrowed(units: Units) -> Units:
    """As uint64 if the total allows it."""
    return units.astype(np.uint64 if total_of(units) <= MAX_TOTAL_WEIGHT else object, copy=False)


def split_signs(signed: Sequence[int] | NDArray[Any]) -> tuple[Units, Mask]:
    """The magnitudes of whole numbers, and which of them are negative."""
    numbers = signed if isinstance(signed, np.ndarray) else np.array(signed, object)
    return narrowed(np.abs(numbers).astype(object if numbers.dtype == object else np.uint64)), numbers < 0


def in_lowest_terms(units: Units, scale: int) -> tuple[Units, int]:
    if scale == 1:
        return units, scale
    common = math.gcd(scale, *(units if units.dtype == object else [int(np.gcd.reduce(units))]))
    return (narrowed(units // units.dtype.type(common)) if common > 1 and units.any() else units), scale // common


def in_places(numbers: Sequence[Decimal], places: int) -> list[int]:
    """The numbers times 10 to a power that makes them whole."""
    return [int(number.scaleb(places, _EXACTLY)) for number in numbers]


def scaled_weights(weights: Any, count: int) -> tuple[Units, Mask, int]:
    """The magnitudes of `count` weights as whole numbers, which of them are negative, and their scale."""
    if np.isscalar(weights) or not hasattr(weights, "__iter__"):
        magnitude, negative, scale = scaled_weights([weights], 1)
        return magnitude.repeat(count), negative.repeat(count), scale
    if isinstance(weights, dict | set | frozenset):
        raise InputError(f"weights must come in the order of their clauses, not as a {type(weights).__name__}")
    if isinstance(weights, np.ndarray) and weights.ndim != 1:
        raise InputError(f"an array of weights needs one dimension, not the shape {weights.shape}")
    if isinstance(weights, list) and set(map(type, weights)) == {float}:
        weights = np.array(weights)
    kind = weights.dtype.kind if isinstance(weights, np.ndarray) else "O"
    if kind in "iu":
        negative, scale = weights < 0, 1
        # Negating in uint64 wraps to the magnitude, even for the lowest int64.
        magnitudes = weights.astype(np.uint64)
        np.negative(magnitudes, out=magnitudes, where=negative)
    elif kind == "f" and weights.itemsize <= 8 and np.isfinite(weights).all():
        magnitudes, negative, scale = _scaled_floats(weights)
    else:
        exact, scale = [exact_weight(weight) for weight in weights], 1
        for denominator in {weight.denominator for weight in exact}:
            scale = math.lcm(scale, denominator)
            check_range(0, scale)
        magnitudes, negative = split_signs([weight.numerator * (scale // weight.denominator) for weight in exact])
    if len(magnitudes) != count:
        raise InputError(f"{count} clauses came with {len(magnitudes)} weights")
    return magnitudes, negative, scale


def _scaled_floats(weights: NDArray[np.floating]) -> tuple[Units, Mask, int]:
    # Finding a float's shortest decimal is slow, and a large array often holds few values.
    distinct, where = np.unique(np.abs(weights), return_inverse=True)
    numbers = [Decimal(str(number)) for number in (distinct.tolist() if weights.itemsize == 8 else distinct)]
    places = max(0, _MOST_FLOAT_DIGITS - next((number.adjusted() for number in numbers if number), 0))
    units, scale = in_lowest_terms(split_signs(in_places(numbers, places))[0], 10**places)
    return units[where], weights < 0, scale
