"""Hidden variables that stand for a product of literals, or for the truth of a row."""

from itertools import pairwise

import numpy as np

from satmax.base.arrays import Indices, Literals
from satmax.problem.rows import Rows
from satmax.problem.store import Store


def define_products(store: Store, starts: Indices, factors: Literals) -> Literals:
    """One for each run of factors. Equal products share theirs."""
    listed, ends, places = factors.tolist(), starts.tolist(), dict[frozenset[int], int]()
    found = [places.setdefault(frozenset(listed[first:last]), len(places)) for first, last in pairwise(ends)]
    rows = Rows.from_lists(([(1, literal, 1) for literal in product], len(product), False) for product in places)
    return store.define(rows)[found]


def define_truth(store: Store, rows: Rows) -> Literals:
    """For each row, a literal that is true just when it holds, so that every assignment's cost is exact."""
    if not rows.size:
        return np.zeros(0, np.int32)
    sides = store.define(rows.inequalities()[0])
    holding, others = sides[: rows.size].copy(), sides[rows.size :]
    pairs = np.column_stack([holding[rows.equal], others]).ravel()
    holding[rows.equal] = define_products(store, np.arange(0, len(pairs) + 1, 2), pairs)
    return holding
