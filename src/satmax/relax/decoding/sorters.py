"""Tells networks of comparators from other gates, whose diagrams would take long and give no row."""

from itertools import combinations

import numpy as np

from satmax.base.arrays import Indices
from satmax.base.work import spend
from satmax.contract.cnf import Cnf

_FEWEST_CLAUSES, _MOST_CLAUSES = 50, 100_000
_SAMPLES = 24
_LEAST_SHARE = 0.7  # The gates that compare the outputs with a constant are no comparators.


def most_in_comparators(lengths: Indices) -> int:
    """Each has two binary clauses and a ternary one, or twice that."""
    return 3 * int(min(np.count_nonzero(lengths == 2) // 2, np.count_nonzero(lengths == 3)))


def is_like_a_sorter(hard: Cnf, clauses: Indices) -> bool:
    """In a comparator, two wires imply one output together, by a ternary clause, and the other output each alone."""
    if not _FEWEST_CLAUSES <= len(clauses) <= _MOST_CLAUSES:
        return False
    spend(30_000 + 20 * len(clauses))
    starts = hard.starts[clauses]
    lengths = hard.starts[clauses + 1] - starts
    if most_in_comparators(lengths) < _LEAST_SHARE * len(clauses):
        return False
    binary, ternary = starts[lengths == 2], starts[lengths == 3]
    spend(_SAMPLES * (15_000 + len(clauses)))
    firsts, seconds = (hard.literals[np.concatenate([binary + side, binary + 1 - side])] for side in (0, 1))
    samples, found = ternary[:: -(-len(ternary) // _SAMPLES)], 0
    for start in samples:
        implied = [set(seconds[firsts == literal].tolist()) for literal in hard.literals[start : start + 3]]
        found += any(len(first & second) == 1 for first, second in combinations(implied, 2))
    return found >= _LEAST_SHARE * len(samples)
