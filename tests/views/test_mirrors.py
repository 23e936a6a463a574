"""Not-all-equal clauses of three literals as a graph, and the near misses that are none."""

import itertools
import random

import numpy as np
import pytest

from satmax import solve
from satmax.generate import random_formula
from satmax.portfolio.plan import plan
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.normal_form import normalise
from satmax.views.quadratic import as_cut_problem, quadratic_objection
from support.engines import typed
from support.formulas import Problem, random_problem


def triangles(seed):
    """Mirrored triples among short clauses, with clauses and literals in any order."""
    rng = random.Random(seed)
    clauses = [([rng.choice([at, -at]) for at in rng.sample(range(1, 7), 3)], rng.randint(1, 4)) for _ in range(12)]
    clauses += [(rng.sample([-literal for literal in clause], 3), weight) for clause, weight in clauses]
    clauses += [([rng.choice([at, -at]) for at in rng.sample(range(1, 7), 1 + count % 2)], 3) for count in range(5)]
    return rng.sample(clauses, len(clauses))


@pytest.mark.parametrize("seed", range(10))
def test_the_cut_gives_the_cost_of_every_assignment(seed):
    cnf = Cnf.from_lists(6, triangles(seed))
    assert quadratic_objection(cnf) is None
    problem = as_cut_problem(cnf)
    for values in map(np.array, itertools.product([False, True], repeat=6)):
        assert problem.bound_from_cut(problem.cut(problem.sides(values))) == cnf.cost(values)


@pytest.mark.parametrize(
    "more",
    [
        [([1, 2, -3], 1)],
        [([1, 2, 3], 1), ([-1, -2, -3], 2)],
        [([1, 2, 3], HARD_WEIGHT), ([-1, -2, -3], HARD_WEIGHT)],
        [([1, 2, 6], 1), ([-1, -3, -5], 1)],
        [([1, 2, 3], 1), ([1, 2, 3], 1), ([-1, -2, -3], 2)],
        [([1, 2, 3, 4], 1), ([-1, -2, -3, -4], 1)],
    ],
)
def test_near_misses_are_refused(more):
    assert quadratic_objection(Cnf.from_lists(6, triangles(0) + more)) is not None


@pytest.mark.parametrize("method", ["semidefinite", "odd-cycle", "auto"])
@pytest.mark.parametrize("seed", range(20))
def test_the_graph_engines_prove_the_optimum(method, seed):
    triples = random_problem(seed, variables=12, clauses=50, lengths=(3, 3, 2), hard=0, nae=1)
    others = [([1, -2], None, False), ([3], 2, False)] if seed % 2 else []
    problem = Problem(12, [(clause, weight // 2 + 1, nae) for clause, weight, nae in triples.clauses] + others)
    result = solve(problem.formula(), method=method)
    problem.check(result)
    is_rounded = as_cut_problem(normalise(problem.formula()).problem.cnf).rounded
    assert result.status == "optimal" or (is_rounded and method == "odd-cycle")


def test_auto_gives_them_to_the_graph_engines():
    cnf = normalise(random_formula(80, 400, 3, nae=True)).problem.cnf
    assert {"annealing", "semidefinite"} <= {choice.method for choice in plan(typed(cnf))}
