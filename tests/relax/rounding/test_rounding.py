"""The roundings and the polish against direct transcriptions in exact fractions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.flips.polish import polish
from satmax.generate import random_formula
from satmax.kernels import _probabilities
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.relax.rounding.first_assignment import first_assignment
from satmax.relax.rounding.probabilities import RandomAssignment, round_assignment
from satmax.search.options import Options
from satmax.views.normal_form import normalise
from support.formulas import random_problem


def expected_cost(cnf, chances):
    return sum(
        weight * math.prod(1 - chances[literal - 1] if literal > 0 else chances[-literal - 1] for literal in clause)
        for clause, weight in cnf
    )


def case(seed, numerators=range(9), **shape):
    cnf = normalise(random_problem(seed, hard=0, **shape).formula()).problem.cnf
    drawn = random.Random(seed).choices(numerators, k=cnf.variables)
    return cnf, RandomAssignment(np.array(drawn), 8), [Fraction(numerator, 8) for numerator in drawn]


@pytest.mark.parametrize("options", [Options("greedy"), Options("in-order"), Options("random", polish=True)])
def test_never_above_the_expected_cost(options):
    for seed in range(150):
        cnf, chances, exact = case(seed)
        rounded = round_assignment(cnf, chances, options, seed, Budget())
        assert rounded.meets_expectation
        assert cnf.cost(rounded.assignment) <= expected_cost(cnf, exact)
        assert rounded.expected_cost == pytest.approx(float(expected_cost(cnf, exact)))


@pytest.mark.parametrize("greedy", [True, False])
def test_the_kernel_makes_the_papers_choices(greedy):
    for seed in range(40):
        cnf, chances, exact = case(seed, [4] if seed % 2 else [2, 4, 6], weights="spread", variables=7)
        left = list(range(cnf.variables))
        while left:
            _, variable, _, value = min(
                (expected_cost(cnf, [*exact[:at], value, *exact[at + 1 :]]), at, value != (exact[at] >= 0.5), value)
                for at in (left if greedy else left[:1])
                for value in (0, 1)
            )
            exact[variable] = value
            left.remove(variable)
        assignment, _ = _probabilities.round(cnf, chances.probabilities, greedy, 0, Budget())
        assert cnf.cost(assignment) == expected_cost(cnf, exact)


@pytest.mark.parametrize("rounding", ["greedy", "in-order"])
@pytest.mark.parametrize("sign", [1, -1])
def test_weights_that_doubles_cannot_tell_apart(rounding, sign):
    square = [([a, b], 2**61 - (a == sign and b == 2)) for a in (1, -1) for b in (2, -2)]
    for cnf in (Cnf.from_lists(1, [([sign], 2**63), ([-sign], 2**63 - 2)]), Cnf.from_lists(2, square)):
        rounded = round_assignment(cnf, RandomAssignment.fair(cnf.variables), Options(rounding), 0, Budget())
        assert cnf.cost(rounded.assignment) == int(cnf.weights.min())


def test_random_rounding_draws_with_the_probabilities():
    chances = RandomAssignment(np.repeat([0, 1, 3, 4], 4000), 4)
    drawn = round_assignment(Cnf.from_lists(16000, []), chances, Options("random"), 0, Budget()).assignment
    assert drawn.reshape(4, -1).mean(axis=1) == pytest.approx([0, 0.25, 0.75, 1], abs=0.03)


@pytest.mark.parametrize("greedy", [True, False])
def test_a_clause_too_long_for_a_double_is_not_forgotten(greedy):
    count = 3000
    cnf = Cnf.from_lists(count, [(range(1, count + 1), 1000), *(([-v], 1) for v in range(1, count + 1))])
    assert cnf.cost(_probabilities.round(cnf, np.full(count, 0.5), greedy, 0, Budget())[0]) == 1


def test_first_assignment_puts_hard_clauses_first():
    cnf = Cnf.from_lists(3, [([1, 2], HARD_WEIGHT), ([-1], 2**62), ([-2], 2**62), ([-3], 1)])
    assert cnf.cost(first_assignment(cnf, Budget())) == 2**62


def test_first_assignment_is_complete_without_time():
    cnf = normalise(random_formula(10000, 40000)).problem.cnf
    assert cnf.cost(first_assignment(cnf, Budget())) <= cnf.total / 8
    assert first_assignment(cnf, Budget(0)).shape == (cnf.variables,)


def test_polish_ends_at_a_local_optimum_that_is_no_worse():
    def rank(cnf, values):
        failed = [weight for clause, weight in cnf if not any(values[abs(v) - 1] == (v > 0) for v in clause)]
        return failed.count(HARD_WEIGHT), sum(weight for weight in failed if weight != HARD_WEIGHT)

    for seed in range(120):
        cnf = normalise(random_problem(seed, variables=5 + seed % 20, hard=seed % 2 / 5, nae=0.3).formula()).problem.cnf
        start = np.random.default_rng(seed).random(cnf.variables) < 0.5
        end = polish(cnf, start, Budget())
        reached = rank(cnf, end)
        assert reached <= rank(cnf, start)
        assert all(reached <= rank(cnf, end ^ flip) for flip in np.eye(cnf.variables, dtype=bool))


@pytest.mark.parametrize("variables", [255, 256, 257, 1100])
def test_rounding_in_order_is_exact_across_blocks_of_variables(variables):
    clauses = normalise(random_formula(variables, 3 * variables, [1, 2, 3], max_weight=9, seed=1)).problem.cnf
    cnf = Cnf(variables, clauses.literals, clauses.starts, clauses.weights)
    risks = {index: Fraction(weight, 2 ** len(clause)) for index, (clause, weight) in enumerate(cnf)}
    holders = {literal: [] for literal in range(-variables, variables + 1)}
    for index, (clause, _) in enumerate(cnf):
        for literal in clause:
            holders[literal].append(index)
    for variable, value in enumerate(first_assignment(cnf, Budget()), 1):
        positive, negative = (sum(risks[index] for index in holders[sign * variable]) for sign in (1, -1))
        assert value == (positive >= negative)
        risks |= dict.fromkeys(holders[variable if value else -variable], 0)
        risks |= {index: 2 * risks[index] for index in holders[-variable if value else variable]}
