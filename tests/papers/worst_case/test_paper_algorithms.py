"""What formula-length and width-reduction both promise."""

import random
import sys

import pytest

from satmax import solve
from satmax.base.parameters import TREES
from satmax.generate import random_formula
from satmax.papers.worst_case import width_reduction
from satmax.problem.cnf import Cnf
from satmax.reproduce.unpruned import whole_tree
from satmax.search.options import Options
from satmax.views.normal_form import normalise
from support.engines import drive
from support.formulas import random_problem
from support.sparse import optimum_of, sparse_cnf

SETTINGS = [("formula-length", None), *(("width-reduction", width) for width in (None, 1, 2, 3))]


def skip_dives(monkeypatch):
    """On small formulas they would leave little to search for."""
    monkeypatch.setattr(TREES, "dives", 0)
    monkeypatch.setattr(width_reduction.Search, "dive", lambda _: (yield))


def sample(method, seed):
    """Formula-length needs more and denser variables before its rules leave anything to branch on."""
    if method == "formula-length":
        degrees, hard = [(3, 4, 5), (4, 9, 14), (20,), (30,)][seed % 4], [0, 0.1, 0.4][seed % 3]
        return sparse_cnf(seed, variables=(7, 10), degrees=degrees, singletons=0.1, hard=hard)
    return sparse_cnf(seed, variables=(1, 7), degrees=(2, 4, 9), lengths=(1, 2, 3, 5, 7))


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize(("method", "width"), SETTINGS)
def test_agrees_with_brute_force(method, width, prune, monkeypatch):
    infeasible = branched = 0
    for seed in range(160 if method == "formula-length" else 100):
        if seed == 20:
            skip_dives(monkeypatch)
        cnf = sample(method, seed)
        task = drive(method, cnf, options=Options(prune=prune, width=width), seed=seed)
        assert task.best.closed
        assert task.best.cost == optimum_of(cnf)
        infeasible += task.best.cost is None
        branched += task.report.statistics["width_reductions" if width else "nodes"] > 0
    assert infeasible >= 3
    assert branched >= 10


@pytest.mark.parametrize(("method", "width"), SETTINGS[:1] + SETTINGS[3:4])
def test_the_bound_holds_at_every_stop_and_under_a_cutoff(method, width, monkeypatch):
    skip_dives(monkeypatch)
    for seed in range(100):
        rng, cnf = random.Random(seed), sample(method, seed)
        optimum, options = optimum_of(cnf), Options(prune=seed % 3 > 0, width=width)
        if optimum is not None:
            assert drive(method, cnf, turns=rng.randint(1, 20), turn_seconds=0, options=options).best.bound <= optimum
            best = drive(method, cnf, turn_seconds=0, cutoff=optimum + seed % 2, options=options).best
            assert best.bound == optimum
            assert best.cost == optimum or seed % 2 == 0


@pytest.mark.parametrize(("method", "variables"), [("formula-length", 30), ("width-reduction", 10)])
def test_without_pruning_a_cost_of_zero_ends_a_solve_but_not_a_count(method, variables):
    formula = random_formula(variables, 3 * variables, 3)
    result = solve(formula, method=method, prune=False)
    assert (result.status, result.cost) == ("optimal", 0)
    assert 0 < result.statistics["nodes"] < whole_tree(method, formula)["nodes"]


def test_width_reduction_visits_no_leaf_after_one_of_cost_zero():
    """False comes first, so the first leaf satisfies this chain."""
    cnf = Cnf.from_lists(13, [([-x, -x - 1], 1) for x in range(1, 12)] + [([13], 1)])
    task = drive("width-reduction", cnf, turn_seconds=60, options=Options(prune=False))
    assert (task.best.cost, task.report.statistics["leaves"]) == (0, 1)


def test_a_satisfied_component_does_not_hold_up_the_next():
    parts = [normalise(random_formula(80, 240, 3, seed=seed)).problem.cnf for seed in range(2)]
    clauses = [*parts[0], *(([x + 80 if x > 0 else x - 80 for x in clause], weight) for clause, weight in parts[1])]
    task = drive("formula-length", Cnf.from_lists(160, clauses), turns=40, options=Options(prune=False))
    assert task.best.cost == 0


@pytest.mark.parametrize("method", ["formula-length", "width-reduction"])
def test_messy_input_through_solve(method):
    for seed in range(25):
        problem = random_problem(seed, nae=0.2, messy=True)
        problem.check(solve(problem.formula(), method=method), proved=True)


@pytest.mark.parametrize("method", ["formula-length", "width-reduction"])
@pytest.mark.parametrize("variables", [0, 3])
def test_no_clauses(method, variables):
    assert drive(method, Cnf.from_lists(variables, [])).best.cost == 0


@pytest.mark.parametrize("method", ["formula-length", "width-reduction"])
def test_a_search_deeper_than_the_stack(method):
    cnf = sparse_cnf(0, variables=(700, 700), degrees=(30,), lengths=(3,), singletons=0, hard=0, weights="unit")
    frame, depth, limit = sys._getframe(), 0, sys.getrecursionlimit()
    while frame := frame.f_back:
        depth += 1
    drive(method, Cnf.from_lists(0, []))  # Imports need more stack than the search gets.
    sys.setrecursionlimit(depth + 50)
    try:
        task = drive(method, cnf, turns=1500, turn_seconds=0, options=Options(prune=False))
    finally:
        sys.setrecursionlimit(limit)
    assert task.best.cost is not None
    assert task.report.statistics["nodes"] > 100
