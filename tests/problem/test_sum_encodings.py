import random

import pytest
from pysat.solvers import Minisat22

from satmax.problem import sum_encodings


def check(terms, bound, variables, rng):
    """Variable `variables + 1` is the way out."""
    writer, out = sum_encodings.ClauseWriter(variables + 1), variables + 1
    writer.at_least(terms, bound, [out])
    assert all(abs(literal) <= writer.variables for clause in writer.clauses for literal in clause)
    with Minisat22(bootstrap_with=writer.clauses) as oracle:
        for _ in range(80):
            share = rng.random()
            chosen = [at if rng.random() < share else -at for at in range(1, variables + 1)]
            holds = sum(weight for weight, literal in terms if literal in chosen) >= bound
            assert oracle.solve([*chosen, -out]) == holds
            assert oracle.solve([*chosen, out])


@pytest.mark.parametrize("adders", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_weighted_sums(seed, adders, monkeypatch):
    if adders:
        monkeypatch.setattr(sum_encodings, "DIAGRAM_NODES_AT_LEAST", 0)
        monkeypatch.setattr(sum_encodings, "DIAGRAM_NODES_PER_TERM", 0)
    rng, largest = random.Random(seed), [3, 20, 2**70][seed % 3]
    terms = [(rng.randint(-largest // 2, largest), rng.choice([-1, 1]) * rng.randint(1, 7)) for _ in range(9)]
    check(terms, sum(weight for weight, _ in rng.sample(terms, 5)) + rng.randint(0, 1), 7, rng)


@pytest.mark.parametrize("most", [1, 2, 8, 15, 28, 29])
def test_cardinality(most):
    check([(-1, variable) for variable in range(1, 31)], -most, 30, random.Random(most))


def test_a_sum_with_no_small_diagram_stays_small():
    rng, writer = random.Random(0), sum_encodings.ClauseWriter(60)
    terms = [(rng.randrange(2**30), variable) for variable in range(1, 61)]
    writer.at_least(terms, 15 * 2**30)
    assert len(writer.clauses) < 20_000
