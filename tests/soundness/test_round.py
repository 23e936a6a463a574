import random

import pytest

from soundness import row_round
from soundness.round import check
from soundness.row_structures import ROW_STRUCTURES, diamonds
from soundness.structures import STRUCTURES


@pytest.mark.parametrize("seed", range(16 * len(STRUCTURES)))
def test_no_step_loses_the_witness(seed):
    assert "auto" in check(seed)


@pytest.mark.parametrize("seed", range(16 * len(ROW_STRUCTURES)))
def test_no_step_over_rows_loses_the_witness(seed):
    assert "auto" in row_round.check(seed)


def test_no_reason_over_rows_loses_the_witness_where_bounds_meet_again():
    for seed in range(60):
        row_round.check_explanations(diamonds(seed), random.Random(seed))
