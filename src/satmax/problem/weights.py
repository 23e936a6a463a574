"""Exact weights: from the user's numbers to integers over a common scale, and back."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from satmax.base.arrays import Mask, Weights
from satmax.base.errors import InputError
from satmax.base.limits import MAX_DECIMAL_PLACES, MAX_TOTAL_WEIGHT

Number: TypeAlias = int | Decimal | Fraction
# Weights times this are whole. It is a fraction where their common factor had to be taken out.
Scale: TypeAlias = int | Fraction
WeightLike: TypeAlias = int | float | Decimal | Fraction | np.integer | np.floating

_LARGEST_SCALE = 10**MAX_DECIMAL_PLACES


def exact_weight(weight: object) -> int | Fraction:
    """The weight without rounding. A float counts as the shortest decimal that prints it."""
    if type(weight) is int:
        return weight
    if isinstance(weight, bool | np.bool_):
        raise InputError(f"a weight must be a number, not the bool {weight}")
    if isinstance(weight, int | np.integer):
        return int(weight)
    if isinstance(weight, float | np.floating):
        weight = Decimal(str(weight))
    if isinstance(weight, Decimal):
        if not weight.is_finite():
            raise InputError(f"a weight must be finite, not {weight}; use add_hard for a clause that must hold")
        # Expanding 1e999999999 into an integer would take minutes.
        if weight and abs(weight.adjusted()) > MAX_DECIMAL_PLACES:
            raise InputError(f"the weight {weight:.3e} cannot be scaled into 64 bits")
        weight = Fraction(weight) if weight else Fraction(0)
    if not isinstance(weight, Fraction):
        raise InputError(f"a weight must be an int, float, Decimal or Fraction, not {type(weight).__name__}")
    return weight.numerator if weight.denominator == 1 else weight


def common_scale(first: Scale, second: Scale) -> Scale:
    """The least whole multiple of both."""
    multiple, divisor = math.lcm(first.numerator, second.numerator), math.gcd(first.denominator, second.denominator)
    return multiple if divisor == 1 else Fraction(multiple, divisor)


def unscale(units: int, scale: Scale) -> Number:
    """`units / scale` exactly: an int if a unit is whole, else a Decimal if one can hold it, else a Fraction."""
    units, scale = units * scale.denominator, scale.numerator
    if scale == 1:
        return units
    if 10 ** scale.bit_length() % scale:
        return Fraction(units, scale)
    denominator = scale // math.gcd(units, scale)
    places = next(places for places in range(scale.bit_length() + 1) if 10**places % denominator == 0)
    return Decimal(f"{units * 10**places // scale}E-{places}")


def check_total(units: int, scale: Scale) -> None:
    if scale > _LARGEST_SCALE:
        raise InputError(f"the weights' common denominator is above 10^{MAX_DECIMAL_PLACES}; round to fewer digits")
    if units <= MAX_TOTAL_WEIGHT:
        return
    if scale <= 1:
        raise InputError("the soft weights add up to more than 2^64 - 2, the largest total that is allowed")
    raise InputError("the soft weights, scaled to whole numbers, add up to more than 2^64 - 2; round to fewer digits")


def scaled_weights(weights: Any, count: int) -> tuple[Weights, Mask, Scale]:
    """The magnitudes of `count` weights as whole numbers, which of them are negative, and their scale."""
    scale: Scale
    if np.isscalar(weights) or not hasattr(weights, "__iter__"):
        magnitude, negative, scale = scaled_weights([weights], 1)
        return magnitude.repeat(count), negative.repeat(count), scale
    if isinstance(weights, dict | set | frozenset):
        raise InputError(f"weights must come in the order of their clauses, not as a {type(weights).__name__}")
    if isinstance(weights, np.ndarray) and weights.ndim != 1:
        raise InputError(f"an array of weights needs one dimension, not the shape {weights.shape}")
    is_whole = isinstance(weights, np.ndarray) and weights.dtype.kind in "iu"
    if is_whole and np.abs(weights, dtype=np.float64).sum() < MAX_TOTAL_WEIGHT / 2:
        negative, scale = weights < 0, 1
        # Negating in uint64 wraps to the magnitude, even for the lowest int64.
        magnitudes = weights.astype(np.uint64)
        np.negative(magnitudes, out=magnitudes, where=negative)
    elif isinstance(weights, np.ndarray) and weights.dtype.kind == "f":
        # Finding a float's shortest decimal is slow, and a large array mostly holds few values.
        distinct, places = np.unique(weights, return_inverse=True)
        magnitudes, negative, scale = scaled_weights(list(distinct), len(distinct))
        magnitudes, negative = magnitudes[places], negative[places]
    else:
        exact, common = [exact_weight(weight) for weight in weights], 1
        for denominator in {weight.denominator for weight in exact}:
            common = math.lcm(common, denominator)
            check_total(0, common)
        units, scale = [abs(weight.numerator) * (common // weight.denominator) for weight in exact], common
        if sum(units) > MAX_TOTAL_WEIGHT and (factor := math.gcd(*units)) > 1:
            units, scale = [number // factor for number in units], Fraction(common, factor)
        check_total(sum(units), scale)
        magnitudes, negative = np.array(units, np.uint64), np.array([weight < 0 for weight in exact], np.bool_)
    if len(magnitudes) != count:
        raise InputError(f"{count} clauses came with {len(magnitudes)} weights")
    return magnitudes, negative, scale
