import random
from functools import partial

import numpy as np
import pytest

import satmax
from satmax.api.run import Run
from satmax.base.budget import Budget
from satmax.generate import random_formula
from satmax.kernels._parities import find_gates
from satmax.modelling.translation import Translation
from satmax.oracle.integer_search import IntegerSearch
from satmax.oracle.loading import load
from satmax.portfolio.settings import Settings
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.search.task import Task
from soundness import block_round, integer_round, row_round
from soundness.cases import solved
from soundness.integer_structures import INTEGER_STRUCTURES, colouring
from soundness.round import check, check_engine
from soundness.row_structures import ROW_STRUCTURES, diamonds
from soundness.structures import STRUCTURES
from support.encodings import Encoder
from support.engines import finish
from support.formulas import Problem
from support.parities import forbidding


def test_no_adder_with_clauses_missing_loses_the_witness():
    """The optimum of a knapsack uses such a gap, where that of a random formula seldom does."""
    for seed in range(30):
        rng, encoder = random.Random(seed), Encoder(10)
        sizes = [(rng.randint(20, 99), item) for item in range(1, 11)]
        encoder.at_most("adders", sizes, sum(size for size, _ in sizes) // 2)
        clauses = [(clause, None, False) for clause in encoder.clauses if len(clause) < 4 or rng.random() < 0.97]
        clauses += [([item], size, False) for size, item in sizes]
        check_engine(solved(Problem(encoder.variables, clauses)), "decoded", rng)


@pytest.mark.parametrize("seed", range(16 * len(STRUCTURES)))
def test_no_step_loses_the_witness(seed):
    assert "auto" in check(seed)


@pytest.mark.parametrize("seed", range(16 * len(ROW_STRUCTURES)))
def test_no_step_over_rows_loses_the_witness(seed):
    assert "auto" in row_round.check(seed)


def test_no_reason_over_rows_loses_the_witness_where_bounds_meet_again():
    for seed in range(60):
        row_round.check_explanations(diamonds(seed), random.Random(seed))


@pytest.mark.parametrize("seed", range(7 * len(INTEGER_STRUCTURES)))
def test_no_step_over_integers_loses_the_witness(seed):
    assert "auto" in integer_round.check(seed)


@pytest.mark.parametrize("miss", range(6))
def test_no_naming_over_integers_loses_the_witness_where_colours_differ(miss):
    for seed in range(3):
        case = integer_round.make_case(seed, partial(colouring, miss=miss))
        integer_round.check_engine(case, "lazy-clauses", random.Random(seed))


@pytest.mark.parametrize("seed", range(240))
def test_no_step_over_blocks_loses_the_witness(seed):
    assert "auto" in block_round.check(seed)


@pytest.mark.parametrize("seed", range(3))
def test_no_step_over_blocks_loses_the_witness_where_a_bucket_is_large(seed):
    formula = random_formula(18, 200, 3, seed=seed)
    best = satmax.solve(formula, method="branch-and-bound", threads=1)
    assert block_round.check_engine(formula, best.cost, best.assignment, "buckets", random.Random(seed))


@pytest.mark.parametrize("length", [3, 4, 5])
def test_no_gate_over_blocks_is_made_of_a_repeated_clause_in_place_of_a_missing_one(length):
    _, *rest = whole = [(clause, HARD_WEIGHT) for clause in forbidding(range(1, length + 1), 1)]
    assert find_gates(Cnf.from_lists(length, whole))[2].all()
    assert not find_gates(Cnf.from_lists(length, [rest[0], *rest]))[2].any()


@pytest.mark.parametrize("limit", range(11, 20))
def test_a_core_over_integers_holds_where_one_bound_is_needed_twice(limit):
    """The slack of the last row weakens one use of `x >= 10`, and the other use still needs both assumptions."""
    summed, limited = (model := satmax.Model()).variables("switch", 2)
    a, b, x, y, z = (model.integer(name, 0, 100) for name in "abxyz")
    for constraint in summed.implies(x >= a + b), y >= x, z >= x, limited.implies(y + z <= limit):
        model.add_hard(constraint)
    oracle, sides = oracle_of(model)
    assumed = np.array([*(oracle.at_least(side, 5) for side in sides[:2]), 1, 2], np.int32)
    assert oracle.solve(assumed, Budget(), 30) is False and len(oracle.core()) == 4


def test_a_core_over_integers_says_how_early_an_optional_task_was():
    model = satmax.Model()
    present, starts = model.variable("present"), [model.integer("a", 0, 100), *model.integers("b", 2, 0, 3)]
    model.add_hard(satmax.cumulative(starts, [5, 9, 9], [1, 1, 1], 2, [present, True, True]))
    oracle, sides = oracle_of(model)
    assumed = np.array([oracle.at_least(sides[0] + 1, -6), 1], np.int32)
    assert oracle.solve(assumed, Budget(), 30) is False and len(oracle.core()) == 2


def oracle_of(model):
    best = Run(Translation(model).formula(), Settings()).best
    oracle = IntegerSearch(Task("test", best), finish(load(best.problem, Budget, None))).oracle
    return oracle, [*map(oracle.side_of, best.problem.integers.firsts.tolist())]
