"""Integers, products and objectives, against brute force."""

import functools
import io
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import satmax
from satmax import InputError, Model, Solver
from satmax.base.parameters import RE_SOLVING
from support.models import integer_model, random_comparison, random_quantity


@pytest.mark.parametrize("seed", range(120))
def test_a_constraint_allows_just_what_direct_evaluation_does(seed):
    rng = random.Random(seed)
    model, atoms, choices = integer_model(rng)
    expression, direct = random_comparison(rng, atoms, 2)
    model.add_hard(expression)
    found = [tuple(result.values.values()) for result in Solver(model, threads=1).solutions()]
    assert sorted(found) == [tuple(values.values()) for values in choices if direct(values)]


def stated(seed, levels):
    """A model with objectives and soft constraints, its feasible choices, and their costs by falling priority."""
    rng = random.Random(seed)
    model, atoms, choices = integer_model(rng)
    expression, holds = random_comparison(rng, atoms, 1)
    model.add_hard(expression)
    objectives, softs = {}, []
    for priority in range(levels):
        (quantity, direct), sign = random_quantity(rng, atoms, 3), rng.choice([1, -1])
        (model.minimize if sign > 0 else model.maximize)(quantity, priority)
        objectives[priority] = sign, direct
        if rng.random() < 0.4:
            expression, direct = random_comparison(rng, atoms, 1)
            softs.append((direct, rng.choice([1, 3, -2, Fraction(1, 4)]), priority))
            model.add_soft(expression, softs[-1][1], priority=priority)

    def costs(values):
        return [
            sign * direct(values) + sum(weight for soft, weight, at in softs if at == priority and not soft(values))
            for priority, (sign, direct) in reversed(objectives.items())
        ]

    return model, [values for values in choices if holds(values)], costs, objectives[levels - 1]


