import random

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views import ordering
from support.encodings import shuffled
from support.engines import board_of
from support.formulas import problem_of

COUNT = 1200


def band(seed, is_shuffled):
    rng = random.Random(seed)
    clauses = [
        [rng.choice([1, -1]) * (start + step) for step in rng.sample(range(6), 3)]
        for start in range(1, COUNT - 4)
        for _ in range(4)
    ]
    clauses = shuffled(rng, clauses, COUNT)[0] if is_shuffled else clauses
    return Cnf.from_lists(
        COUNT, [(clause, HARD_WEIGHT if at % 50 == 0 else 1 + at % 7) for at, clause in enumerate(clauses)]
    )


def test_numbers_that_follow_the_structure_are_kept():
    assert ordering.view(board_of(band(0, False)), Budget()) is None


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_band_becomes_a_band_again(seed):
    view = ordering.view(board_of(cnf := band(seed, True)), Budget())
    ordered = view.parts[0].cnf
    assert max(np.ptp(np.abs(clause)) for clause, _ in ordered) < 30
    result = satmax.solve(problem_of(cnf).formula(), threads=1, work_limit=3)
    assert result.cost == satmax.solve(problem_of(cnf).formula(), method="buckets", threads=1).cost
    assert ordered.cost(view.project(result.assignment)) == result.cost
    assert np.array_equal(view.restore(view.project(result.assignment)), result.assignment)
