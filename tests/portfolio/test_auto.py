import random

import pytest

import satmax
from satmax.base.parameters import AUTO, PLAN, REWRITING
from satmax.portfolio.plan import plan
from satmax.views.normal_form import normalise
from support.engines import drive, typed
from support.formulas import WEIGHTS, Problem, problem_of, random_problem


@pytest.fixture
def without_enumeration(monkeypatch):
    """Brute force can check only small formulas, which would otherwise never reach the engines."""
    monkeypatch.setattr(AUTO, "most_enumerated", 0)
    monkeypatch.setattr(REWRITING, "small_component", 0)


def test_tiny_formulas_agree_with_brute_force():
    for seed in range(600):
        problem = random_problem(seed, nae=0.2, messy=True)
        problem.check(satmax.solve(problem.formula()), proved=True)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("threads", [1, 4])
def test_the_portfolio_agrees_with_brute_force(without_enumeration, weights, threads):
    for seed in range(30):
        lengths, hard = [(1, 2), (2, 3), (1, 3, 4)][seed % 3], [0, 0.15][seed % 2]
        problem = random_problem(seed, variables=11, clauses=70, lengths=lengths, hard=hard, nae=0.1, weights=weights)
        result = satmax.solve(problem.formula(), threads=threads, seed=seed)
        problem.check(result, proved=True)
        assert not result.notes


def test_independent_parts_add_up(without_enumeration):
    for seed in range(25):
        parts = [
            random_problem(3 * seed + at, variables=8, clauses=45, lengths=(2, 3), hard=0.12, weights="small")
            for at in range(3)
        ]
        clauses = [
            ([literal + 8 * at * (1 if literal > 0 else -1) for literal in literals], weight, nae)
            for at, part in enumerate(parts)
            for literals, weight, nae in part.clauses
        ]
        result, optima = satmax.solve(Problem(24, clauses).formula(), threads=1), [part.optimum for part in parts]
        assert result.status == ("infeasible" if None in optima else "optimal")
        assert result.cost == (None if None in optima else sum(optima))


def test_heavy_soft_clauses_that_stand_for_hard_ones(without_enumeration):
    for seed in range(40):
        problem, rng = (
            random_problem(seed, variables=12, clauses=80, lengths=(3,), hard=0, weights="unit"),
            random.Random(seed),
        )
        problem.clauses = [(literals, rng.choice([1, 1000]), nae) for literals, _, nae in problem.clauses]
        problem.check(satmax.solve(problem.formula(), threads=1), proved=True)


def test_stopped_at_each_pause_it_claims_nothing_false(without_enumeration):
    for seed in range(6):
        cnf = normalise(random_problem(seed, variables=12, clauses=90, lengths=(2, 3), hard=0.05).formula()).problem.cnf
        optimum = problem_of(cnf).optimum
        for turns in range(1, 1000):
            best = drive("auto", cnf, turns=turns, turn_seconds=0).best
            assert best.bound <= optimum
            if best.closed:
                break
        assert best.cost == optimum


@pytest.mark.parametrize("hard", [0, 0.2])
def test_flips_get_a_head_start_on_a_large_formula(monkeypatch, hard):
    cnf = normalise(random_problem(1, variables=500, clauses=2000, lengths=(2,), hard=hard).formula()).problem.cnf
    usual = {choice.method for choice in plan(typed(cnf))}
    monkeypatch.setattr(PLAN, "head_start_literals", 1000)
    first, *others = plan(typed(cnf))
    assert (first.method, first.delay) == ("local-search", 0)
    assert {choice.method for choice in others if choice.delay > 0} == usual - {"local-search"}
