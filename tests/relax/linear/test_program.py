import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from satmax.base.arrays import starts_of
from satmax.base.budget import Budget
from satmax.relax.linear.program import Inequalities, LinearProgram, certify, floats_below


def random_program(seed, columns=6, count=9, bits=4):
    rng = np.random.default_rng(seed)
    literals = np.concatenate([rng.permutation(columns)[:3] + 1 for _ in range(count)]) * rng.choice([-1, 1], 3 * count)
    rows = Inequalities.at_least(literals, starts_of(np.full(count, 3)), rng.choice([1, 1, 1, 2], count))
    return rng.integers(-(2**bits), 2**bits, columns).astype(float), rows


def exact_costs(costs, rows):
    points = (np.array(point) for point in itertools.product([0, 1], repeat=len(costs)))
    return [(sum(map(int, costs[point == 1])), point) for point in points if (rows.slack(point) >= 0).all()]


@pytest.mark.parametrize("bits", [4, 40, 62])
def test_any_duals_give_a_bound_and_fixings_that_hold(bits):
    for seed in range(30):
        costs, rows = random_program(seed, bits=bits)
        program = LinearProgram(costs, rows)
        assert program.solve(Budget())
        noise = np.random.default_rng(seed).normal(size=len(rows.lower)) * 2.0**bits
        for duals in (program.duals, program.duals * (1 + 1e-12), noise, noise * np.nan, noise * np.inf):
            certificate = certify(costs, rows, duals, program.low, program.high)
            for cost, point in exact_costs(costs, rows):
                zeros, ones = certificate.fixed(cost)
                assert certificate.bound <= cost
                assert not point[zeros].any() and point[ones].all()


def test_a_finished_solve_certifies_the_optimum_or_refutes_the_rows():
    outcomes = set()
    for seed in range(30):
        costs, rows = random_program(seed, count=25)
        matrix = np.zeros((25, 6))
        matrix[np.repeat(np.arange(25), 3), rows.columns] = rows.values
        peer = linprog(costs, -matrix, -rows.lower, bounds=(0, 1))
        program = LinearProgram(costs, rows.select(np.arange(25) < 10))
        program.solve(Budget())
        program.add(rows.select(np.arange(25) >= 10))
        program.solve(Budget())
        outcomes.add(peer.success)
        assert program.refuted() != peer.success
        if peer.success:
            assert float(program.certificate().bound) == pytest.approx(peer.fun)
    assert outcomes == {True, False}


def test_empty_turns_reach_the_same_optimum():
    costs, rows = random_program(0, columns=500, count=600)
    whole, paused = LinearProgram(costs, rows), LinearProgram(costs, rows)
    whole.solve(Budget())
    assert not whole.refuted()
    optimum = whole.certificate().bound
    while not paused.solve(Budget(0)):
        assert paused.certificate().bound <= optimum + Fraction(1, 1000)
    assert float(paused.certificate().bound) == pytest.approx(float(optimum))


def test_programs_without_rows_or_columns():
    for costs, bound in (([], 0), ([2.0, -3.0], -3)):
        program = LinearProgram(np.array(costs), Inequalities.none())
        assert program.solve(Budget())
        assert program.certificate().bound == bound


def test_floats_below_never_rounds_up():
    weights = [1, 2**52 - 1, 2**53 + 3, 2**64 - 2]
    for weight, below in zip(weights, floats_below(np.array(weights, np.uint64)), strict=True):
        assert weight - (weight >> 50) <= int(below) <= weight
