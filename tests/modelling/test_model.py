import functools
import operator
import pickle
import random
from decimal import Decimal

import numpy as np
import pytest

import satmax
from satmax import InputError, Model, Solver, Status
from support.models import all_values, model_over, random_expression

NAMES = ["a", "b", ("c", 1), 4]


@pytest.mark.parametrize("seed", range(150))
def test_a_hard_expression_allows_just_what_direct_evaluation_does(seed):
    model = model_over(NAMES)
    expression, direct = random_expression(random.Random(seed), model, NAMES, 3)
    model.add_hard(expression)
    found = [tuple(result.values.values()) for result in Solver(model).solutions()]
    assert sorted(found) == [tuple(values.values()) for values in all_values(NAMES) if direct(values)]


@pytest.mark.parametrize("seed", range(60))
def test_soft_constraints_with_priorities_rank_as_brute_force_does(seed):
    rng, model, softs = random.Random(seed), model_over(NAMES), []
    solver = Solver(model)
    for label in range(rng.randint(1, 6)):
        expression, direct = random_expression(rng, model, NAMES, 2)
        weight, priority = rng.choice([1, 2, 7, 0, -3, Decimal("0.25")]), rng.randrange(1 + seed % 3)
        for target in model, solver:
            target.add_soft(expression, weight, label=label, priority=priority)
        softs.append((direct, weight, priority))
        assert solver.solve().costs == satmax.solve(model, threads=1).costs
    levels = sorted({priority for _, _, priority in softs}, reverse=True)

    def costs(values):
        return [sum(weight for holds, weight, at in softs if at == level and not holds(values)) for level in levels]

    results, expected = list(solver.solutions()), sorted(map(costs, all_values(NAMES)))
    assert [list(result.costs.values()) for result in results] == expected
    assert len(list(solver.solutions(optimal=True))) == expected.count(expected[0])
    for result in results:
        assert result.violated == [label for label, soft in enumerate(softs) if not soft[0](result.values)]
        assert (result.status is Status.OPTIMAL) == (costs(result.values) == expected[0])
        assert result.lower_bound == results[0].cost and result.upper_bound == results[0].value
    started = satmax.solve(model, 0, method="local-search", initial=results[0])
    assert started.cost == results[0].cost


def test_results_are_read_by_name_expression_or_sum():
    model = Model()
    a, b = model.variable("a"), model.variable(("b", 2))
    model.add_hard(np.int64(2) * a + np.float64(0.5) * b == 2)
    model.add_soft(b | ~a, 3)
    model.add_soft(b, label="<b>")
    result = pickle.loads(pickle.dumps(satmax.solve(pickle.loads(pickle.dumps(model)))))
    assert (result["a"], result["b", 2], result[a & ~b], result[1.5 * a - b + 1]) == (True, False, True, Decimal("2.5"))
    assert result.violated == ["('b', 2) | ~a", "<b>"]
    assert "&lt;b&gt;" in result._repr_html_()


def test_assumptions_hold_once_and_leave_the_model_alone():
    model = Model()
    a, b = model.variable("a"), model.variable("b")
    model.add_soft(a & b, 2)
    solver = Solver(model)
    for solve in functools.partial(satmax.solve, model), solver.solve:
        assert solve(assumptions=[a ^ b], initial={a: True}).cost == 2
        assert solve().cost == 0
        with pytest.raises(LookupError, match="infeasible"):
            solve(assumptions=[a, ~a])["a"]
    assert [result.values for result in solver.solutions(assumptions=[a.implies(b), a])] == [{"a": True, "b": True}]


@pytest.mark.parametrize("connective", [operator.xor, operator.or_, operator.and_, lambda a, b: (a | b) & (a | ~b)])
def test_long_chains_and_shared_parts_need_no_recursion(connective):
    model = Model()
    chain = functools.reduce(connective, map(model.variable, range(1500)))
    model.add_hard(chain)
    assert Solver(model).solve()[chain]
    assert len(repr(chain)) < 1000


@pytest.mark.parametrize("misuse", [lambda a: a and a, lambda a: not a, lambda a: 0 <= a + a <= 1, lambda a: any([a])])
def test_use_as_a_bool_says_what_to_write(misuse):
    with pytest.raises(TypeError, match="Write a & b for `and`"):
        misuse(Model().variable("a"))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda model, a: model.add_hard([1, -2]), "expected an expression"),
        (lambda model, a: model.add_hard(a + a), "until it is compared"),
        (lambda model, a: model.add_soft(a, "heavy"), "a weight must be"),
        (lambda model, a: model.add_soft(a, 10**401), "add up to more"),
        (lambda model, a: [model.add_soft(a, 10**150, priority=level) for level in range(3)], "fewer or lighter"),
        (lambda model, a: model.variable(["a"]), "hashable"),
        (lambda model, a: satmax.at_most([a], 1), "count comes first"),
        (lambda model, a: satmax.any_of({"a": a}), "values"),
        (lambda model, a: satmax.solve(model, initial={"b": True}), "no variable"),
        (lambda model, a: satmax.solve("file.wcnf"), "satmax.read"),
    ],
)
def test_refuses_and_stays_usable(misuse, message):
    model = Model()
    with pytest.raises(InputError, match=message):
        misuse(model, model.variable("a"))
    assert satmax.solve(model).cost == 0


def test_a_variable_works_as_a_key():
    model = Model()
    prices = {model.variable("a"): 1, model.integer("n", 0, 3): 2, model.variables("x", 2)[1]: 3}
    for same in model, model.copy():
        keys = same.variable("a"), same.integer("n", 0, 3), same.variable(("x", 1))
        assert [prices[key] for key in keys] == [1, 2, 3] and same.variable("b") not in prices


def test_reading_a_result_without_an_assignment_says_why():
    model = Model()
    x = model.variables("x", (13, 12))
    model.add_hard(x.sum(axis=1) >= 1)
    model.add_hard(x.sum(axis=0) <= 1)
    with pytest.raises(LookupError, match="no assignment was found"):
        satmax.solve(model, 0)[x]
