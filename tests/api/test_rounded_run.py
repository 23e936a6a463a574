"""Weights of more than 64 bits, held to brute force in exact fractions."""

import io
import json
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satmax
from satmax import Formula, Model, Solver, Status, max_cut, solve
from satmax.api.run_choice import prepare_run
from satmax.base.parameters import REWRITING
from satmax.portfolio.settings import Settings
from satmax.problem.formula import store_of
from satmax.views import coarse_weights
from support.commands import call
from support.files import loaded
from support.formulas import Problem, random_problem

DRAWS = {
    "uniform": lambda rng: rng.random() * 10 ** rng.randint(-4, 2),
    "logarithms": lambda rng: -math.log(rng.random() or 1) / rng.choice([1, 1000]),
    "sevenths": lambda rng: rng.randint(1, 9000) / 7 / rng.choice([1, 1, 1000]),
    "tenths": lambda rng: rng.randint(1, 9) * 0.1 * rng.choice([1, 1000]),
    "penalties": lambda rng: rng.choice([rng.random(), rng.random(), 1e18]),
    "charges": lambda rng: rng.choice([rng.random(), rng.random(), 1e13]),
    "near ties": lambda rng: rng.choice([math.pi, math.e, 1e7 * math.pi]) + rng.choice([0, 0, 1e-7 * rng.random()]),
    "all magnitudes": lambda rng: rng.random() * 10.0 ** rng.randint(-300, 300),
    "whole, two levels": lambda rng: rng.choice([0, 2**70]) + rng.randint(1, 5),
    "whole, any bits": lambda rng: rng.getrandbits(rng.choice([3, 70, 130])),
    "whole, near ties": lambda rng: 3**50 * rng.randint(1, 3) + 7**20 * rng.randint(0, 2) + rng.randint(0, 3),
    "common factor": lambda rng: rng.randint(1, 10**6) * 3**60,
}


def exact(weight):
    return Fraction(repr(weight)) if isinstance(weight, float) else weight


def drawn(style, seed):
    """The problem in exact fractions, and the formula as a user would state it."""
    rng = random.Random(f"{style} {seed}")
    problem = random_problem(seed, variables=rng.randint(4, 10), hard=0.08, nae=0.3, weights="small", messy=True)
    clauses = [
        (literals, weight and DRAWS[style](rng) * (1 if weight > 0 else -1), nae)
        for literals, weight, nae in problem.clauses
    ]
    rows = [([(rng.randint(1, 9), variable, 1) for variable in range(1, 5)], 6, False)] * (seed % 3 == 0)
    in_fractions = [(literals, weight and exact(weight), nae) for literals, weight, nae in clauses]
    return Problem(problem.variables, in_fractions, rows), Problem(problem.variables, clauses, rows).formula()


def check(problem, result, *, proved=True):
    optimum = problem.optimum
    if optimum is None:
        assert result.status == Status.INFEASIBLE
        return
    cost, bound, error = map(Fraction, (result.cost, result.lower_bound, result.rounding_error))
    total = sum(weight or 0 for _, weight, _ in problem.clauses)
    assert bound <= optimum <= cost == problem.cost(result.assignment)
    assert (Fraction(result.value), Fraction(result.upper_bound)) == (total - cost, total - bound)
    assert result.status == Status.OPTIMAL or not proved
    lightest = min((abs(weight) for _, weight, _ in problem.clauses if weight), default=1)
    assert result.status != Status.OPTIMAL or cost - bound <= error < Fraction(lightest, 10**9)
    assert all(Fraction(step.lower_bound) <= optimum for step in result.history)
    assert all(step.cost is None or Fraction(step.cost) in problem.costs.values() for step in result.history)


@pytest.mark.parametrize("style", DRAWS)
def test_rounded_solves_agree_with_brute_force(style):
    wide = 0
    for seed in range(25):
        problem, formula = drawn(style, seed)
        wide += store_of(formula).is_wide
        check(problem, result := solve(formula, threads=1))
        if problem.optimum is not None and style.startswith(("whole", "common")):
            assert (result.cost, result.lower_bound, result.rounding_error) == (problem.optimum, problem.optimum, 0)
    assert wide > 12