@pytest.mark.parametrize("seed", range(150))
def test_objectives_rank_as_brute_force_does(seed):
    model, feasible, costs, (sign, objective) = stated(seed, 1 + seed % 3 // 2)
    method = ["auto", "branch-and-cut", "bisection", "core-guided", "oracle-search"][seed % 5]
    result = satmax.solve(model, method=method, threads=1)
    if not feasible:
        assert (result.status, result.objective, result.objective_bound) == ("infeasible", None, None)
        return
    best = min(map(costs, feasible))
    assert result.status == "optimal" and result.values in feasible
    assert list(map(Fraction, result.costs.values())) == costs(result.values) == best
    assert result.objective == result.objective_bound == objective(result.values)
    reached = max(sign * objective(values) for values in feasible if costs(values) == best)
    for step in result.history:
        assert step.lower_bound <= result.cost and sign * step.objective_bound <= reached

    poor = max(feasible, key=costs)
    started = satmax.solve(model, 0, method="local-search", initial=poor)
    assert list(map(Fraction, started.costs.values())) <= costs(poor) and sign * started.objective_bound <= reached


@pytest.mark.parametrize("format", ["opb", "wcnf"])
@pytest.mark.parametrize("seed", range(25))
def test_a_written_model_has_the_same_least_cost(seed, format):
    model = stated(seed, 1 + seed % 2)[0]
    satmax.write(model, file := io.BytesIO(), format=format)
    assert (
        satmax.solve(satmax.read(io.BytesIO(file.getvalue()), format=format), threads=1).cost
        == satmax.solve(model, threads=1).cost
    )
    assert b"'a' = " in file.getvalue()


@pytest.mark.parametrize("seed", range(40))
def test_a_solver_follows_new_constraints_objectives_and_assumptions(seed):
    rng = random.Random(seed)
    model, atoms, feasible = integer_model(rng)
    solver = Solver(model, threads=1)
    for step in range(5):
        if step % 3 == 0:
            quantity, objective = random_quantity(rng, atoms, 2)
            solver.minimize(quantity)
        else:
            expression, direct = random_comparison(rng, atoms, 1)
            solver.add_hard(expression)
            feasible = list(filter(direct, feasible))
        assumption, direct = random_comparison(rng, atoms, 1)
        assert solver.solve(assumptions=[assumption]).objective == min(
            map(objective, filter(direct, feasible)), default=None
        )
        assert solver.solve().objective == min(map(objective, feasible), default=None)


@pytest.mark.parametrize("stalls", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_a_conflict_is_minimal(seed, stalls, monkeypatch):
    if stalls:
        monkeypatch.setattr(RE_SOLVING, "conflicts_over_rows", 0)
    rng, checks = random.Random(seed), []
    model, atoms, choices = integer_model(rng)

    def can_hold(labels):
        return any(all(checks[label](values) for label in labels) for values in choices)

    while can_hold(range(len(checks))):
        assert len(checks) > 1 or satmax.explain(model).status == "feasible"
        expression, direct = random_comparison(rng, atoms, 1)
        model.add_hard(expression, label=len(checks))
        checks.append(direct)
    conflict = satmax.explain(model).conflict
    assert not can_hold(conflict) and all(can_hold(set(conflict) - {label}) for label in conflict)


def test_sums_that_do_not_add_up_are_explained():
    model = Model()
    seats = model.variables("seats", (14, 13))
    model.add_hard(seats.sum(axis=1) >= 1, label="guest")
    model.add_hard(seats[0, 0] | seats[1, 1], label="spare")
    model.add_hard(seats.sum(axis=0) <= 1, label="chair")
    explanation = satmax.explain(model)
    assert explanation.minimal and explanation.conflict == [("guest", at) for at in range(14)] + [
        ("chair", at) for at in range(13)
    ]


@pytest.mark.parametrize("size", [10**6, 2**32, 2**33, 10**18, 10**30])
def test_wide_integers_and_large_coefficients_are_exact(size):
    model = Model()
    a, b, flag = model.integer("a", -size, size), model.integer("b", 0, 5), model.variable("flag")
    model.add_hard(a == (size // 7) * b + flag)
    model.add_hard(10**40 * b + flag <= 4 * 10**40)
    model.maximize(2 * b + flag + 10**50)
    result = satmax.solve(model, threads=1)
    assert (result["a"], result.objective, result.status) == (size // 7 * 4, 8 + 10**50, "optimal")


def test_a_cycle_of_wide_integers_is_refuted():
    model = Model()
    a, b = model.integers("x", 2, 0, 10**9)
    model.add_hard((a < b) & (b < a))
    assert satmax.solve(model, threads=1).status == "infeasible"


def test_results_progress_and_plots_speak_of_the_objective():
    model, steps = Model(), []
    x = model.integers("x", 3, 0, 9)
    model.add_hard(3 * x[0] + 4 * x[1] + 5 * x[2] <= 22)
    model.minimize(x.sum())
    model.maximize(4 * x[0] + 6 * x[1] + 7.5 * x[2] + 100)
    result = pickle.loads(pickle.dumps(satmax.solve(pickle.loads(pickle.dumps(model)), on_progress=steps.append)))
    assert (
        result.objective == result.objective_bound == steps[-1].objective == result.history[-1].objective_bound == 133
    )
    assert isinstance(result.objective, Decimal) and result.objectives == {0: 133} and len(steps[-1]) == 4
    assert "objective 133, upper bound 133" in repr(result) and "objective" in result._repr_html_()
    axes = result.plot()
    assert {line.get_label(): line.get_ydata()[-1] for line in axes.lines} == {
        "best objective": 133,
        "proved upper bound": 133,
    }


def test_long_chains_of_maxima_and_products_need_no_recursion():
    model = Model()
    x = model.integers("x", 1200, 0, 1)
    highest = functools.reduce(lambda one, other: satmax.maximum([one, other]), x)
    model.add_hard(functools.reduce(lambda one, other: one * other, x) == 1)
    model.minimize(highest)
    assert satmax.solve(model, threads=1).objective == 1 and len(repr(highest)) < 1000


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda model, n: model.integer("m", 3, 2), "above its high"),
        (lambda model, n: model.integer("m", 0, float("inf")), "whole numbers"),
        (lambda model, n: model.integer("n", 0, 9), "goes from 2 to 5"),
        (lambda model, n: model.integer("m", 0, 2**200) ** 2, "2.256 values"),
        (lambda model, n: model.variable("n"), "is an integer"),
        (lambda model, n: model.integer("a", 0, 1), "is a Boolean"),
        (lambda model, n: model.add_hard(n), "until it is compared"),
        (lambda model, n: model.add_hard((n >= 4) & (Model().integer("n", 0, 9) >= 4)), "goes from 2 to 5"),
        (lambda model, n: model.add_hard((n >= 4) & Model().variable("n")), "is an integer"),
        (lambda model, n: model.minimize(10**401 * n), "add up to more"),
        (lambda model, n: model.minimize("n"), "expected a sum"),
        (lambda model, n: model.minimize(n, 0.5), "priority"),
        (lambda model, n: satmax.maximum([]), "no values"),
        (lambda model, n: satmax.solve(model, initial={"n": 2.5}), "whole number"),
        (lambda model, n: Solver().minimize(n), "only a Model"),
    ],
)
def test_refuses_and_stays_usable(misuse, message):
    model = Model()
    model.variable("a")
    model.minimize(n := model.integer("n", 2, 5))
    with pytest.raises(InputError, match=message):
        misuse(model, n)
    assert satmax.solve(model).objective == 2
