"""Finds not-all-equal clauses: a clause and its mirror image, which has every literal negated, of the same weight."""

from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices, Literals
from satmax.base.work import spend
from satmax.problem.cnf import Cnf


class Halves(NamedTuple):
    """One clause of each mirrored pair."""

    clauses: Indices
    literals: Literals  # A row for each, in the order of the variables.


def halves(cnf: Cnf, length: int) -> Halves | None:
    """Of the clauses of this length, in whatever order they stand. None if one of them has no mirror image."""
    spend(20_000 + 5 * cnf.size)
    clauses = np.flatnonzero(cnf.lengths == length)
    literals = cnf.literals[cnf.starts[clauses, None] + np.arange(length)]
    if literals.sum(dtype=np.int64):  # Nearly every other formula leaves here, before the sorting.
        return None
    spend(150 * literals.size)
    literals = np.take_along_axis(literals, np.abs(literals).argsort(axis=1), axis=1)
    is_mirror, weights = literals[:, 0] < 0, cnf.weights[clauses]
    literals[is_mirror] *= -1
    order = np.lexsort((weights, *literals.T))
    one, other = order[~is_mirror[order]], order[is_mirror[order]]
    if np.array_equal(literals[one], literals[other]) and np.array_equal(weights[one], weights[other]):
        return Halves(clauses[one], literals[one])
    return None
