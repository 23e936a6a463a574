"""Bounds that no single term of a row shows. The rows are `sum >= lower` in floats, with no `lower` if it is NaN."""

import math

import numpy as np

from satmax.base.arrays import Floats, Indices, Mask
from satmax.formats.programs.matrix import Matrix, components, reached

_EXACT = 2.0**52  # Smaller whole numbers add up exactly.
_ROUNDING = 1e-9  # More than the relative error of any sum here.


def longest_paths(sides: Matrix, ends: Floats, can_fall: Mask) -> Floats:
    """A high end for each column that has none and can fall at no cost, or infinity.

    With the other columns at their worst, each row that needs such a column must be content with `x >= floor`, or be
    an arc `x >= y + step` from another such column. In any solution, the columns that no path of tight arcs joins to a
    floor can all fall by 1. So some optimum has none beyond the highest floor plus the longest path. That is also so
    for any part of the rows, so a conflict need not name them.
    """
    count, owners, columns, values = len(ends), sides.owners, sides.columns, sides.values
    can_fall, highs = can_fall & (ends[:, 1] == math.inf), np.full(count, math.inf)
    if not can_fall.any():
        return highs
    least = values * ends[columns, (values < 0).astype(np.int64)]
    is_endless, is_head = np.isinf(least), can_fall[columns] & (values > 0)
    least[is_endless] = 0
    entries = np.flatnonzero(is_head)
    rows, heads = owners[entries], columns[entries]
    sizes = (_row_sums(sides, np.abs(least)) + np.abs(sides.lower))[rows]
    rest = _row_sums(sides, least)[rows] - least[entries]
    needs = np.ceil((sides.lower[rows] - rest + _allowance(sizes)) / values[entries])

    # An arc has one head, and one other term with no least value, which falls as fast.
    is_tail = is_endless & ~is_head
    tail_entries = np.zeros(sides.size, np.int64)
    tail_entries[owners[is_tail]] = np.flatnonzero(is_tail)
    tails, is_even = columns[tail_entries[rows]], values[tail_entries[rows]] == -values[entries]
    endless = sides.counts(is_endless)[rows] - is_endless[entries]
    is_floor = (endless == 0) & np.isfinite(needs)
    is_arc = (endless == 1) & (sides.counts(is_head)[rows] == 1) & is_even & (values[entries] < _EXACT)
    is_arc &= np.isfinite(needs)
    is_unfit = ~can_fall
    is_unfit[heads[~is_floor & ~is_arc]] = True
    if is_unfit[heads[is_arc]].all():  # What has only floors is left to dual fixing.
        return highs
    is_fit = ~reached(count, tails[is_arc], heads[is_arc], np.flatnonzero(is_unfit))
    is_floor, is_arc = is_floor & is_fit[heads], is_arc & is_fit[heads]

    parts = components(count, tails[is_arc], heads[is_arc])
    floors, steps = np.full(count, -math.inf), np.zeros(count)
    np.maximum.at(floors, parts, np.where(np.isinf(ends[:, 0]), 0, ends[:, 0]))
    np.maximum.at(floors, parts[heads[is_floor]], needs[is_floor])
    np.maximum.at(steps, heads[is_arc], needs[is_arc])
    floors, lengths = floors[parts], np.bincount(parts, steps)[parts]  # A path enters each column at most once.
    return np.where(is_fit, np.ceil(floors + lengths + _allowance(np.abs(floors) + lengths)), highs)


def narrow_by_squares(sides: Matrix, ends: Floats, products: Indices, is_open: Mask) -> tuple[Indices, Indices]:
    """Bounds open columns in place, and returns each with the row that did so.

    `b x - a x^2` is `a m^2 - a (x - m)^2` for `m = b / 2a`, so the row limits the distance from m.
    """
    count, owners, columns, values = len(ends), sides.owners, sides.columns, sides.values
    squares, roots = products[(products[:, 1] == products[:, 2]) & is_open[products[:, 1]]], np.full(count, -1)
    roots[squares[:, 0]] = squares[:, 1]
    entries = np.flatnonzero((roots[columns] >= 0) & (values < 0) & (sides.guards[owners] == 0))
    if not len(entries):
        return entries, entries
    rows, factors, curvatures = owners[entries], roots[columns[entries]], -values[entries]
    _, paired, linear = np.intersect1d(rows * count + factors, owners * count + columns, return_indices=True)
    middles = np.zeros(len(entries))
    middles[paired] = values[linear] / (2 * curvatures[paired])
    most = values * ends[columns, (values > 0).astype(np.int64)]
    most[linear], most[entries] = 0, curvatures * middles**2
    sizes = _row_sums(sides, np.abs(most)) + np.abs(sides.lower)
    slacks = (_row_sums(sides, most) - sides.lower + _ROUNDING * sizes)[rows]
    reaches = np.sqrt(np.maximum(slacks, 0) / curvatures)
    reaches += _ROUNDING * (reaches + np.abs(middles))
    found = np.isfinite(reaches)
    np.maximum.at(ends[:, 0], factors[found], np.floor(middles - reaches)[found])
    np.minimum.at(ends[:, 1], factors[found], np.ceil(middles + reaches)[found])
    return factors[found], rows[found]


def _row_sums(sides: Matrix, terms: Floats) -> Floats:
    return np.bincount(sides.owners, terms, sides.size).astype(np.float64)


def _allowance(sizes: Floats) -> Floats:
    return np.where(sizes < _EXACT, 0, _ROUNDING * sizes)
