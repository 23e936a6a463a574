"""Tells networks that sort their inputs from other gates, whose diagrams would take long and give no row."""

from itertools import combinations

import numpy as np

from satmax.base.arrays import Indices
from satmax.base.work import spend
from satmax.problem.cnf import Cnf

_FEWEST_CLAUSES, _MOST_CLAUSES = 50, 100_000
_SAMPLES = 24
_LEAST_SHARE = 0.7  # The gates that compare the outputs with a constant are no comparators.


def most_in_sorters(lengths: Indices) -> int:
    """They have at most two binary clauses for each ternary one."""
    ternary = int(np.count_nonzero(lengths == 3))
    return ternary + min(int(np.count_nonzero(lengths == 2)), 2 * ternary)


def is_like_a_sorter(hard: Cnf, clauses: Indices) -> bool:
    if not _FEWEST_CLAUSES <= len(clauses) <= _MOST_CLAUSES:
        return False
    spend(30_000 + 20 * len(clauses))
    starts = hard.starts[clauses]
    lengths = hard.starts[clauses + 1] - starts
    if most_in_sorters(lengths) < _LEAST_SHARE * len(clauses):
        return False
    binary, ternary = starts[lengths == 2], starts[lengths == 3]
    return _is_like_a_totalizer(hard, binary, ternary) or _has_comparators(hard, binary, ternary)


def _is_like_a_totalizer(hard: Cnf, binary: Indices, ternary: Indices) -> bool:
    """Given the starts of the clauses. Each wire meets many in ternary clauses, and implies one alone."""
    if len(ternary) < 2 * len(binary):
        return False
    spend(20_000 + 60 * len(ternary))
    wires = len(np.unique(np.abs(hard.literals[ternary[:, None] + np.arange(3)])))
    return any(_LEAST_SHARE * wires <= len(binary) / directions <= wires for directions in (1, 2))


def _has_comparators(hard: Cnf, binary: Indices, ternary: Indices) -> bool:
    """In each, two wires imply one output together, by a ternary clause, and the other output each alone."""
    if len(binary) < len(ternary):
        return False
    spend(_SAMPLES * (15_000 + len(binary)))
    firsts, seconds = (hard.literals[np.concatenate([binary + side, binary + 1 - side])] for side in (0, 1))
    samples, found = ternary[:: -(-len(ternary) // _SAMPLES)], 0
    for start in samples:
        implied = [set(seconds[firsts == literal].tolist()) for literal in hard.literals[start : start + 3]]
        found += any(len(first & second) == 1 for first, second in combinations(implied, 2))
    return found >= _LEAST_SHARE * len(samples)
