"""NumPy arrays of variables and of what is built from them."""

import gc
import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from numbers import Number
from typing import Any, ClassVar, cast

import numpy as np

from satmax.base.errors import InputError
from satmax.modelling.coefficients import as_double

_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)
# NumPy's own versions would ask each item for a truth value.
_CONNECTIVES: dict[np.ufunc, np.ufunc] = {
    np.logical_and: np.bitwise_and,
    np.logical_or: np.bitwise_or,
    np.logical_xor: np.bitwise_xor,
}


class Array(np.ndarray):
    """Indexes, adds up and multiplies as any array does. A comparison gives an array of constraints."""

    __array_priority__ = 2.0
    pick: ClassVar[Callable[..., Any]]  # It is `element`, which builds on this module, so model.py sets it.

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        given = [item if place == 1 and method == "at" else _plain(item) for place, item in enumerate(inputs)]
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        elif method != "reduce" and options.get("where", True) is not True:
            # NumPy would leave None in those places, and None == 1 is a plain False.
            raise InputError(
                "where= without out= leaves the other items undefined; "
                "write np.where(mask, new, old), or pass out= an array of objects that holds them"
            )
        if isinstance(options.get("where"), Array):
            options["where"] = np.asarray(options["where"])
        if ufunc in (np.maximum, np.minimum):
            extreme = partial(_extreme, ufunc is np.maximum)
            if method == "reduce":
                return _wrapped(_reduced(extreme, given[0], **options))
            ufunc = np.frompyfunc(lambda *items: extreme(items), 2, 1)
        elif ufunc in (np.invert, np.logical_not):
            ufunc = np.frompyfunc(_negation, 1, 1)
        elif ufunc in _CONNECTIVES:
            if method in ("at", "reduceat"):
                return NotImplemented
            given = [np.asarray(np.frompyfunc(_truth, 1, 1)(item), object) for item in given]
            if method == "reduce":
                options.setdefault("initial", ufunc is np.logical_and)
        if ufunc in _COMPARISONS or ufunc in _CONNECTIVES:
            options["dtype"] = object
        with collector_paused():
            return _wrapped(getattr(_CONNECTIVES.get(ufunc, ufunc), method)(*given, **options))

    def __getitem__(self, key: Any) -> Any:
        """An index may also be an integer variable or a sum, as in `satmax.element`, or an array of those."""
        try:
            return super().__getitem__(key)
        except IndexError:
            given = key if isinstance(key, tuple) else (key,)
            keys = tuple(np.array(each, object) if isinstance(each, list) else each for each in given)
            if not any(_is_unknown(each) for each in keys):
                raise
        return _picked(np.asarray(self), keys)

    def implies(self, other: Any) -> Any:
        """Each item implies that of `other`, which may also be one expression."""
        return ~self | other

    def iff(self, other: Any) -> Any:
        """Each item holds just when that of `other` does."""
        return ~(self ^ other)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Expressions have no cycles, and searching a large array's for some takes as long as making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def item_names(name: object, shape: tuple[int, ...]) -> Iterator[Hashable]:
    return itertools.product([name], *map(range, shape))


def elementwise(function: Callable[[Any], Any], array: np.ndarray) -> Any:
    return _wrapped(np.frompyfunc(function, 1, 1)(_plain(array)))


def _is_unknown(key: Any) -> bool:
    return any(hasattr(item, "_extreme") for item in (key.flat if isinstance(key, np.ndarray) else [key]))


def _picked(array: np.ndarray, keys: tuple[Any, ...]) -> Any:
    """The axes of the arrays among the keys come first in the result, and then those that slices leave."""
    if len(keys) > array.ndim or any(key is None or key is Ellipsis for key in keys):
        raise InputError("beside an index that is a variable, give at most one number, slice or array for each axis")
    if any(
        isinstance(key, np.ndarray) and key.ndim and key.size and all(hasattr(item, "implies") for item in key.flat)
        for key in keys
    ):
        raise InputError("a mask of variables cannot select items, since it is not yet known; write array * mask")
    axes = [axis for axis, key in enumerate(keys) if not isinstance(key, slice)]
    sliced = array[tuple(key if isinstance(key, slice) else slice(None) for key in keys)]
    tables = np.moveaxis(sliced, axes, range(-len(axes), 0))
    indices = np.broadcast(*(np.asarray(keys[axis], object) for axis in axes))
    shape = tables.shape[: -len(axes)]
    items = [Array.pick(tables[place], index) for index in indices for place in np.ndindex(shape)]
    return _wrapped(np.fromiter(items, object, len(items)).reshape(indices.shape + shape)[()])


def _plain(item: Any) -> np.ndarray:
    array = np.asarray(item)
    if array.dtype == object and np.bool_ in map(type, array.flat):  # Two of NumPy's bools would add up to True.
        array = array if array.flags.writeable else array.copy()
        for index, each in np.ndenumerate(array):
            array[index] = bool(each) if type(each) is np.bool_ else each
    if array.dtype.kind != "f" or array.itemsize >= 8:
        return array
    distinct, places = np.unique(array, return_inverse=True)
    return np.array([*map(as_double, distinct)], np.float64)[places].reshape(array.shape)


def _wrapped(outcome: Any) -> Any:
    return outcome.view(Array) if isinstance(outcome, np.ndarray) and outcome.dtype == object else outcome


def _truth(item: Any) -> Any:
    return bool(item) if isinstance(item, Number) else item


def _negation(item: Any) -> Any:
    """Python's own `~True` is -2."""
    if isinstance(item, Number) and bool(item) != cast(Any, item):
        raise TypeError(f"only truth values can be negated, and the array holds {item!r}")
    return not item if isinstance(item, Number) else ~item


def _extreme(greatest: bool, items: Sequence[Any]) -> Any:
    expression = next((item for item in items if hasattr(item, "_extreme")), None)
    return (max if greatest else min)(items) if expression is None else expression._extreme(items, greatest)


def _reduced(
    function: Callable[[list[Any]], Any],
    array: np.ndarray,
    axis: Any = 0,
    dtype: Any = None,
    out: tuple[np.ndarray] | None = None,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """As `ufunc.reduce`, for a function that takes all its items at once."""
    if dtype not in (None, object) or np.asarray(where).dtype != np.bool_:
        raise TypeError("for an array of variables, dtype must be object, and where an array of True and False")
    axes = np.lib.array_utils.normalize_axis_tuple(range(array.ndim) if axis is None else axis, array.ndim)
    moved, chosen = (
        np.moveaxis(np.broadcast_to(part, array.shape), axes, range(-len(axes), 0)) for part in (array, where)
    )
    outcome = np.empty(moved.shape[: array.ndim - len(axes)], object)
    for index in np.ndindex(outcome.shape):
        outcome[index] = function([*moved[*index, ...][chosen[*index, ...]], *([] if initial is None else [initial])])
    outcome = np.expand_dims(outcome, axes) if keepdims else outcome
    if out is None:
        return outcome[()]
    np.copyto(out[0], outcome)
    return out[0]
