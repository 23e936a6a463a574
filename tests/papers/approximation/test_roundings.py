"""Each rounding gives every clause its share of the relaxed value, and the same check fails for a spoiled rounding."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from satmax import solve
from satmax.papers.approximation import hybrid, lp, two_pass, zwick_nae
from satmax.problem.cnf import Cnf
from satmax.relax.rounding import functions
from satmax.relax.vectors import hyperplanes, thresholds
from satmax.relax.vectors.clause_vectors import canonical_relaxation
from support.formulas import random_problem

DRAWS, CLAUSES = 20_000, 150
NOISE = 4 * 0.5 / math.sqrt(DRAWS)  # Four standard deviations of a frequency.


def configurations(length, extra=()):
    """True, then `length` vectors for each clause. The worst cases lie in few dimensions."""
    random = np.random.default_rng(length)
    vectors = random.standard_normal((CLAUSES, length, 3))
    vectors[::2, :, 2] = 0
    vectors[::3, :, 0] -= 2  # Mostly false.
    vectors[: len(extra)] = np.reshape(extra, (-1, length, 3))
    vectors /= np.linalg.norm(vectors, axis=2, keepdims=True)
    return np.vstack([[1, 0, 0], vectors.reshape(-1, 3)]).astype(np.float32)


def relaxed_values(relax, point, length, nae=False):
    clause = list(range(1, length + 1))
    program = relax(Cnf.from_lists(length, [(clause, 1), ([-literal for literal in clause], 1)][: 1 + nae]))
    return np.array([1 - program.cost(np.vstack([point[0], rows])) for rows in point[1:].reshape(-1, length, 3)])


def frequencies(rounding, point, length, nae=False):
    draws = np.array(list(itertools.islice(rounding(point, np.random.default_rng(0)), DRAWS)))
    true = draws.reshape(DRAWS, -1, length).sum(axis=2)
    return ((true > 0) & ((true < length) | (not nae))).mean(axis=0)


def thresholds_keep_their_ratio():
    slacks = []
    for length, extra in (1, [[[1, 0, 0]], [[-1, 0, 0]]]), (2, [[[0.16248, 0.9867, 0], [0.16248, -0.71, 0.685]]]):
        point = configurations(length, extra)
        found = frequencies(thresholds.by_thresholds, point, length)
        slacks.append((found - 0.940 * relaxed_values(canonical_relaxation, point, length)).min())
    return min(slacks) >= -NOISE


def turning_keeps_its_ratio():
    point = configurations(3, [[[1, 0, 0], [1, 0, 0], [-0.743, 0.669, 0]], [[1, 1, -1], [1, -1, 1], [-1, 1, 1]]])
    found = frequencies(zwick_nae.turned_outwards, point, 3, nae=True)
    return (found - 0.9087 * relaxed_values(zwick_nae.relaxation, point, 3, nae=True)).min() >= -NOISE


def the_mixture_keeps_its_ratio():
    for length in (1, 2, 3, 4, 6):
        point = configurations(length, [[[1, 0, 0]] + [[-1, 0, 0]] * (length - 1)])
        by_f3 = 1 - (1 - hybrid.chances_of(point).probabilities).reshape(-1, length).prod(axis=1)
        mixed = 0.7785 * by_f3 + 0.2215 * frequencies(hyperplanes.by_hyperplanes, point, length)
        if (mixed - 0.778 * relaxed_values(hybrid.relaxation, point, length)).min() < -0.2215 * NOISE:
            return False
    return True


def two_passes_keep_their_expectation():
    for seed in range(150):
        problem = random_problem(seed, variables=seed % 6 + 1, hard=0)
        result = solve(problem.formula(), method="two-pass")
        problem.check(result)
        total = result.value + result.cost
        if result.expectation < (Fraction(total - problem.optimum, 2) + Fraction(total, 4)) * (1 - 1e-9):
            return False
    return True


def fair_coins(cnf, *_):
    return np.full(cnf.variables, 0.5), 0.0, 0.0


SPOILED = [
    (thresholds_keep_their_ratio, thresholds, "_SLOPE", 0.7),
    (thresholds_keep_their_ratio, thresholds, "_VANISHING", 2),
    (turning_keeps_its_ratio, zwick_nae, "_KEPT", 1),
    (turning_keeps_its_ratio, zwick_nae, "_KEPT", 0.8),
    (the_mixture_keeps_its_ratio, functions, "_FUNCTIONS", {"lp-f3": lambda y: 0.4 + y / 5}),
    (the_mixture_keeps_its_ratio, hyperplanes, "hyperplane", lambda point, random: random.random(len(point)) < 0.5),
    (two_passes_keep_their_expectation, two_pass._two_pass, "first_pass", fair_coins),
]


@pytest.mark.parametrize("check", dict.fromkeys(check for check, *_ in SPOILED))
def test_the_rounding_keeps_its_ratio(check):
    assert check()


@pytest.mark.parametrize("check, module, name, value", SPOILED)
def test_a_spoiled_rounding_does_not(check, module, name, value, monkeypatch):
    monkeypatch.setattr(module, name, value)
    assert not check()


@pytest.mark.parametrize("length", range(1, 9))
def test_the_coefficient_of_f3_is_its_worst_case(length):
    steps = 3 * length * max(length - 1, 1) * 2  # Both worst cases lie on this grid.
    fails, worst = 1 - functions.f3(np.arange(steps + 1) / steps), np.eye(1, steps + 1)[0]
    for _ in range(length):  # The greatest chance to fail, for each sum of y.
        worst = np.array([(worst[: total + 1] * fails[total::-1]).max() for total in range(steps + 1)])
    ratio = ((1 - worst[1:]) * steps / np.arange(1, steps + 1)).min()
    assert ratio == pytest.approx(float(lp.coefficient("lp-f3", length)))


def test_the_mixture_reaches_its_ratio_at_every_length():
    for length in range(1, 200):
        by_pairs = 0.878567 * length / ((length + 1) ** 2 // 4) if length <= hybrid.LONGEST_SQUARED else 0
        mixed = 0.7785 * lp.coefficient("lp-f3", length) + 0.2215 * (0.875 if length == 3 else by_pairs)
        assert mixed >= hybrid.RATIO
