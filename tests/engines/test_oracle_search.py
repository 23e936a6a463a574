import numpy as np
import pytest

from satmax.base.arrays import literals_of
from satmax.engines.oracle_search.completion import complete
from satmax.engines.oracle_search.linear_search import LinearSearch
from satmax.engines.oracle_search.neighbourhoods import Neighbourhoods
from satmax.oracle.loading import load
from satmax.search.task import Task
from satmax.views.normal_form import normalise
from support.engines import board_of, drive, finish, typed
from support.formulas import WEIGHTS, problem_of, random_problem


def feasible_cases(count, **shape):
    for seed in range(count):
        cnf = normalise(random_problem(seed, variables=9, clauses=40, hard=0.15, **shape).formula()).problem.cnf
        if (problem := problem_of(cnf)).costs:
            yield cnf, problem, np.random.default_rng(seed)


def assignment_of(number, variables):
    return np.array([number >> index & 1 for index in range(variables)], bool)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_reaches_the_optimum_and_claims_nothing_false(weights):
    for seed in range(40):
        cnf = normalise(random_problem(seed, weights=weights, hard=0.25, nae=0.1).formula()).problem.cnf
        optimum, best = problem_of(cnf).optimum, drive("oracle-search", cnf, turns=300, turn_seconds=0).best
        assert best.cost == optimum
        assert best.closed if optimum is None else best.bound <= optimum


@pytest.mark.parametrize("weights", ["unit", "small", "spread"])
@pytest.mark.parametrize("boosted", [False, True])
def test_linear_search_is_exact_within_a_neighbourhood_and_beyond(weights, boosted):
    for cnf, problem, random in feasible_cases(60, weights=weights):
        task = Task("linear", board_of(cnf))
        search = LinearSearch(task, finish(load(typed(cnf), lambda: task.turn)))  # noqa: B023
        start = assignment_of(number := random.choice(list(problem.costs)), cnf.variables)
        if boosted:
            finish(search.boost())
        assert finish(search.improve(start, literals_of(start)[:3], 10**6))
        assert task.best.cost <= min(cost for other, cost in problem.costs.items() if other % 8 == number % 8)
        assert finish(search.improve(start, literals_of(start)[:0], 10**6))
        assert task.best.cost == task.best.bound == problem.optimum


@pytest.mark.parametrize("weights", ["unit", "small"])
def test_linear_search_matches_the_best_cost_wherever_that_is_possible(weights):
    matched = 0
    for cnf, problem, _ in feasible_cases(60, weights=weights):
        task = Task("linear", board_of(cnf))
        search = LinearSearch(task, finish(load(typed(cnf), lambda: task.turn)))  # noqa: B023
        start = assignment_of(min(problem.costs, key=problem.costs.get), cnf.variables)
        task.offer(start)
        assert finish(search.improve(start, literals_of(start)[:3], 10**6))
        optima = [
            assignment_of(number, cnf.variables) for number, cost in problem.costs.items() if cost == task.best.cost
        ]
        for index, literal in enumerate(-literals_of(start)):
            found = finish(search.match(start, np.array([literal], np.int32), 10**6))
            assert (found is not None) == any(other[index] != start[index] for other in optima)
            assert found is None or (found[index] != start[index] and cnf.cost(found) == problem.optimum)
            matched += found is not None
    assert matched > 10


def test_a_subproblem_is_completed_at_least_cost():
    for cnf, problem, random in feasible_cases(80):
        start = assignment_of(number := random.choice(list(problem.costs)), cnf.variables)
        values = np.where(np.arange(cnf.variables) < 3, np.where(start, 1, -1), 0).astype(np.int8)
        found, finished = finish(complete(Task("cores", board_of(cnf)), start, values, 10**6))
        assert finished
        assert cnf.cost(found) == min(cost for other, cost in problem.costs.items() if other % 8 == number % 8)


def test_each_order_is_the_assignment_rearranged():
    for cnf, _, random in feasible_cases(10):
        orders, assignment = Neighbourhoods(typed(cnf), random), random.random(cnf.variables) < 0.5
        for order in [orders.scattered, orders.windows, orders.around_failures] * 20:
            assert sorted(order(assignment), key=abs) == list(literals_of(assignment))
