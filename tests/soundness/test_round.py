import pytest

from soundness.round import check
from soundness.structures import STRUCTURES


@pytest.mark.parametrize("seed", range(16 * len(STRUCTURES)))
def test_no_step_loses_the_witness(seed):
    assert "auto" in check(seed)
