"""goemans-williamson, ono-hirata-asano and karloff-zwick."""

import itertools
import math
import random

import numpy as np
import pytest

import satmax
from satmax.algorithms.approximation.karloff_zwick import canonical_relaxation
from satmax.algorithms.approximation.ono_hirata_asano import problem_q
from satmax.base.errors import MethodError
from satmax.contract.cnf import Cnf
from satmax.relax.rounding import hyperplanes
from satmax.relax.vectors import certificate, root_bound
from support.engines import drive
from support.formulas import problem_of, random_problem

METHODS = {"goemans-williamson": (2, 0.878), "ono-hirata-asano": (3, 0.627), "karloff-zwick": (3, 0.875)}


def graph(vertices, edges):
    return Cnf.from_lists(vertices, [([sign * (u + 1), sign * (v + 1)], w) for u, v, w in edges for sign in (1, -1)])


def cycles(count, length, weight):
    edges = [(at, at - at % length + (at + 1) % length, weight) for at in range(count * length)]
    return graph(count * length, edges)


def problem_for(method, seed, **shape):
    return random_problem(seed, lengths=range(1, METHODS[method][0] + 1), hard=0, **shape)


def cnf_of(problem):
    return Cnf.from_lists(problem.variables, [(clause, weight) for clause, weight, _ in problem.clauses])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(30))
def test_the_guarantee_and_the_bound_hold(method, seed):
    problem = problem_for(method, seed)
    result = satmax.solve(problem.formula(), method=method, seed=seed)
    problem.check(result)
    assert result.guarantee == METHODS[method][1] <= result.ratio


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_other_kinds_of_clause_keep_the_bound_and_lose_the_guarantee(method, seed):
    problem = random_problem(seed, lengths=(1, 2), clauses=30, variables=8, hard=0, nae=0.5, messy=True)
    result = satmax.solve(problem.formula(), method=method)
    problem.check(result)
    assert result.guarantee is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_an_early_stop_claims_only_what_it_proved(method, seed):
    cnf = cnf_of(problem_for(method, seed, variables=10, clauses=60))
    task = drive(method, cnf, turns=random.Random(seed).randint(1, 5 ** (seed % 5)), turn_seconds=0, kind="sat")
    assert task.best.bound <= problem_of(cnf).optimum <= task.best.cost
    if task.report.guarantee:
        assert cnf.total - task.best.cost >= task.report.guarantee * (cnf.total - task.best.bound)


@pytest.mark.parametrize("method", METHODS)
def test_rounding_that_ignores_the_vectors_earns_no_guarantee(method, monkeypatch):
    cnf = Cnf.from_lists(400, [([variable * (-1) ** variable], 1) for variable in range(1, 401)])
    assert drive(method, cnf, kind="sat").best.cost == 0
    monkeypatch.setattr(hyperplanes, "hyperplane", lambda point, random: random.random(len(point)) < 0.5)
    assert drive(method, cnf, kind="sat").report.guarantee is None


@pytest.mark.parametrize("method", METHODS)
def test_objections(method):
    for add in (lambda formula: formula.add_hard([1, 2]), lambda formula: formula.add_soft([1, 2, 3, 4])):
        add(formula := satmax.Formula())
        with pytest.raises(MethodError, match="it takes"):
            satmax.solve(formula, method=method)
    assert drive(method, Cnf.from_lists(0, [])).best.cost == 0


@pytest.mark.parametrize("count, length", [(1, 5), (300, 3), (70, 9)])
def test_odd_cycles_have_their_known_relaxation(count, length):
    # Neighbours lie at the angle pi - pi / length. The extra unit on one edge keeps the bound from being rounded.
    cnf = cycles(count, length, 10**6)
    cnf.weights[:2] += 1
    relaxed = count * length * 10**6 * (1 - math.cos(math.pi / length)) / 2
    task = drive("goemans-williamson", cnf, kind="nae")
    assert relaxed - 3e-4 * cnf.total / 2 <= task.best.bound <= relaxed + 1
    assert task.report.expected_cost == pytest.approx(count * 10**6, rel=1e-3)
    assert task.report.guarantee == 0.878


@pytest.mark.parametrize("side", [6, 18, 36])
def test_beside_other_engines_the_bound_is_tightened(side):
    # A torus of triangles loses a third of its edges, but only a quarter with vectors at 120 degrees.
    place = {cell: at for at, cell in enumerate(itertools.product(range(side), repeat=2))}
    steps = [(0, 1), (1, 0), (1, 1)]
    edges = [(at, place[(x + dx) % side, (y + dy) % side], 1) for (x, y), at in place.items() for dx, dy in steps]
    cnf = graph(side**2, edges)
    assert drive("goemans-williamson", cnf).best.bound <= 0.75 * side**2 + 1
    assert 0.95 * side**2 <= drive("goemans-williamson", cnf, alone=False, cutoff=int(0.96 * side**2) + 1).best.bound


def test_a_certificate_that_is_too_large_is_made_in_pieces(monkeypatch):
    monkeypatch.setattr(certificate, "_LARGEST_BLOCK", 40)
    monkeypatch.setattr(root_bound, "_LARGEST_PIECE", 30)
    cnf = graph(100, [(u, v, 1) for u in range(100) for v in range(u - u % 5, u)])  # Twenty cliques, 4 lost in each.
    for alone in (True, False):
        assert 60 <= drive("goemans-williamson", cnf, alone=alone).best.bound <= 80


@pytest.mark.parametrize("relax", [problem_q, canonical_relaxation])
@pytest.mark.parametrize("seed", range(5))
def test_the_relaxed_cost_of_an_assignment_is_its_cost(relax, seed):
    cnf = cnf_of(random_problem(seed, variables=5, hard=0, weights="small"))
    for values in itertools.product([False, True], repeat=5):
        point = np.where([True, *values], 1, -1).astype(np.float32)[:, None]
        assert relax(cnf).cost(point) == pytest.approx(cnf.cost(np.array(values)))


@pytest.mark.parametrize("method", ["ono-hirata-asano", "karloff-zwick"])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_meets_the_relaxed_cost(method, seed):
    cnf = cnf_of(random_problem(seed, variables=40, clauses=400, lengths=(2, 2, 3), hard=0, weights="small"))
    task = drive(method, cnf)
    relaxed = task.report.statistics["relaxed_cost"]
    assert 0 < relaxed - 5e-4 * cnf.total <= task.best.bound <= math.ceil(relaxed)
