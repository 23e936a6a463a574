"""Xian and Zhu's search and reduction."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from satmax import Formula, solve
from satmax.base.budget import Budget
from satmax.generate import random_formula
from satmax.kernels._evaluation import evaluate_clauses
from satmax.papers.approximation import non_oblivious
from satmax.papers.approximation.non_oblivious import alphas, max_nae_sat, max_sat
from satmax.problem.clauses import NAE
from satmax.problem.cnf import Cnf
from satmax.problem.formula import store_of
from satmax.problem.not_all_equal import to_not_all_equal
from satmax.views.normal_form import normalise
from support.formulas import random_problem

BOTH = ["non-oblivious", "non-oblivious-printed"]


def objective(cnf, values):
    return sum(
        weight * alphas(len(clause))[sum(bool(values[abs(v) - 1]) == (v > 0) for v in clause)] / 2 ** (len(clause) - 1)
        for clause, weight in cnf
    )


def test_the_search_ends_at_a_local_optimum_of_the_rescaled_objective():
    for seed in range(40):
        lengths = [(4,), (1, 2, 3), (3, 5, 8), (2,)][seed % 4]
        cnf = normalise(random_problem(seed, variables=12, hard=0, lengths=lengths).formula()).problem.cnf
        end, _, finished = max_nae_sat(cnf, np.zeros(cnf.variables, bool), Budget())
        assert finished
        assert objective(cnf, end) >= max(objective(cnf, end ^ flip) for flip in np.eye(cnf.variables, dtype=bool))


@pytest.mark.parametrize("nae", [False, True])
def test_each_length_loses_no_more_than_its_share(nae):
    for seed in range(100):
        problem = random_problem(seed, variables=8, hard=0, nae=nae, lengths=(2, 3, 4, 7))
        allowed = sum(Fraction(weight, 2 ** (len(clause) - nae)) for clause, weight, _ in problem.clauses)
        assert solve(problem.formula(), method="non-oblivious", seed=seed).cost <= allowed


def algorithm_2(clauses, start):
    """Formulas (15) and (16) with nothing from the package. It tries the variables in turn, round and round."""

    def step(length, true):
        numerator = 2 ** (length - 1) - 1 - sum(math.comb(length, j) for j in range(1, true))
        return Fraction(numerator, (length - true + 1) * math.comb(length, true - 1))

    def gain(variable):
        total = 0
        for clause, weight in clauses:
            true = [abs(literal) for literal in clause if values[abs(literal) - 1] == (literal > 0)]
            if variable in true:
                total -= weight * step(len(clause), len(true))
            elif variable in map(abs, clause):
                total += weight * step(len(clause), len(true) + 1)
        return total

    values, flips, before = list(start), 0, None
    while before != flips:
        before = flips
        for variable in range(1, len(values) + 1):
            if gain(variable) > 0:
                values[variable - 1] = not values[variable - 1]
                flips += 1
    return values, flips


def test_the_printed_objective_flips_as_a_transcription_does():
    """On so few variables the kernel too only sweeps, so the two agree flip for flip."""
    differing = 0
    for seed in range(60):
        lengths = [(4, 5), (5, 6, 8), (7, 10, 11), (2, 3, 9)][seed % 4]
        formula = random_formula(12, 40, lengths, nae=True, max_weight=(1, 9, 2**56)[seed % 3], seed=seed)
        cnf, start = normalise(formula).problem.cnf, np.random.default_rng(seed).random(12) < 0.5
        values, flips = algorithm_2(list(cnf)[::2], start.tolist())
        climbed = max_nae_sat(cnf, start, Budget(), printed=True)
        assert (climbed.assignment.tolist(), climbed.flips) == (values, flips)
        if cnf.cost(start):
            result = solve(formula, method="non-oblivious-printed", initial=start)
            assert result.statistics["flips"] == flips
            assert result.cost == min(cnf.cost(start), cnf.cost(np.array(values)))
        differing += max_nae_sat(cnf, start, Budget()).assignment.tolist() != values
    assert differing >= 20


@pytest.mark.parametrize("nae", [False, True])
def test_from_every_start_the_printed_objective_loses_no_more_than_the_shortest_lengths_share(nae):
    search, above_each_lengths_share = max_nae_sat if nae else max_sat, 0
    for seed in range(60):
        lengths = [(1 + nae, 3, 6), (2, 6), (3, 4, 6)][seed % 3]
        cnf = normalise(random_formula(6, 14, lengths, nae=nae, max_weight=9, seed=seed)).problem.cnf
        for start in itertools.product([False, True], repeat=cnf.variables):
            cost = cnf.cost(search(cnf, np.array(start), Budget(), printed=True).assignment)
            assert cost <= Fraction(cnf.total, 2 ** min(len(clause) for clause, _ in cnf))
            above_each_lengths_share += cost > sum(Fraction(weight, 2 ** len(clause)) for clause, weight in cnf)
    assert above_each_lengths_share, "or this could not tell the two promises apart"


def test_the_printed_objective_keeps_a_local_optimum_that_meets_only_its_own_promise():
    formula = Formula()
    formula.add_soft([1, 2], nae=True)
    formula.add_soft([1, -2, 3, 4, 5, 6], nae=True)
    formula.add_soft([-1, 2, -3, -4, -5, -6], nae=True)
    formula.add_soft([-1, 2, 3, 4, -5, -6], nae=True)
    cnf, kept = normalise(formula).problem.cnf, 0
    for start in itertools.product([False, True], repeat=6):
        if cnf.cost(np.array(start)) and algorithm_2(list(cnf)[::2], start)[1] == 0:
            printed, rescaled = (solve(formula, method=method, initial=np.array(start)) for method in BOTH[::-1])
            assert (printed.cost, printed.guarantee, rescaled.cost) == (1, 0.5, 0)
            kept += 1
    assert kept


@pytest.mark.parametrize("lengths", [[40], [64], [2, 70, 300], [5000]])
def test_the_printed_promise_holds_with_long_clauses(lengths):
    formula = random_formula(5000, 20, lengths, nae=True, max_weight=2**58)
    for length in lengths:
        formula.add_soft(range(1, length + 1), 2**61, nae=True)
    result = solve(formula, method="non-oblivious-printed", initial=np.ones(5000, bool))
    assert result.cost <= Fraction(result.cost + result.value, 2 ** (lengths[0] - 1))
    assert result.guarantee == pytest.approx(1 - 2.0 ** (1 - lengths[0]))


@pytest.mark.parametrize("lengths", [[40], [64], [2, 70, 300], [5000]])
def test_long_clauses_from_the_worst_start(lengths):
    formula = random_formula(5000, 20, lengths, nae=True, max_weight=2**58)
    formula.add_soft(range(1, lengths[-1] + 1), 2**62, nae=True)
    result = solve(formula, method="non-oblivious", initial=np.ones(5000, bool))
    assert result.cost == 0
    assert result.guarantee < 1


@pytest.mark.parametrize("method", BOTH)
def test_conditional_expectations_step_in_if_rounded_steps_lose_the_promise(method, monkeypatch):
    monkeypatch.setattr(non_oblivious, "LARGEST_SCALE", 1)
    formula = random_formula(30, 400, 3, nae=True)
    for seed in range(10):
        result = solve(formula, method=method, seed=seed)
        assert (result.statistics["flips"], result.guarantee) == (0, 0.75)
        assert result.value >= 300


def test_the_reduction_keeps_the_cost_of_every_assignment():
    for seed in range(40):
        problem = random_problem(seed, variables=5, nae=0.3, hard=0.05, messy=True)
        reduced = store_of(to_not_all_equal(problem.formula())).clauses
        assert (reduced.flags & NAE).all()
        for values in np.random.default_rng(seed).random((8, 6)) < 0.5:
            cost, _, broken = evaluate_clauses(reduced, values)
            original = values[:-1] ^ values[-1]
            assert problem.cost(original) == (None if len(broken) else cost)


def test_unit_clauses_too_heavy_for_int64():
    """All their steps are 0, which must not make the weights pass for narrow. Only `make sanitize` sees that."""
    cnf = Cnf.from_lists(1, [([1], 2**63), ([-1], 1)])
    assert cnf.cost(max_sat(cnf, np.zeros(1, bool), Budget()).assignment) == 1
