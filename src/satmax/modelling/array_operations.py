"""NumPy arrays of variables and of what is built from them."""

import itertools
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)
# NumPy's own versions would ask each item for a truth value.
_CONNECTIVES: dict[np.ufunc, np.ufunc] = {
    np.logical_and: np.bitwise_and,
    np.logical_or: np.bitwise_or,
    np.logical_xor: np.bitwise_xor,
    np.logical_not: np.invert,
}


class Array(np.ndarray):
    """Indexes, adds up and multiplies as any array does. A comparison gives an array of constraints."""

    __array_priority__ = 2.0

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        given = [_plain(item) for item in inputs]
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if ufunc in (np.maximum, np.minimum):
            return _extremes(ufunc is np.maximum, method, given, options.get("axis", 0), options.get("keepdims", False))
        if ufunc in _CONNECTIVES and method == "reduce":
            options["initial"] = ufunc is np.logical_and
        if ufunc in _COMPARISONS or ufunc in _CONNECTIVES:
            options["dtype"] = object
        return _wrapped(getattr(_CONNECTIVES.get(ufunc, ufunc), method)(*given, **options))

    def implies(self, other: Any) -> Any:
        """Each item implies that of `other`, which may also be one expression."""
        return ~self | other

    def iff(self, other: Any) -> Any:
        """Each item holds just when that of `other` does."""
        return ~(self ^ other)


def item_names(name: Hashable, shape: tuple[int, ...]) -> Iterator[Hashable]:
    return itertools.product([name], *map(range, shape))


def elementwise(function: Callable[[Any], Any], array: np.ndarray) -> Any:
    return _wrapped(np.frompyfunc(function, 1, 1)(_plain(array)))


def _plain(item: Any) -> np.ndarray:
    array = np.asarray(item)
    # Widening would give a short float digits that its user never wrote.
    return array.astype(str).astype(np.float64) if array.dtype.kind == "f" and array.itemsize < 8 else array


def _wrapped(outcome: Any) -> Any:
    return outcome.view(Array) if isinstance(outcome, np.ndarray) and outcome.dtype == object else outcome


def _extremes(greatest: bool, method: str, given: list[np.ndarray], axis: Any, keep: bool) -> Any:
    if method not in ("__call__", "reduce"):
        return NotImplemented
    array = np.stack(np.broadcast_arrays(*given)) if method == "__call__" else given[0]
    axes = np.lib.array_utils.normalize_axis_tuple(range(array.ndim) if axis is None else axis, array.ndim)
    moved = np.moveaxis(array, axes, range(-len(axes), 0))
    outcome = np.empty(moved.shape[: array.ndim - len(axes)], object)
    for index in np.ndindex(outcome.shape):
        items = moved[index].ravel()
        expression = next((item for item in items if hasattr(item, "_extreme")), None)
        outcome[index] = (
            (max if greatest else min)(items) if expression is None else expression._extreme(items, greatest)
        )
    return _wrapped(np.expand_dims(outcome, axes) if keep else outcome[()])
