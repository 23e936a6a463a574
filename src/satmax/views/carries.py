"""Splits rows that are too large for 64 bits into smaller ones joined by carries, as in long addition."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment
from satmax.problem.rows import MOST_MAGNITUDE, Row, Rows, Term

# The leading part keeps about this many bits. It is the row rounded, which is what a linear relaxation needs.
_LEADING_BITS = 44
# If the numbers of a row add up to more, they are taken digit by digit, so that its carries stay small.
_MOST_TOTAL = 2**36


class Carry(NamedTuple):
    """A new number: the excess of `sum` over its bound, shifted down."""

    first: int
    width: int
    shift: int
    sum: Row


def narrow(rows: Rows, variables: int) -> tuple[Rows, list[Carry]]:
    """Rows in int64 with the same solutions. The digits of the carries follow the `variables`."""
    oversized, carries = rows.oversized(), list[Carry]()
    parts: list[Row] = []
    for terms, bound, equal in rows.select(oversized).each():
        if sum(2**width for _, _, width in terms) > _MOST_TOTAL:
            ((terms, _, _),) = Rows.from_lists([(terms, 0, False)]).in_digits().each()
        terms, bound = _reduced(list(terms), bound, equal)
        while (magnitude := abs(bound) + sum(abs(size) << width for size, _, width in terms)) >= MOST_MAGNITUDE // 2:
            total = sum(2**width for _, _, width in terms)
            shift = min(magnitude.bit_length() - _LEADING_BITS, 57 - total.bit_length())
            base, first = 2**shift, carries[-1].first + carries[-1].width if carries else variables + 1
            # The base is added to the low part, so that the carry is never negative.
            low = [(size % base, literal, width) for size, literal, width in terms], bound % base - base, False
            most = sum(size << width for size, _, width in low[0]) + base
            carries.append(carry := Carry(first, (most >> shift).bit_length(), shift, low))
            parts.append(([*low[0], (-base, first, carry.width)], low[1], equal))
            terms = [(size >> shift, literal, width) for size, literal, width in terms if size >> shift]
            terms, bound = [*terms, (1, first, carry.width)], (bound >> shift) + 1
        parts.append((terms, bound, equal))
    return Rows.stack([rows.select(~oversized).typed(np.int64), Rows.from_lists(parts)]), carries


def with_carries(assignment: Assignment, carries: list[Carry]) -> Assignment:
    for _, width, shift, low in carries:
        value = int(Rows.from_lists([low]).excess(assignment)[0]) >> shift
        assignment = np.append(assignment, (value >> np.arange(width) & 1).astype(np.bool_))
    return assignment


def _reduced(terms: list[Term], bound: int, equal: bool) -> tuple[list[Term], int]:
    """With positive coefficients that are no larger than they need be. That is often enough."""
    merged: dict[tuple[int, int], int] = defaultdict(int)
    for size, literal, width in terms:
        merged[abs(literal), width] += size if literal > 0 else -size
        bound -= size * (2**width - 1) if literal < 0 else 0
    bound -= sum(size * (2**width - 1) for (_, width), size in merged.items() if size < 0)
    terms = [
        (abs(size), variable if size > 0 else -variable, width) for (variable, width), size in merged.items() if size
    ]
    if bound > sum(size * (2**width - 1) for size, _, width in terms) or (equal and bound < 0):
        return [], 1
    if not equal:
        if bound <= 0:
            return [], 0
        terms = [(min(size, bound), literal, width) for size, literal, width in terms]
    divisor = math.gcd(*(size for size, _, _ in terms)) or 1
    if equal and bound % divisor:
        return [], 1
    return [(size // divisor, literal, width) for size, literal, width in terms], -(-bound // divisor)
