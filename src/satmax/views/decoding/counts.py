"""The row of a counter that unit propagation does not evaluate, such as a modulo totalizer."""

import numpy as np

from satmax.base.arrays import Indices
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.kernels._diagrams import count_piece
from satmax.problem.cnf import Cnf
from satmax.problem.rows import Row
from satmax.views.decoding.roles import Roles
from satmax.views.decoding.sorters import is_like_a_sorter

_FEWEST_CLAUSES, _MOST_CLAUSES = 12, 6000


def counted_row(hard: Cnf, clauses: Indices, roles: Roles, turn: Budget) -> Row | None:
    is_long = hard.starts[clauses + 1] - hard.starts[clauses] > 2
    if not _FEWEST_CLAUSES <= len(clauses) <= _MOST_CLAUSES or is_long.mean() < 0.5 or is_like_a_sorter(hard, clauses):
        return None
    budget = turn.lasting(min(REWRITING.count_effort * len(clauses), REWRITING.most_work_per_count))
    if (found := count_piece(hard, clauses.astype(np.int32), roles, budget)) is None:
        return None
    return [(-1, literal, 1) for literal in found[0].tolist()], -found[1], False
