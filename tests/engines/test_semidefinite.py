import random

import numpy as np
import pytest

import satmax
from satmax.base.parameters import VECTORS
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.relax.vectors.cut_bound import CutBound
from support.engines import drive
from support.formulas import problem_of, random_problem


def random_cnf(seed, variables, hard=0.0):
    """Dense enough to survive the graph reductions. Odd seeds give graphs."""
    rng, clauses = random.Random(seed), []
    for _ in range(variables * 7):
        clause = [rng.choice([variable, -variable]) for variable in rng.sample(range(1, variables + 1), 2)]
        weight = HARD_WEIGHT if rng.random() < hard else rng.randint(1, 1 + seed % 3 * 20)
        clauses += [(clause, weight)] + [([-literal for literal in clause], weight)] * (seed % 2)
    return Cnf.from_lists(variables, clauses)


@pytest.fixture
def weak_bounds(monkeypatch):
    """Few inequalities and no rounding, so that small formulas need a tree and only its leaves find assignments."""
    monkeypatch.setattr(VECTORS, "counts", (0.1, 0.1))
    monkeypatch.setattr(VECTORS, "patience", 1)
    monkeypatch.setattr(VECTORS, "root_patience", 0)
    monkeypatch.setattr(CutBound, "offer_roundings", lambda self, count: iter(()))


@pytest.mark.parametrize("seed", range(100))
def test_agrees_with_brute_force(seed):
    problem = random_problem(seed, lengths=(1, 2, 2, 2), hard=seed % 3 * 0.1, nae=seed % 2 * 0.5, messy=seed % 5 == 0)
    problem.check(satmax.solve(problem.formula(), method="semidefinite", seed=seed), proved=True)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("open_bytes", [0, 10**9])
def test_the_tree_alone_finds_and_proves_the_optimum(seed, open_bytes, weak_bounds, monkeypatch):
    monkeypatch.setattr(VECTORS, "open_bytes", open_bytes)
    cnf = random_cnf(seed, 12, hard=0.04 * (seed % 4 > 1))
    optimum, task = problem_of(cnf).optimum, drive("semidefinite", cnf, seed=seed)
    assert task.best.closed
    assert task.best.cost == optimum
    assert optimum is None or task.report.statistics["nodes"] > 1


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_holds_at_any_moment(seed, weak_bounds):
    cnf = random_cnf(seed, 12)
    optimum = problem_of(cnf).optimum
    task = drive("semidefinite", cnf, turns=random.Random(seed).randint(50, 1500), turn_seconds=0, cutoff=optimum + 1)
    assert 0 < task.best.bound <= optimum
    assert not task.best.closed or task.best.cost == optimum


@pytest.mark.parametrize("seed", range(1, 5))
def test_inequalities_never_cut_off_a_known_assignment(seed, monkeypatch):
    cnf = random_cnf(seed, 40, hard=0.02 * (seed > 2))
    solved = drive("semidefinite", cnf).best
    assert solved.closed
    monkeypatch.setattr(CutBound, "offer_roundings", lambda self, count: iter(()))
    assert drive("semidefinite", cnf, cutoff=solved.cost + 1).best.cost == solved.cost
    assert drive("semidefinite", cnf, cutoff=solved.cost, alone=False).best.bound == solved.cost


def test_a_complete_graph_cuts_half_against_half():
    pairs = [(one, other) for one in range(1, 42) for other in range(1, one)]
    cnf = Cnf.from_lists(41, [([sign * one, sign * other], 1) for one, other in pairs for sign in (1, -1)])
    best = drive("semidefinite", cnf).best
    assert best.bound == best.cost == len(pairs) - 20 * 21
    assert np.count_nonzero(best.assignment) in (20, 21)


@pytest.mark.parametrize("variables", [0, 5])
def test_no_clauses(variables):
    assert drive("semidefinite", Cnf.from_lists(variables, [])).best.cost == 0