@pytest.mark.parametrize("style", DRAWS)
def test_bounds_hold_when_the_rounding_is_brutal(style, monkeypatch):
    """With so few bits the rounded optimum is often another assignment, so any slip in the allowance shows."""
    monkeypatch.setattr(REWRITING, "coarse_total", 2**13)
    for seed in range(100, 115):
        problem, formula = drawn(style, seed)
        check(problem, solve(formula, threads=1))
        if (coarse := coarse_weights.coarsened(store := store_of(formula))).error:
            for number, cost in problem.costs.items():
                least = coarse.least(coarse.store.evaluate(number >> np.arange(problem.variables) & 1 == 1).cost)
                assert least <= cost * store.scale <= least + coarse.error


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.integers(0, 5), st.floats(allow_nan=False, allow_infinity=False)), max_size=12
    )
)
def test_any_floats_weigh_edges(edges):
    cut = max_cut(edges, threads=1)
    place = {vertex: variable for variable, vertex in enumerate(cut.vertices, 1)}
    check(Problem(len(place), [([place[u], place[v]], exact(weight), True) for u, v, weight in edges]), cut)


@pytest.mark.parametrize("method", ["core-guided", "branch-and-bound", "mip", "johnson", "local-search"])
def test_single_methods_round_too(method):
    for seed in range(6):
        rng = random.Random(seed)
        plain = random_problem(seed, variables=8, clauses=40, hard=0).clauses
        clauses = [(literals, DRAWS["uniform"](rng), False) for literals, _, _ in plain]
        result = solve(Problem(8, clauses).formula(), 0.2, method=method)
        check(Problem(8, [(literals, exact(weight), False) for literals, weight, _ in clauses]), result, proved=False)
        assert result.expectation is None or 0.5 * result.upper_bound < result.expectation <= result.value + 1e-9


@pytest.mark.parametrize("style", ["uniform", "penalties", "charges", "whole, near ties"])
def test_a_solver_grows_past_64_bits_and_ranks_solutions(style):
    for seed in range(1, 8):
        problem, _ = drawn(style, seed)
        problem, solver = Problem(problem.variables, problem.clauses[:14]), Solver(threads=1)
        solver.add_soft([problem.variables, -problem.variables], 0)
        for count, (literals, weight, nae) in enumerate(problem.clauses, 1):
            solver.add_hard(literals, nae=nae) if weight is None else solver.add_soft(literals, weight, nae=nae)
            check(Problem(problem.variables, problem.clauses[:count]), solver.solve())
        check(Problem(problem.variables, [*problem.clauses, ([-2], None, False)]), solver.solve(assumptions=[-2]))
        for result, cost in zip(solver.solutions(), sorted(problem.costs.values())[:5], strict=False):
            check(problem, result, proved=False)
            assert Fraction(result.cost) == cost


@pytest.mark.parametrize("method", ["auto", "core-guided", "branch-and-cut", "branch-and-bound"])
@pytest.mark.parametrize("seed", range(5))
def test_light_weights_count_beside_a_charge_that_must_be_paid(method, seed):
    rng, formula = random.Random(seed), Formula()
    prices = [rng.random() for _ in range(8)]
    formula.add_hard_clauses([[9, 10], range(1, 9)])
    formula.add_soft_clauses(-np.arange(1, 11)[:, None], [*prices, 1e13, 1e13])
    result = solve(formula, method=method)
    if result.status == Status.OPTIMAL:
        assert np.flatnonzero(result.assignment[:8]).tolist() == [np.argmin(prices)]
    else:  # A method that takes no rows cannot go on, and claims no proof.
        assert (method, result.status, result.stop_reason) == ("branch-and-bound", "feasible", "finished")


