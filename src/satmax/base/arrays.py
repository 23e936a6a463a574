"""Names for the array types that the package passes around, and exact arithmetic on them."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Assignment: TypeAlias = NDArray[np.bool_]  # Entry i is the value of variable i + 1.
Mask: TypeAlias = NDArray[np.bool_]
Literals: TypeAlias = NDArray[np.int32]  # Signed, as in DIMACS.
Indices: TypeAlias = NDArray[np.int64]
Weights: TypeAlias = NDArray[np.uint64]
Floats: TypeAlias = NDArray[np.float64]


def exact_sum(weights: Weights) -> int:
    """The sum as a Python integer. Each half of the bits is summed apart, so nothing wraps."""
    return (int((weights >> np.uint64(32)).sum()) << 32) + int((weights & np.uint64(2**32 - 1)).sum())


def whole_numbers(numbers: Sequence[int]) -> NDArray[Any]:
    """As int64 if each leaves a bit to spare, and otherwise as Python integers."""
    fits = max(numbers, default=0) < 2**62 and min(numbers, default=0) > -(2**62)
    return np.array(numbers, np.int64 if fits else object)


def starts_of(lengths: NDArray[np.integer]) -> Indices:
    """Where each of these back-to-back runs starts, then where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def places_within(lengths: Indices) -> Indices:
    """0, 1, 2, ... through each of these back-to-back runs."""
    starts = starts_of(lengths)
    places: Indices = np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)
    return places


def sums_of_runs(values: NDArray[Any], starts: Indices) -> NDArray[Any]:
    """Exact if each sum fits the type: running totals may wrap, but their differences do not."""
    running = np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])
    sums: NDArray[Any] = running[starts[1:]] - running[starts[:-1]]
    return sums


def float_below(number: Fraction) -> float:
    """The greatest float that does not exceed the number."""
    if abs(number) > sys.float_info.max:
        return sys.float_info.max if number > 0 else -math.inf
    nearest = float(number)
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)


def bits(assignment: Assignment) -> str:
    return (assignment.view(np.uint8) + np.uint8(ord("0"))).tobytes().decode()


def literals_of(assignment: Assignment) -> Literals:
    """The literal of each variable that the assignment makes true."""
    variables = np.arange(1, len(assignment) + 1, dtype=np.int32)
    return np.where(assignment, variables, -variables)


def places_of_runs(starts: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """Where the chosen runs start once they stand back to back, and the old place of each of their items."""
    lengths = starts[chosen + 1] - starts[chosen]
    new_starts = starts_of(lengths)
    return new_starts, np.arange(new_starts[-1]) + np.repeat(starts[chosen] - new_starts[:-1], lengths)


def narrowest(numbers: NDArray[Any]) -> NDArray[Any]:
    """As `whole_numbers`, for an array."""
    try:
        narrow = numbers.astype(np.int64, copy=False)
    except OverflowError:
        return numbers
    return narrow if narrow is numbers or _largest(narrow) < 2**62 else numbers


def exact_products(one: NDArray[Any], other: NDArray[Any]) -> NDArray[Any]:
    """Of whole numbers, in int64 or as Python integers."""
    if object in (one.dtype, other.dtype):
        return one.astype(object) * other.astype(object)  # type: ignore[no-any-return, unused-ignore]
    products: NDArray[Any] = one * other
    if _largest(one) * _largest(other) >= 2**62:
        one, other = np.broadcast_arrays(one, other)
        if (large := np.abs(one * 1.0 * other) >= 2.0**61).any():
            products = products.astype(object)
            products[large] = one[large].astype(object) * other[large].astype(object)
    return products


def exact_sums(values: NDArray[Any], starts: Indices) -> NDArray[Any]:
    """The same for the sum of each run."""
    fits = values.dtype != object and _largest(values) * int(np.diff(starts).max(initial=0)) < 2**62
    return sums_of_runs(values if fits else values.astype(object), starts)


def _largest(numbers: NDArray[Any]) -> int:
    return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
