import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.base.parameters import TREES
from satmax.kernels._search_formula import SearchFormula
from satmax.papers.worst_case.formula_length.branching_cases import (
    ARGUED_BASE,
    PUBLISHED_BASE,
    Case,
    branch,
    branching_number,
    classify,
)
from satmax.papers.worst_case.formula_length.singletons import solve_singletons
from satmax.problem.cnf import Cnf
from satmax.search.options import Options
from support.engines import drive
from support.sparse import draw_weight, optimum_of, regular_clauses, sparse_cnf


def reduced(cnf):
    formula = SearchFormula(cnf)
    assert formula.load(Budget())
    assert formula.reduce(Budget())
    return formula


def measure(formula, variables):
    """L - n3, counted here from the clauses."""
    degrees = [len(formula.clauses_with(x)) + len(formula.clauses_with(-x)) for x in range(1, variables + 1)]
    assert not {1, 2} & set(degrees)
    return sum(degrees) - degrees.count(3)


def unweighted(seed, variables):
    rng = random.Random(seed)
    count, degrees = rng.randint(*variables), rng.choice([(3,), (3, 4), (4,), (3, 4, 5), (5,), (5,), (3, 6)])
    lengths = rng.choice([(2,), (2, 3), (3,), (1, 2, 2, 2, 2, 3), (3, 4)])
    clauses = regular_clauses(rng, count, degrees, lengths, rng.choice([0, 0.3, 0.8]))
    if rng.random() < 0.5:  # Some singletons get a second unit clause.
        clauses += [clause for clause in clauses if len(clause) == 1 and rng.random() < 0.3]
    return Cnf.from_lists(count, [(clause, 1) for clause in clauses])


def test_every_branching_lowers_the_measure_as_the_table_says():
    seen = Counter()
    for seed in range(1000):
        cnf = unweighted(seed, (7, 22))
        formula, scope = reduced(cnf), (0, cnf.variables)
        before = measure(formula, cnf.variables)
        assert before == formula.measure(scope)
        for x in formula.of_greatest_degree(scope, cnf.variables):
            case, literal = classify(formula, x)
            decreases = []
            for literals in branch(formula, literal):
                formula.save()
                formula.restrict(literals)
                formula.reduce(Budget())
                decreases.append(before - formula.measure(scope))
                formula.undo()
            assert all(found >= least for found, least in zip(sorted(decreases), case.value.vector, strict=False)), (
                seed,
                case,
                decreases,
            )
            seen[case] += 1
    assert min(seen[case] for case in Case) >= 10


def test_the_two_bases_are_branching_numbers():
    assert branching_number((1, 1)) == pytest.approx(2)
    assert PUBLISHED_BASE - 1e-4 < branching_number((6, 10)) <= PUBLISHED_BASE
    assert ARGUED_BASE - 1e-4 < max(branching_number(case.value.vector) for case in Case) <= ARGUED_BASE


def test_looking_ahead_meets_the_published_base():
    for seed in range(100):
        task = drive("formula-length", unweighted(seed, (20, 45)), options=Options(prune=False))
        assert task.report.statistics["worst_branching"] <= PUBLISHED_BASE


def test_matching_solves_singletons():
    for seed in range(200):
        rng = random.Random(seed)
        edges = [rng.choice([x, -x]) for x in range(1, rng.randint(3, 9))]
        ends = {x: rng.sample(range(5), 2) for x in edges}
        vertices = [[x for x in edges if vertex in ends[x]] for vertex in range(5)]
        kind = rng.choice(["unit", "small", "huge"])
        clauses = [(clause, draw_weight(rng, kind, 0.2)) for clause in vertices if clause]
        cnf = Cnf.from_lists(len(edges), clauses + [([-x], draw_weight(rng, kind, 0)) for x in edges])
        formula = SearchFormula(cnf)
        formula.load(Budget())
        literals = solve_singletons(formula, range(1, len(edges) + 1), Budget())
        assert cnf.cost(np.array(literals) > 0) == optimum_of(cnf)


def test_the_edge_cover_of_a_cubic_graph_takes_one_node():
    graph = nx.circular_ladder_graph(51)
    numbers = {frozenset(edge): number for number, edge in enumerate(graph.edges, 1)}
    vertices = [([numbers[frozenset(edge)] for edge in graph.edges(vertex)], 1) for vertex in graph]
    cnf = Cnf.from_lists(len(numbers), vertices + [([-number], 1) for number in numbers.values()])
    task = drive("formula-length", cnf)
    assert (task.best.cost, task.best.bound, task.report.statistics["nodes"]) == (51, 51, 1)
    stopped = drive("formula-length", cnf, limit=Budget(0))
    assert stopped.best.bound < 51 <= stopped.best.cost


def test_pruning_keeps_the_optimum_beyond_brute_force():
    for seed in range(25):
        cnf = sparse_cnf(seed, variables=(40, 60), degrees=(4, 5), lengths=(2, 2, 2, 3), hard=seed % 2 / 10)
        pruned, printed = (drive("formula-length", cnf, options=Options(prune=prune)) for prune in (True, False))
        assert pruned.best.closed
        assert pruned.best.cost == printed.best.cost


@pytest.mark.parametrize("prune", [True, False])
def test_looking_two_levels_ahead_keeps_the_optimum(prune, monkeypatch):
    formulas = [
        sparse_cnf(seed, variables=(32, 42), degrees=(4, 5, 6), lengths=(2, 2, 2, 3), hard=seed % 2 / 5)
        for seed in range(30)
    ]
    expected = [drive("formula-length", cnf).best.cost for cnf in formulas]
    for name, value in ("look_ahead_base", 1.0), ("look_ahead_candidates", 1), ("dives", 0):
        monkeypatch.setattr(TREES, name, value)
    tasks = [drive("formula-length", cnf, options=Options(prune=prune)) for cnf in formulas]
    assert [task.best.cost for task in tasks] == expected
    assert sum(task.report.statistics["nodes"] for task in tasks) > 100
