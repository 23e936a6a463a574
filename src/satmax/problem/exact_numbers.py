"""One number of the user's, as an exact one. Settings are checked with this, before NumPy has loaded."""

import numbers
from decimal import Decimal
from fractions import Fraction

from satmax.base.errors import InputError
from satmax.base.limits import MAX_DECIMAL_PLACES

OUT_OF_RANGE = f"is outside the range from 1e-{MAX_DECIMAL_PLACES} to 1e{MAX_DECIMAL_PLACES}"


def exact_weight(weight: object) -> int | Fraction:
    """The weight without rounding. A float counts as the shortest decimal that prints it."""
    if type(weight) is int:
        return weight
    if type(weight).__name__ == "bool":  # NumPy's has the same name.
        raise InputError(f"a weight must be a number, not the bool {weight}")
    if isinstance(weight, numbers.Integral):
        return int(weight)
    if isinstance(weight, numbers.Real) and not isinstance(weight, numbers.Rational):
        weight = Decimal(str(weight))
    if isinstance(weight, Decimal):
        if not weight.is_finite():
            raise InputError(f"a weight must be finite, not {weight}; use add_hard for a clause that must hold")
        # Expanding 1e999999999 into an integer would take minutes.
        if weight and abs(weight.adjusted()) > MAX_DECIMAL_PLACES:
            raise InputError(f"the weight {weight:.3e} {OUT_OF_RANGE}")
        weight = Fraction(weight) if weight else Fraction(0)
    if not isinstance(weight, Fraction):
        raise InputError(f"a weight must be an int, float, Decimal or Fraction, not {type(weight).__name__}")
    return weight.numerator if weight.denominator == 1 else weight
