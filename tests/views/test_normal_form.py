import itertools

import numpy as np
import pytest

from satmax import Formula
from satmax.kernels._evaluation import evaluate_clauses
from satmax.views.normal_form import normalise
from satmax.views.quadratic import as_cut_problem
from support.formulas import random_problem


def assignments(variables):
    return (np.array(values, bool) for values in itertools.product([False, True], repeat=variables))


def test_every_assignment_keeps_its_cost():
    for seed in range(300):
        problem = random_problem(seed, variables=5, lengths=(1, 2, 3, 4), hard=0.05, nae=0.3, messy=True)
        form = normalise(problem.formula())
        for assignment in assignments(5):
            expected = problem.cost(assignment)
            cost, _, broken = evaluate_clauses(form.clauses, assignment)
            assert (None if len(broken) else cost) == expected
            projected = form.project(assignment)
            cost = None if form.contradiction else form.problem.cnf.cost(projected)
            assert (None if cost is None else cost + form.offset) == expected
            assert problem.cost(form.restore(projected)) == expected


@pytest.mark.parametrize("nae", [False, True])
def test_a_helper_variable_has_one_feasible_value(nae):
    formula = Formula()
    formula.add_soft([1, -2, 3], -5, nae=nae)
    cnf = normalise(formula).problem.cnf
    assert sum(cnf.cost(assignment) is not None for assignment in assignments(4)) == 8


def test_size_follows_the_variables_that_occur():
    formula = Formula()
    formula.add_soft([7, -200_000_000])
    assert list(normalise(formula).problem.cnf) == [([1, -2], 1)]


def test_a_cut_gives_the_cost_or_a_bound_on_it():
    for seed in range(200):
        cnf = normalise(random_problem(seed, variables=5, lengths=(1, 2), hard=0.1, nae=0.3).formula()).problem.cnf
        graph = as_cut_problem(cnf)
        for assignment in assignments(cnf.variables):
            if (cost := cnf.cost(assignment)) is None:
                continue
            cut = graph.cut(graph.sides(assignment))
            assert (graph.assignment(~graph.sides(assignment)) == assignment).all()
            assert graph.bound_from_cut(cut) <= cost
            assert cut >= graph.cut_to_beat(cost + 1)
            if not graph.rounded:
                assert graph.bound_from_cut(cut) == cost
                assert cut < graph.cut_to_beat(cost)


@pytest.mark.parametrize("count", [30, 100, 1500])
def test_costs_are_kept_with_long_clauses_and_gaps_in_the_numbering(count):
    rng = np.random.default_rng(count)
    for seed in range(4):
        shape = {"lengths": (1, 2, 3, 6, 7, 9, 17), "hard": 0, "nae": 0.2, "messy": True}
        problem = random_problem(seed, variables=200, clauses=count, **shape)
        form = normalise(problem.formula())
        assert form.originals.tolist() == sorted({abs(item) for literals, _, _ in problem.clauses for item in literals})
        assert all(len(set(map(abs, clause))) == len(clause) for clause, _ in form.problem.cnf)
        for assignment in rng.random((3, 200)) < 0.5:
            assert form.problem.cnf.cost(form.project(assignment)) + form.offset == problem.cost(assignment)


@pytest.mark.parametrize("nae", [False, True])
def test_any_one_literal_decides_a_long_clause(nae):
    formula = Formula()
    formula.add_soft(range(1, 21), nae=nae)
    form = normalise(formula)
    for assignment in [*np.eye(20, dtype=bool), *~np.eye(20, dtype=bool), np.zeros(20, bool), np.ones(20, bool)]:
        expected = not assignment.any() or (nae and assignment.all())
        assert evaluate_clauses(form.clauses, assignment)[0] == form.problem.cnf.cost(assignment) == expected
