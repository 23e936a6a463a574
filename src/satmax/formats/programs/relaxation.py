"""Bounds that only several rows imply together. HiGHS proposes multipliers for the rows, which are checked."""

import math

import highspy
import numpy as np

from satmax.base.arrays import Floats, Indices, Mask
from satmax.base.budget import Budget
from satmax.formats.programs.matrix import Matrix

_MOST_ENTRIES = 5 * 10**7  # In all the linear programs together. Each free column takes two.
_ROUNDING = 1e-9  # More than the relative error of any sum here.


def narrow_by_relaxation(sides: Matrix, ends: Floats, is_open: Mask, budget: Budget) -> Indices:
    """Bounds all the open columns in place, or none. Returns the rows `sum >= lower`, in floats, that this took.

    One linear program bounds the total distance of the columns that have one end from that end, and two more each
    free column. Inexact multipliers leave a small multiple of the greatest distance over, which the bounds allow for.
    """
    has_low, has_high = np.isfinite(ends).T
    outwards, free = is_open * (1.0 * has_low - has_high), np.flatnonzero(is_open & ~has_low & ~has_high)
    anchors, used = np.where(has_low, ends[:, 0], np.where(has_high, ends[:, 1], 0)), np.zeros(sides.size, np.bool_)
    if (is_open & has_low & has_high).any() or (1 + 2 * len(free)) * (len(sides.columns) + len(ends)) > _MOST_ENTRIES:
        return np.flatnonzero(used)
    highs, owners, distances, leftover = _loaded(sides, ends), sides.owners, [], 0.0
    for column, sign in [(0, 0), *((column, sign) for column in free for sign in (-1, 1))]:
        direction = sign * (np.arange(len(ends)) == column) if sign else outwards
        highs.setOptionValue("time_limit", budget.seconds_left())
        highs.changeColsCost(len(ends), np.arange(len(ends), dtype=np.int32), -1.0 * direction)
        highs.run()
        # HiGHS takes no rows at all if one has a number that is too large for it.
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or highs.getNumRow() != sides.size:
            return np.zeros(0, np.int64)
        multipliers = np.maximum(highs.getSolution().row_dual, 0)
        used |= multipliers > 0
        terms = sides.values * multipliers[owners]
        # direction @ x <= rates @ x - multipliers @ lower, for each point of the rows.
        rates = direction + np.bincount(sides.columns, terms, len(ends))
        errors = _ROUNDING * (np.abs(direction) + np.bincount(sides.columns, np.abs(terms), len(ends)))
        rising = np.maximum(np.where(has_low | has_high, np.where(has_low, rates, -rates), np.abs(rates)), 0) + errors
        widths = np.where(is_open | ~(has_low & has_high), 0, np.diff(np.nan_to_num(ends, posinf=0, neginf=0))[:, 0])
        parts = np.concatenate([(rates - direction) * anchors, rising * widths, -multipliers * sides.lower])
        distances.append(parts.sum() + _ROUNDING * np.abs(parts).sum() + errors @ np.abs(anchors))
        leftover = max(leftover, rising[is_open].sum())
    if not leftover < 0.5 or not math.isfinite(sum(distances)):
        return np.zeros(0, np.int64)
    reach = np.floor((np.maximum(distances, 0) + 2 * leftover * max(0, *distances)) * (1 + _ROUNDING))
    limits = anchors + outwards * reach[0]
    limits += outwards * np.floor(np.abs(limits) * _ROUNDING)
    ends[outwards > 0, 1], ends[outwards < 0, 0] = limits[outwards > 0], limits[outwards < 0]
    ends[free] = reach[1:].reshape(-1, 2) * [-1, 1]
    return np.flatnonzero(used)


def _loaded(sides: Matrix, ends: Floats) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.addVars(len(ends), *ends.T.copy())
    entries = len(sides.columns), sides.starts[:-1].astype(np.int32), sides.columns.astype(np.int32), sides.values
    highs.addRows(sides.size, sides.lower, np.full(sides.size, math.inf), *entries)
    return highs
