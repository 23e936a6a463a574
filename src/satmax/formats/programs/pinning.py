"""Continuous columns that their own rows make whole, as those of a linearised product do (McCormick 1976).

Such a column's lower and upper limits are the same whole sum, for each value of the binaries beside it.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices
from satmax.formats.programs.matrix import is_finite
from satmax.formats.programs.program import Program

_MOST_TERMS = 200  # In all of a column's limits. The time is cubic in them at worst.


class _Limit(NamedTuple):
    """A column is at least, or at most, the constant plus the terms."""

    is_upper: bool
    constant: int
    terms: frozenset[tuple[int, int]]


def pinning_rows(program: Program) -> Indices:
    """Pairs of such a column and the origin of a row that this rests on."""
    matrix, whole = program.matrix, program.whole.tolist()
    is_alone = (matrix.counts(~program.whole[matrix.columns]) == 1) & (matrix.guards == 0)
    limits, origins = defaultdict[int, set[_Limit]](set), defaultdict[int, set[int]](set)
    for row in matrix.take(np.flatnonzero(is_alone & (np.diff(matrix.starts) <= _MOST_TERMS))).sides()[0].each():
        column = next(column for column in row.terms if not whole[column])
        pivot = row.terms.pop(column)
        if is_finite(row.lower) and not any(number % pivot for number in (row.lower, *row.terms.values())):
            terms = frozenset((other, -value // pivot) for other, value in row.terms.items())
            limits[column].add(_Limit(pivot < 0, row.lower // pivot, terms))
            origins[column].add(row.origin)
    is_binary, pairs = (program.whole & (program.low >= 0) & (program.high <= 1)).tolist(), []
    for column, own in limits.items():
        for is_upper, end in (False, program.low[column]), (True, program.high[column]):
            if is_finite(end) and not end % 1:
                own.add(_Limit(is_upper, int(end), frozenset()))
        others = [other for limit in own for other, _ in limit.terms]
        if len(others) <= _MOST_TERMS and _always_meet(own, {other for other in others if is_binary[other]}):
            pairs += [(column, origin) for origin in origins[column]]
    return np.array(pairs, np.int64).reshape(-1, 2)


def _always_meet(limits: set[_Limit], binaries: set[int]) -> bool:
    """Where one value of a binary makes two limits meet, only its other value is left to look at."""
    while not _meet(limits):
        cases = ((binary, value) for binary in sorted(binaries) for value in (0, 1))
        if (settled := next((case for case in cases if _meet(_given(limits, *case))), None)) is None:
            return False
        binary, value = settled
        limits, binaries = _given(limits, binary, 1 - value), binaries - {binary}
    return True


def _meet(limits: set[_Limit]) -> bool:
    return any((False, constant, terms) in limits for is_upper, constant, terms in limits if is_upper)


def _given(limits: set[_Limit], binary: int, value: int) -> set[_Limit]:
    given = set()
    for is_upper, constant, terms in limits:
        size = dict(terms).get(binary, 0)
        given.add(_Limit(is_upper, constant + size * value, terms - {(binary, size)}))
    return given
