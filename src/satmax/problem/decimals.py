"""The `Decimal` of costs and bounds. A plain one refuses arithmetic with the floats that most weights start as."""

import builtins
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow")
_OTHER_METHODS = ("eq", "ne", "lt", "le", "gt", "ge", "neg", "pos", "abs", "round")


class MixingDecimal(Decimal):
    """Beside a float it counts as the nearest float, so 0.1 equals 0.1. Beside anything else it is exact."""

    __slots__ = ()


def _mixing(name: str, reflected: bool = False) -> Callable[..., Any]:
    exact = getattr(Decimal, f"__r{name}__" if reflected else f"__{name}__")
    rounded = getattr(operator, name, None) or getattr(builtins, name)

    def method(self: Decimal, *others: Any) -> Any:
        if others and isinstance(other := others[0], float | np.floating):
            return rounded(other, float(self)) if reflected else rounded(float(self), other)
        return _kept(exact(self, *others))

    return method


def _kept(outcome: Any) -> Any:
    if type(outcome) is tuple:
        return tuple(map(_kept, outcome))
    return MixingDecimal(outcome) if type(outcome) is Decimal else outcome


for _name in _ARITHMETIC + _OTHER_METHODS:
    setattr(MixingDecimal, f"__{_name}__", _mixing(_name))
for _name in _ARITHMETIC:
    setattr(MixingDecimal, f"__r{_name}__", _mixing(_name, reflected=True))
