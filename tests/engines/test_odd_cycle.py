import itertools

import networkx as nx
import numpy as np
import pytest

from satmax.base.parameters import CYCLES
from satmax.engines import odd_cycle
from satmax.problem.cnf import Cnf
from satmax.views.normal_form import normalise
from support.engines import drive
from support.formulas import WEIGHTS, problem_of, random_problem


def cut_formula(vertices, edges):
    """An edge of positive weight wants its ends apart, and one of negative weight wants them together."""
    clauses = []
    for tail, head, weight in edges:
        other = (head + 1) * (1 if weight > 0 else -1)
        clauses += [([tail + 1, other], abs(weight)), ([-tail - 1, -other], abs(weight))]
    return Cnf.from_lists(vertices, clauses)


def random_edges(rng, vertices, density, heaviest):
    pairs = [pair for pair in itertools.combinations(range(vertices), 2) if rng.random() < density]
    return [(*pair, int(rng.integers(1, heaviest + 1) * rng.choice([1, 1, 1, -1]))) for pair in pairs]


def least_cost(vertices, edges):
    numbers = np.arange(2 ** (vertices - 1))
    return int(sum(abs(w) * ((numbers >> u ^ numbers >> v) & 1 != (w > 0)) for u, v, w in edges).min())


@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_brute_force_on_formulas(weights):
    for seed in range(40):
        cnf = normalise(
            random_problem(seed, lengths=(1, 2, 2), hard=0.1, nae=0.3, weights=weights).formula()
        ).problem.cnf
        optimum, best = problem_of(cnf).optimum, drive("odd-cycle", cnf).best
        assert optimum is None or best.bound <= optimum
        if weights != "extreme":
            assert best.closed and best.cost == optimum


@pytest.mark.parametrize("heaviest", [1, 5, 10**9])
@pytest.mark.parametrize("stored", [0, 10**9])
def test_branching_finds_the_optimum_without_help_from_rounding(heaviest, stored, monkeypatch):
    monkeypatch.setattr(CYCLES, "most_stored", stored)
    monkeypatch.setattr(odd_cycle.ComponentSearch, "round_point", lambda *_: None)
    monkeypatch.setattr(odd_cycle.ComponentSearch, "search_neighbourhood", lambda *_: ())
    nodes = 0
    for seed in range(4):
        edges = random_edges(np.random.default_rng(seed), 14, 0.8, heaviest)
        task = drive("odd-cycle", cut_formula(14, edges))
        assert task.best.bound == task.best.cost == least_cost(14, edges)
        nodes += task.report.statistics["nodes"]
    assert nodes > 8


def test_components_add_up_and_bounds_hold_at_every_stop():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        parts = [random_edges(rng, 9, 0.85, 3) for _ in range(3)]
        optimum = sum(least_cost(9, part) for part in parts)
        cnf = cut_formula(25, [(u + 8 * at, v + 8 * at, w) for at, part in enumerate(parts) for u, v, w in part])
        for turns in (1, 6, 9, 20):
            assert drive("odd-cycle", cnf, turns=turns, turn_seconds=0).best.bound <= optimum
        assert drive("odd-cycle", cnf, cutoff=optimum + 1).best.cost == optimum
        assert drive("odd-cycle", cnf, cutoff=optimum).best.bound == optimum


@pytest.mark.parametrize(
    "side, draw",
    [
        (20, lambda rng: round(rng.normal() * 1e5) or 1),
        (30, lambda rng: int(rng.choice([-1, 1]))),
        (12, lambda rng: int(rng.choice([-1, 1]) * (10**7 + rng.integers(9)))),
    ],
    ids=["gaussian", "ties", "near ties"],
)
def test_a_toroidal_spin_glass_needs_few_nodes(side, draw):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
    rng = np.random.default_rng(0)
    task = drive("odd-cycle", cut_formula(side**2, [(u, v, draw(rng)) for u, v in grid.edges]))
    assert task.best.closed and task.report.statistics["nodes"] < 30


@pytest.mark.parametrize("variables", [0, 3])
def test_a_formula_without_clauses(variables):
    assert drive("odd-cycle", Cnf.from_lists(variables, [])).best.cost == 0
