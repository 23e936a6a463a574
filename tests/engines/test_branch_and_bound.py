import itertools
import random

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import TREES
from satmax.engines.branch_and_bound.engine import objection, root_bound, split
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.normal_form import normalise
from support.engines import drive, typed
from support.formulas import problem_of, random_problem

METHOD = "branch-and-bound"
SHAPES = [(2,), (3,), (1, 2, 3), (2, 2, 3), (1, 2, 3, 4, 7), (4, 5)]


def random_cnf(seed, variables=None):
    rng = random.Random(seed)
    variables = variables or rng.randint(5, 11)
    problem = random_problem(
        seed,
        variables=variables,
        clauses=rng.randint(2, 14) * variables,
        lengths=rng.choice(SHAPES),
        hard=rng.choice([0, 0, 0.05, 0.2]),
        nae=rng.choice([0, 0, 1]),
    )
    return normalise(problem.formula()).problem.cnf


def least_cost(cnf):
    """One more than all soft weight if there is no feasible assignment."""
    optimum = problem_of(cnf).optimum
    return cnf.total + 1 if optimum is None else optimum


@pytest.mark.parametrize("seed", range(60))
def test_solve_agrees_with_brute_force(seed):
    problem = random_problem(seed, lengths=(1, 2, 3, 5), nae=0.2, messy=True)
    problem.check(satmax.solve(problem.formula(), method=METHOD), proved=True)


@pytest.mark.parametrize("seed", range(300))
def test_the_tree_finds_and_proves_the_optimum_without_help(seed):
    cnf = random_cnf(seed)
    optimum = least_cost(cnf)
    for cutoff in (None, optimum + 1):
        best = drive(METHOD, cnf, alone=False, cutoff=cutoff).best
        assert best.bound == optimum
        assert best.cost == (optimum if optimum <= cnf.total else None)
    assert drive(METHOD, cnf, alone=False, cutoff=optimum).best.bound == optimum


@pytest.mark.parametrize("seed", range(60))
def test_packings_agree_with_brute_force(seed):
    rng = random.Random(seed)
    signs = [0, *(rng.choice([1, -1]) for _ in range(12))]
    heaviest, density = rng.choice([1, 9, 2**59]), rng.uniform(0.35, 0.9)
    clauses = [([signs[x] * x], rng.randint(1, heaviest)) for x in range(1, 13)]
    for x, y in itertools.combinations(range(1, 13), 2):
        if rng.random() < density:
            clauses.append(([-signs[x] * x, -signs[y] * y], rng.choice([HARD_WEIGHT, HARD_WEIGHT, 3 * heaviest])))
    clauses += [(rng.sample(range(1, 13), rng.randint(2, 4)), rng.randint(1, heaviest)) for _ in range(seed % 5)]
    cnf = Cnf.from_lists(12, clauses)
    best = drive(METHOD, cnf, alone=False).best
    assert best.bound == best.cost == least_cost(cnf)


def test_groups_that_exclude_each_other_are_counted_at_the_root():
    groups = [range(start, start + 15) for start in range(1, 151, 15)]
    pairs = [([-x, -y], HARD_WEIGHT) for group in groups for x, y in itertools.combinations(group, 2)]
    cnf = Cnf.from_lists(150, [([x], 1) for x in range(1, 151)] + pairs)
    assert root_bound(cnf, 151, Budget()) == 140


@pytest.mark.parametrize("seed", range(100))
def test_the_bound_holds_wherever_it_stops(seed):
    cnf = random_cnf(seed)
    optimum = least_cost(cnf)
    for turns in (1, 2, 3, 5, 8, 13, 21):
        task = drive(METHOD, cnf, turns=turns, turn_seconds=0, alone=False)
        assert task.best.bound <= optimum
        assert 0 <= (task.report.progress or 0) <= 1
    assert root_bound(cnf, cnf.total + 1, Budget(0)) <= optimum


@pytest.mark.parametrize("seed", range(20))
def test_it_ends_on_turns_of_no_time_even_past_the_limit(seed):
    cnf = random_cnf(seed)
    assert drive(METHOD, cnf, turn_seconds=0, limit=Budget(0)).best.bound == least_cost(cnf)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("variables", [64, 65, 129, 257, 513, 2048])
def test_every_width_of_set(variables, seed):
    """A small formula is scattered among variables that matter only until the first node has been bounded."""
    small = random_cnf(seed + variables, variables=11)
    names = [0, variables, *random.Random(seed).sample(range(1, variables), 10)]
    clauses = [([names[abs(x)] * (1 if x > 0 else -1) for x in clause], weight) for clause, weight in small]
    best = drive(METHOD, Cnf.from_lists(variables, clauses), alone=False).best
    assert best.bound == best.cutoff == least_cost(small)


@pytest.mark.parametrize("seed", range(60))
def test_cubes_cover_the_cheap_assignments_once_and_bound_them(seed):
    cnf = random_cnf(seed, variables=10)
    given = [(-1) ** seed * (seed % cnf.variables + 1)]
    cutoff = least_cost(typed(cnf).assuming(given).cnf) * 2 + 1
    cubes = split(cnf, given * 2, 7, cutoff, Budget())
    assert len(cubes) <= 7
    for number, cost in problem_of(typed(cnf).assuming(given).cnf).costs.items():
        around = [cube for cube in cubes if all((number >> abs(x) - 1 & 1) == (x > 0) for x in cube.literals)]
        assert len(around) == 1 if cost < cutoff else len(around) <= 1
        assert all(cube.bound <= cost for cube in around)


def test_a_hard_formula_splits_into_as_many_cubes_as_asked():
    cnf = normalise(
        random_problem(1, variables=50, clauses=600, lengths=(3,), hard=0, weights="unit").formula()
    ).problem.cnf
    assert len(split(cnf, [], 32, cnf.total, Budget())) == 32
    assert split(cnf, [3, -3], 32, cnf.total, Budget()) == []


def test_the_bound_rises_long_before_the_proof_ends():
    cnf = normalise(
        random_problem(1, variables=150, clauses=2000, lengths=(3,), hard=0, weights="unit").formula()
    ).problem.cnf
    assert root_bound(cnf, cnf.total, Budget()) < 3
    assert drive(METHOD, cnf, turns=3000, turn_seconds=0, alone=False, cutoff=90).best.bound >= 4


def test_a_dense_root_is_bounded_whole_however_short_the_turns(monkeypatch):
    monkeypatch.setattr(TREES, "node_overrun_work", 0)
    rng = random.Random(1)
    pairs = itertools.combinations(range(1, 151), 2)
    cnf = Cnf.from_lists(150, [([rng.choice([x, -x]) for x in pair], rng.randint(1, 10**6)) for pair in pairs])
    whole = root_bound(cnf, cnf.total + 1, Budget())
    assert drive(METHOD, cnf, turns=3, turn_seconds=0, alone=False).best.bound >= whole > cnf.total / 8


def test_formulas_without_clauses_or_variables():
    for variables in (0, 3):
        for alone in (False, True):
            best = drive(METHOD, Cnf.from_lists(variables, []), alone=alone).best
            assert best.cost == best.bound == 0


def test_it_objects_to_what_would_not_fit_in_memory():
    assert objection(Cnf.from_lists(2048, [([1, 2048], HARD_WEIGHT)])) is None
    assert "2048 variables" in objection(Cnf.from_lists(2049, []))
    many = 200_000
    units = Cnf(2000, np.ones(many, np.int32), np.arange(many + 1), np.ones(many, np.uint64))
    assert "literals" in objection(units)
