import random

import numpy as np
import pytest

from satmax.base.arrays import exact_products


@pytest.mark.parametrize("bits", [8, 31, 33, 61])
def test_products_are_those_of_python(bits):
    rng = random.Random(bits)
    one, other = ([rng.choice([-1, 1]) * rng.getrandbits(rng.randint(1, bits)) for _ in range(2000)] for _ in range(2))
    assert exact_products(np.array(one), np.array(other)).tolist() == [a * b for a, b in zip(one, other, strict=True)]
    assert exact_products(np.array(one), np.array(other[:1])).tolist() == [a * other[0] for a in one]