def test_a_certified_run_claims_no_more_than_its_rounded_weights_show(tmp_path):
    formula = Formula()
    formula.add_soft_clauses([[1], [-1], [2], [-2]], [1e15, 1e15, 2 / 3, 1 / 7])
    assert solve(formula, proof=tmp_path / "proof").status == Status.FEASIBLE


def test_the_optimal_solutions_beside_a_large_weight():
    formula = Formula()
    formula.add_soft_clauses([[1], [-1], [2], [3], [4]], [1e15, 1e15, 2 / 3, 1 / 7, 10 / 3])
    assert sorted(each.model for each in Solver(formula).solutions(optimal=True)) == [[-1, 2, 3, 4], [1, 2, 3, 4]]


def test_priorities_hold_whatever_the_weights():
    for seed in range(12):
        rng, model = random.Random(seed), Model()
        x = model.variables("x", 7)
        model.add_hard(x.sum() == 3)
        values = [rng.choice([1 / 3, 1 / 3, 1 / 7, math.nextafter(1 / 3, 1)]) for _ in x]
        costs = [rng.random() for _ in x]
        model.maximize(np.array(values) @ x, priority=1)
        model.minimize(np.array(costs) @ x)
        best = sorted(range(7), key=lambda index: (-values[index], costs[index]))[:3]
        result = solve(model, threads=1, initial={"x": [1, 1, 1, 0, 0, 0, 0]})
        assert (result.status, result.rounding_error) == (Status.OPTIMAL, 0)
        assert np.flatnonzero(result[x]).tolist() == sorted(best)


def test_a_model_states_its_error():
    rng, model = np.random.default_rng(0), Model()
    x, gains = model.variables("x", 400), rng.random(400) * 10
    model.add_hard(x.sum() <= 7)
    model.maximize(gains @ x)
    result, optimum = solve(model), sum(map(exact, sorted(gains.tolist())[-7:]))
    assert result.status == Status.OPTIMAL and result.rounding_error < 1e-6
    assert (
        optimum - Fraction(result.rounding_error)
        <= Fraction(result.objective)
        <= optimum
        <= Fraction(result.objective_bound)
    )


@pytest.mark.parametrize("factor", [0.1, 1 / 7, math.pi])
def test_a_factor_that_floats_nearly_share_is_taken_out(factor):
    formula = Formula()
    formula.add_soft_clauses(np.arange(1, 5001)[:, None], (np.arange(5000) % 9 + 1) * factor)
    assert set(coarse_weights.coarsened(store_of(formula)).store.clauses.weights.tolist()) == set(range(1, 10))


def test_weights_that_fit_are_not_rounded():
    formula = Formula()
    formula.add_soft_clauses([[1], [-1]], [0.12345678901234568, 0.12345678901234566])
    result = solve(formula)
    assert (result.model, result.lower_bound, result.rounding_error) == ([1], Decimal("0.12345678901234566"), 0)


def test_a_stopped_run_has_an_answer_and_a_true_bound():
    graph = nx.gnp_random_graph(300, 0.1, seed=1)
    formula, rng = Formula(), np.random.default_rng(1)
    formula.add_soft_clauses(np.array(graph.edges) + 1, rng.normal(size=len(graph.edges)), nae=True)
    run, steps = prepare_run(formula, Settings(threads=1)), []
    result = run.execute(lambda step: (steps.append(step), len(steps) > 2 and run.stop()))
    assert result.status == Status.FEASIBLE and result.lower_bound < result.cost and 0 < result.rounding_error < 1e-5
    assert tuple(steps) == result.history and steps[-1].cost == result.cost


