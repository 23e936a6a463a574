"""The generators make what they promise."""

import itertools
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from satmax import InputError, solve
from satmax.generate import random_formula, random_graph, sparse_formula, toroidal_graph
from satmax.problem.clauses import HARD, NEGATIVE
from satmax.problem.formula import store_of


def clauses_of(formula):
    packed = store_of(formula).clauses
    return [tuple(clause.tolist()) for clause in np.split(packed.literals, packed.starts[1:-1])]


@pytest.mark.parametrize("lengths", [[3], [1, 2, 7], [200], [130, 2]])
def test_clauses_have_the_lengths_and_distinct_variables(lengths):
    formula = random_formula(200, 300, lengths, max_weight=5, hard=7)
    assert (formula.variables, formula.soft_count, formula.hard_count) == (200, 300, 7)
    assert {len(clause) for clause in clauses_of(formula)} == set(lengths)
    assert all(len({abs(literal) for literal in clause}) == len(clause) for clause in clauses_of(formula))
    packed = store_of(formula).clauses
    assert set(packed.weights[packed.flags & HARD == 0].tolist()) == {1, 2, 3, 4, 5}


def test_the_module_is_reached_from_the_package():
    subprocess.run([sys.executable, "-c", "import satmax; satmax.generate.random_graph(3, 2)"], check=True)


def test_every_clause_is_equally_likely():
    counts = Counter(map(frozenset, clauses_of(random_formula(5, 40000, 3))))
    assert len(counts) == 10 * 8
    assert 400 < min(counts.values()) <= max(counts.values()) < 600


def test_the_seed_decides():
    first, again, other = (clauses_of(random_formula(20, 50, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("nae", [False, True])
def test_planted_and_hard_clauses_can_all_hold(nae):
    assert solve(random_formula(12, 300, [2, 3], nae=nae, planted=True, hard=20)).cost == 0
    assert solve(random_formula(12, 300, [2, 3], nae=nae, hard=300)).cost > 0


def test_sparse_formulas_keep_their_limit():
    clauses = clauses_of(sparse_formula(300, 4, [1, 2, 3]))
    counts = Counter(abs(literal) for clause in clauses for literal in clause)
    assert max(counts.values()) == 4
    assert counts.total() > 1150
    assert all(len({abs(literal) for literal in clause}) == len(clause) for clause in clauses)


@pytest.mark.parametrize("vertices", [6, 7])
def test_a_graph_with_all_edges_is_complete(vertices):
    pairs = list(itertools.combinations(range(1, vertices + 1), 2))
    assert sorted(clauses_of(random_graph(vertices, len(pairs)))) == pairs


def test_an_even_torus_is_regular_and_bipartite():
    torus = toroidal_graph([4, 4])
    assert set(Counter(itertools.chain(*clauses_of(torus))).values()) == {4}
    assert solve(torus).value == 32
    assert 450 < np.count_nonzero(store_of(toroidal_graph([7, 7, 7], signed=True)).clauses.flags & NEGATIVE) < 580


@pytest.mark.parametrize(
    "make",
    [
        lambda: random_formula(2, 5, 3),
        lambda: random_formula(5, -1),
        lambda: random_formula(5, 10**12),
        lambda: random_formula(5, 5, []),
        lambda: random_formula(5, 5, 1, nae=True, planted=True),
        lambda: random_formula(5, 5, max_weight=2**63),
        lambda: random_formula(5, 5, seed=-1),
        lambda: sparse_formula(5, 0),
        lambda: random_graph(4, 7),
        lambda: toroidal_graph([2, 5]),
    ],
)
def test_impossible_shapes_are_refused(make):
    with pytest.raises(InputError):
        make()
