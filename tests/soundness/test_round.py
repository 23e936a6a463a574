import pytest

from soundness.round import check


@pytest.mark.parametrize("seed", range(380))
def test_no_step_loses_the_witness(seed):
    assert "auto" in check(seed)