@pytest.mark.parametrize("format", ["wcnf", "wcnf-old", "opb", "wcnf-strict"])
@pytest.mark.parametrize("style", ["uniform", "all magnitudes", "whole, any bits", "common factor"])
def test_written_files_keep_the_optimum(style, format):
    for seed in range(8):
        problem, formula = drawn(style, seed)
        satmax.write(formula, file := io.StringIO(), format=format)
        again = loaded(file.getvalue(), format=format.partition("-")[0]).formula
        result = solve(again, threads=1)
        if problem.optimum is None or format != "wcnf-strict":
            assert result.cost is problem.optimum is None or Fraction(
                result.lower_bound
            ) <= problem.optimum <= Fraction(result.cost)
            continue
        way_back, _, error = (
            file.getvalue().partition("\n")[0].removeprefix("c original cost = ").partition(", or up to ")
        )
        if store_of(formula).is_wide:
            least = eval(way_back, {"cost": Fraction(result.cost)})
            assert not store_of(again).is_wide and least <= problem.optimum <= least + Fraction(error[:-5] or 0)


def test_every_command_takes_full_floats(tmp_path):
    rng, path = random.Random(0), tmp_path / "in.rudy"
    edges = [(u + 1, v + 1, rng.gauss(0, 100) / rng.choice([1, 999])) for u, v in nx.complete_graph(9).edges]
    path.write_text("9 36\n" + "".join(f"{u} {v} {weight}\n" for u, v, weight in edges))
    problem, out = Problem(9, [([u, v], exact(weight), True) for u, v, weight in edges]), tmp_path / "out"
    answer = call("solve", path, "--json", "-o", out).json
    assert answer["status"] == "optimal" and Fraction(answer["cost"]) == problem.optimum
    assert call("verify", path, out).fields["verdict"] == "valid"
    assert call("convert", path, tmp_path / "same.rudy").code == 0
    assert call("solve", tmp_path / "same.rudy", "--json").json["cost"] == answer["cost"]
    assert "rounded" in call("convert", path, tmp_path / "less.wcnf", "--simplify").err
    assert answer["cost"] == call("solve", tmp_path / "less.wcnf", "--json").json["cost"]
    for command in (
        ["info"],
        ["explain"],
        ["compare", "-t", "0.05", "-m", "auto"],
        ["batch", "-o", tmp_path / "log.jsonl"],
    ):
        assert call(*command, path).code == 0


def test_costs_mix_with_floats():
    cost = max_cut([(0, 1, 0.1), (1, 2, 0.2)]).value
    assert isinstance(cost, Decimal) and cost == Decimal("0.3") == Fraction(3, 10) and repr(cost) == "Decimal('0.3')"
    assert (
        cost == 0.3 and cost >= 0.3 >= cost and cost == pytest.approx(0.1 + 0.2) and hash(cost) == hash(Decimal("0.3"))
    )
    assert (cost * 0.5, 0.6 / cost, cost - 0.3, 1.0 + cost, cost**2.0, cost // 0.2) == (0.15, 2, 0, 1.3, 0.09, 1)
    assert np.float32(2) * cost == cost * np.float32(2) == np.float32(0.6)
    for derived in (
        cost - cost,
        2 * cost,
        -cost,
        abs(cost),
        round(cost, 1),
        sum([cost]),
        pickle.loads(pickle.dumps(cost)),
    ):
        assert isinstance(derived, Decimal) and type(derived * 0.5) is float


def test_to_json_is_what_the_command_prints(tmp_path):
    (path := tmp_path / "in.csv").write_text("source,target,weight\na,b,0.1\nb,c,0.2\n")
    ours, printed = json.loads(max_cut(path).to_json(), parse_float=Decimal), call("solve", path, "--json").json
    varying = dict.fromkeys(["seconds", "statistics"])
    assert list(ours) == list(printed) and ours | varying == printed | varying and ours["value"] == Decimal("0.3")
    assert json.loads(max_cut(nx.grid_2d_graph(1, 2)).to_json())["vertices"] == [[0, 0], [0, 1]]
    model = Model()
    model.maximize(0.5 * model.integer(("n", 1), 0, 3) - model.variable("a"))
    record = json.loads(solve(model).to_json())
    assert (record["objective"], record["values"]) == (1.5, {"('n', 1)": 3, "a": False})
