"""Xian and Zhu's search and reduction."""

from fractions import Fraction

import numpy as np
import pytest

from satmax import solve
from satmax.algorithms.approximation import non_oblivious
from satmax.algorithms.approximation.non_oblivious import alphas, max_nae_sat, max_sat
from satmax.base.budget import Budget
from satmax.contract.cnf import Cnf
from satmax.generate import random_formula
from satmax.problem._evaluation import evaluate_clauses
from satmax.problem.clauses import NAE
from satmax.problem.formula import store_of
from satmax.problem.normal_form import normalise
from satmax.problem.not_all_equal import to_not_all_equal
from support.formulas import random_problem


def objective(cnf, values):
    return sum(
        weight * alphas(len(clause))[sum(bool(values[abs(v) - 1]) == (v > 0) for v in clause)] / 2 ** (len(clause) - 1)
        for clause, weight in cnf
    )


def test_the_search_ends_at_a_local_optimum_of_the_papers_objective():
    for seed in range(40):
        lengths = [(4,), (1, 2, 3), (3, 5, 8), (2,)][seed % 4]
        cnf = normalise(random_problem(seed, variables=12, hard=0, lengths=lengths).formula()).cnf
        end, _, finished = max_nae_sat(cnf, np.zeros(cnf.variables, bool), Budget())
        assert finished
        assert objective(cnf, end) >= max(objective(cnf, end ^ flip) for flip in np.eye(cnf.variables, dtype=bool))


@pytest.mark.parametrize("nae", [False, True])
def test_each_length_loses_no_more_than_its_share(nae):
    for seed in range(100):
        problem = random_problem(seed, variables=8, hard=0, nae=nae, lengths=(2, 3, 4, 7))
        allowed = sum(Fraction(weight, 2 ** (len(clause) - nae)) for clause, weight, _ in problem.clauses)
        assert solve(problem.formula(), method="non-oblivious", seed=seed).cost <= allowed


@pytest.mark.parametrize("lengths", [[40], [64], [2, 70, 300], [5000]])
def test_long_clauses_from_the_worst_start(lengths):
    formula = random_formula(5000, 20, lengths, nae=True, max_weight=2**58)
    formula.add_soft(range(1, lengths[-1] + 1), 2**62, nae=True)
    result = solve(formula, method="non-oblivious", initial=np.ones(5000, bool))
    assert result.cost == 0
    assert result.guarantee < 1


def test_conditional_expectations_step_in_if_rounded_steps_lose_the_promise(monkeypatch):
    monkeypatch.setattr(non_oblivious, "_LARGEST_SCALE", 1)
    formula = random_formula(30, 400, 3, nae=True)
    for seed in range(10):
        result = solve(formula, method="non-oblivious", seed=seed)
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
