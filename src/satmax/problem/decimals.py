"""The `Decimal` of costs and bounds. A plain one refuses arithmetic with the floats that most weights start as."""

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np


def _mixing(name: str, operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    plain = getattr(Decimal, name)

    def method(self: Decimal, other: Any, *modulus: Any) -> Any:
        if isinstance(other, float | np.floating):
            return operation(other, float(self)) if reflected else operation(float(self), other)
        return _kept(plain(self, other, *modulus))

    return method


def _kept(outcome: Any) -> Any:
    if type(outcome) is tuple:
        return tuple(map(_kept, outcome))
    return MixingDecimal(outcome) if type(outcome) is Decimal else outcome


class MixingDecimal(Decimal):
    """Beside a float it counts as the nearest float, so 0.1 equals 0.1. Beside anything else it is exact."""

    __slots__ = ()

    __add__, __radd__ = _mixing("__add__", operator.add), _mixing("__radd__", operator.add, True)
    __sub__, __rsub__ = _mixing("__sub__", operator.sub), _mixing("__rsub__", operator.sub, True)
    __mul__, __rmul__ = _mixing("__mul__", operator.mul), _mixing("__rmul__", operator.mul, True)
    __truediv__ = _mixing("__truediv__", operator.truediv)
    __rtruediv__ = _mixing("__rtruediv__", operator.truediv, True)
    __floordiv__ = _mixing("__floordiv__", operator.floordiv)
    __rfloordiv__ = _mixing("__rfloordiv__", operator.floordiv, True)
    __mod__, __rmod__ = _mixing("__mod__", operator.mod), _mixing("__rmod__", operator.mod, True)
    __divmod__, __rdivmod__ = _mixing("__divmod__", divmod), _mixing("__rdivmod__", divmod, True)
    __pow__, __rpow__ = _mixing("__pow__", operator.pow), _mixing("__rpow__", operator.pow, True)
    __eq__, __ne__ = _mixing("__eq__", operator.eq), _mixing("__ne__", operator.ne)
    __lt__, __le__ = _mixing("__lt__", operator.lt), _mixing("__le__", operator.le)
    __gt__, __ge__ = _mixing("__gt__", operator.gt), _mixing("__ge__", operator.ge)
    __hash__ = Decimal.__hash__

    def __neg__(self) -> Decimal:
        return MixingDecimal(super().__neg__())

    def __pos__(self) -> Decimal:
        return MixingDecimal(super().__pos__())

    def __abs__(self) -> Decimal:
        return MixingDecimal(super().__abs__())

    def __round__(self, *places: Any) -> Any:
        return _kept(super().__round__(*places))
