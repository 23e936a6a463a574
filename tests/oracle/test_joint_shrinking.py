"""One oracle steps while another is inside its call, as threads would, but in a seeded order."""

import random

import numpy as np
import pytest
from pysat.solvers import Minisat22

from satmax.base.budget import Budget
from satmax.kernels._sat import Oracle
from satmax.oracle.joint_shrinking import JointShrinking

VARIABLES, SELECTORS = 20, 160


class Interrupted:
    def __init__(self, oracle, meanwhile):
        self.core, self._oracle, self._meanwhile = oracle.core, oracle, meanwhile

    def solve(self, *arguments):
        self._meanwhile()
        return self._oracle.solve(*arguments)


def loaded(clauses):
    oracle = Oracle()
    oracle.add_variables(VARIABLES + SELECTORS)
    oracle.add_clauses([literal for clause in clauses for literal in (*clause, 0)])
    return oracle


@pytest.mark.parametrize("most_interruptions", [0, 1, 5])
@pytest.mark.parametrize("seed", range(10))
def test_the_core_stays_one_and_ends_about_minimal(seed, most_interruptions):
    rng, selectors = random.Random(seed), list(range(VARIABLES + 1, VARIABLES + SELECTORS + 1))
    clauses = [
        [-selector, *(rng.choice([1, -1]) * variable for variable in rng.sample(range(1, VARIABLES + 1), 3))]
        for selector in selectors
    ]
    joint, helper = JointShrinking(selectors, 10**6), loaded(clauses)
    leader = Interrupted(
        loaded(clauses), lambda: [joint.step(helper, Budget()) for _ in range(rng.randint(0, most_interruptions))]
    )
    with Minisat22(bootstrap_with=clauses) as checker:
        while joint.step(leader, Budget()):
            assert not checker.solve(joint.core)
        assert joint.core == sorted(joint.core)
        spare = sum(not checker.solve(np.delete(joint.core, place).tolist()) for place in range(len(joint.core)))
    # A verdict may be about a core that has since been replaced by another, of which it is no superset.
    assert spare <= (len(joint.core) // 4 if most_interruptions else 0)
