"""The approximations that round vectors."""

import itertools
import math
import random

import numpy as np
import pytest

import satmax
from satmax.base.errors import MethodError
from satmax.base.parameters import VECTORS
from satmax.papers.approximation import hybrid, zwick_nae
from satmax.papers.approximation.ono_hirata_asano import problem_q
from satmax.problem.cnf import Cnf
from satmax.relax.vectors import hyperplanes
from satmax.relax.vectors.clause_vectors import canonical_relaxation
from satmax.relax.vectors.cut_bound import CutBound
from support.engines import drive
from support.formulas import Problem, problem_of, random_problem

METHODS = {
    "goemans-williamson": (2, 0.878),
    "ono-hirata-asano": (3, 0.658),
    "karloff-zwick": (3, 0.875),
    "lewin-livnat-zwick": (2, 0.94),
    "hybrid": (6, 0.778),
}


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


@pytest.mark.parametrize("method", ["goemans-williamson", "karloff-zwick"])
def test_rounding_that_ignores_the_vectors_earns_no_guarantee(method, monkeypatch):
    cnf = Cnf.from_lists(400, [([variable * (-1) ** variable], 1) for variable in range(1, 401)])
    assert drive(method, cnf, kind="sat").best.cost == 0
    monkeypatch.setattr(hyperplanes, "hyperplane", lambda point, random: random.random(len(point)) < 0.5)
    assert drive(method, cnf, kind="sat").report.guarantee is None


def test_ono_hirata_asano_also_tries_johnsons_assignment(monkeypatch):
    cnf = cnf_of(random_problem(0, variables=60, clauses=500, lengths=(3,), hard=0, weights="small"))
    monkeypatch.setattr(hyperplanes, "hyperplane", lambda point, random: np.ones(len(point), np.bool_))
    assert drive("ono-hirata-asano", cnf).best.cost == drive("johnson", cnf).best.cost


@pytest.mark.parametrize("lengths, ratio", [((3,), 0.9087), ((2, 3, 3), 0.878)])
@pytest.mark.parametrize("seed", range(20))
def test_zwicks_guarantee_and_bound_hold(lengths, ratio, seed):
    problem = random_problem(seed, variables=3 + seed % 8, clauses=30, lengths=lengths, hard=0, nae=1)
    result = satmax.solve(problem.formula(), method="zwick-nae", seed=seed)
    problem.check(result)
    assert result.guarantee == ratio <= result.ratio


def test_very_long_clauses_keep_the_guarantee_of_hybrid():
    units = [([-variable], 1) for variable in range(1, 3001)]
    task = drive("hybrid", Cnf.from_lists(3000, [*units, (list(range(1, 3001)), 5)]), kind="sat")
    assert (task.best.cost, task.report.guarantee) == (1, 0.778)


@pytest.mark.parametrize("method", [*METHODS, "zwick-nae"])
def test_objections(method):
    too_long = [] if method == "hybrid" else [([1, 2, 3, 4], 1)]
    for clause, weight in [([1, 2], None), *too_long, *[([1, 2, 3], 1)] * (method == "zwick-nae")]:
        formula = Problem(4, [(clause, weight, False)]).formula()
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


@pytest.mark.parametrize("alone", [True, False])
@pytest.mark.parametrize("length, size, relaxed", [(2, 5, 3.75), (3, 6, 2)])
def test_a_certificate_that_is_too_large_is_made_in_pieces(length, size, relaxed, alone, monkeypatch):
    """Twenty cliques of not-all-equal clauses, each of which loses `relaxed`, rounded up."""
    pieces, certify = [], CutBound.certify

    def certify_if_small(bound, *arguments):
        if bound.relaxation.vertices > 31:
            return False
        pieces.append(bound)
        return (yield from certify(bound, *arguments))

    monkeypatch.setattr(CutBound, "certify", certify_if_small)
    monkeypatch.setattr(VECTORS, "largest_piece", 30)
    cliques = [range(first, first + size) for first in range(1, 20 * size, size)]
    rng = random.Random(0)
    scopes = [rng.sample(scope, length) for clique in cliques for scope in itertools.combinations(clique, length)]
    cnf = Cnf.from_lists(20 * size, [([sign * at for at in scope], 1) for scope in scopes for sign in (1, -1)])
    assert 20 * relaxed - 4 <= drive("goemans-williamson", cnf, alone=alone).best.bound <= 20 * math.ceil(relaxed)
    assert len(pieces) == 4


@pytest.mark.parametrize("relax", [problem_q, canonical_relaxation, hybrid.relaxation, zwick_nae.relaxation])
@pytest.mark.parametrize("seed", range(5))
def test_the_relaxed_cost_of_an_assignment_is_its_cost(relax, seed):
    lengths, nae = range(1, 6 if relax is hybrid.relaxation else 4), relax is zwick_nae.relaxation
    cnf = cnf_of(random_problem(seed, variables=5, lengths=lengths, hard=0, weights="small"))
    cnf = cnf.extended(-cnf.literals, cnf.starts, cnf.weights) if nae else cnf
    for values in itertools.product([False, True], repeat=5):
        point = np.where([True, *values], 1, -1).astype(np.float32)[:, None]
        assert relax(cnf).cost(point) == pytest.approx(cnf.cost(np.array(values)))


@pytest.mark.parametrize("method", ["ono-hirata-asano", "karloff-zwick", "hybrid", "zwick-nae"])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_meets_the_relaxed_cost(method, seed):
    lengths = (1, 2, 2, 3, 5) if method == "hybrid" else (2, 2, 3)
    cnf = cnf_of(random_problem(seed, variables=40, clauses=400, lengths=lengths, hard=0, weights="small"))
    cnf = cnf.extended(-cnf.literals, cnf.starts, cnf.weights) if method == "zwick-nae" else cnf
    task = drive(method, cnf)
    relaxed = task.report.statistics["relaxed_cost"]
    assert 0 < relaxed - 5e-4 * cnf.total <= task.best.bound <= math.ceil(relaxed)
