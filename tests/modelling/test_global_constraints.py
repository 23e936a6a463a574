"""Global constraints and partial functions, beside plain enumeration."""

import itertools
import os
import pickle
import random

import numpy as np
import pytest

import satmax
from satmax import InputError
from support.checker import needs_checker, verified
from support.global_models import Case

BATCHES = int(os.environ.get("SATMAX_BATCHES", 8))


def cases(batch, count=25):
    return ((seed, Case(seed)) for seed in range(count * batch, count * batch + count))


def narrow_cases(batch, count):
    return ((seed, case) for seed, case in cases(batch, count) if not case.margin)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_every_engine_finds_the_optimum(batch):
    for seed, case in cases(batch):
        best = min(case.solutions().values(), default=None)
        decomposing = ["branch-and-cut", "oracle-search", "branch-and-bound"][seed % 3 : seed % 3 + (not case.margin)]
        for method in (
            "auto",
            "lazy-clauses",
            ["lazy-cuts", "neighbourhoods", "core-guided", "bisection"][seed % 4],
            *decomposing,
        ):
            try:
                result = satmax.solve(
                    case.model, method=method, threads=1 + (seed % 5 == 0), work_limit=None if method == "auto" else 1
                )
            except satmax.MethodError:
                continue
            assert not result.notes, (seed, method)
            if method in decomposing and result.stop_reason == "work limit":
                assert best is None or result.lower_bound <= best, (seed, method)
            else:
                assert (result.status, result.cost) == ("infeasible" if best is None else "optimal", best), (
                    seed,
                    method,
                )
            assert result.values is None or case.cost([*result.values.values()]) == result.cost, (seed, method)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_solutions_come_once_each_and_the_cheapest_first(batch):
    for seed, case in narrow_cases(batch, 8):
        costs, results = case.solutions(), itertools.islice(satmax.Solver(case.model, threads=1).solutions(), 25)
        found = {tuple(result.values.values()): result.cost for result in results}
        assert [*found.values()] == sorted(costs.values())[:25] and found.items() <= costs.items(), seed


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_solver_follows_new_constraints_and_forgets_assumptions(batch):
    for seed, case in narrow_cases(batch, 12):
        solver = satmax.Solver(pickle.loads(pickle.dumps(case.model)), threads=1)
        for is_assumed in True, False, True, False:
            case.hard.append(part := case.constraint(1))
            if not is_assumed:
                solver.add_hard(part.stated)
            best = min(case.solutions().values(), default=None)
            assert solver.solve(assumptions=[part.stated] * is_assumed).cost == best, seed
            case.hard = case.hard[: len(case.hard) - is_assumed]


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_start_counts_just_when_it_is_feasible(batch):
    for seed, case in narrow_cases(batch, 25):
        values = [random.Random(seed).choice(domain) for domain in case.domains]
        for start in values, *itertools.islice(case.solutions(), 1):
            result = satmax.solve(case.model, threads=1, work_limit=1e-9, initial=dict(enumerate(start)))
            assert case.cost(start) is None or result.cost <= case.cost(start), seed


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_written_model_keeps_its_optimum(batch, tmp_path):
    for seed, case in narrow_cases(batch, 10):
        satmax.write(case.model, path := tmp_path / f"{seed}.opb")
        assert satmax.solve(satmax.read(path), threads=1).cost == min(case.solutions().values(), default=None), seed


@needs_checker
def test_veripb_accepts_a_proof_through_the_decomposition(tmp_path):
    for seed, case in narrow_cases(0, 30):
        result = satmax.solve(case.model, threads=1, proof=tmp_path / f"{seed}.pbp")
        assert result.cost == min(case.solutions().values(), default=None), seed
        assert verified(result.proof_formula, result.proof), seed


def test_explain_names_a_minimal_conflict_of_global_constraints():
    model = satmax.Model()
    start, room = model.integers("start", 3, 0, 10**6), model.integers("room", 3, 0, 5)
    model.add_hard(satmax.all_different(room), label="rooms")
    model.add_hard(satmax.no_overlap(start, [3600, 7200, 1800]), label="one at a time")
    model.add_hard(satmax.cumulative(start, 60, [1, 2, 3], 6), label="power")
    model.add_hard(start.max() <= 5399, label="by noon")
    assert satmax.explain(model).conflict == ["one at a time", "by noon"]


def test_explain_names_the_constraint_whose_index_is_out_of_range():
    model = satmax.Model()
    index = model.integer("index", 0, 9)
    model.add_hard(satmax.element([4, 5, 6], index) >= 0, label="looked up")
    model.add_hard(index <= 8, label="idle")
    model.add_hard(index >= 3, label="late")
    assert satmax.explain(model).conflict == ["looked up", "late"]


def test_a_replaced_objective_rules_out_nothing():
    model = satmax.Model()
    index = model.integer("index", 0, 9)
    model.minimize(satmax.element([4, 5, 6], index) + 10 // index)
    solver = satmax.Solver(model)
    assert solver.solve()["index"] == 2
    solver.maximize(index)
    result = solver.solve()
    assert result["index"] == 9
    with pytest.raises(IndexError, match="out of range"):
        result[satmax.element([4, 5, 6], index)]


def test_a_cycle_of_precedences_is_refuted_without_creeping():
    for is_conditional in False, True:
        model = satmax.Model()
        times, length, switch = (
            model.integers("time", 30, 0, 2**46),
            model.integer("length", 1, 9),
            model.variable("on"),
        )
        model.add_hard(times[:-1] + length <= times[1:])
        model.add_hard(switch.implies(times[-1] <= times[0]) if is_conditional else times[-1] <= times[0])
        model.add_soft(switch)
        result = satmax.solve(model, method="lazy-clauses", work_limit=0.01)
        assert (result.status, result.cost) == (("optimal", 1) if is_conditional else ("infeasible", None))


def test_a_core_of_one_wide_term_is_raised_without_creeping():
    case = Case(2386)
    result = satmax.solve(case.model, method="core-guided", threads=1, work_limit=1)
    assert case.margin > 2**40 and (result.status, result.cost) == ("optimal", min(case.solutions().values()))


def test_the_unit_of_time_does_not_change_the_search():
    def conflicts(unit):
        rng, model = np.random.default_rng(1), satmax.Model()
        length, machine = rng.integers(1, 99, (8, 8)) * unit, np.array([rng.permutation(8) for _ in range(8)])
        start = model.integers("start", (8, 8), 0, length.sum())
        model.add_hard((start + length)[:, :-1] <= start[:, 1:])
        for index in range(8):
            model.add_hard(satmax.no_overlap(start[machine == index], length[machine == index]))
        model.minimize((start + length).max())
        result = satmax.solve(model, method="lazy-clauses")
        return result.objective // unit, result.statistics["conflicts"]

    (hours, few), (seconds, many) = conflicts(1), conflicts(3600)
    assert hours == seconds and many < 3 * few


def test_arrays_take_variables_as_indices():
    model, data = satmax.Model(), np.arange(24).reshape(2, 3, 4) ** 2 % 17
    x, row, order = (
        model.integers("x", data.shape, data, data),
        model.integer("row", -3, 2),
        model.integers("order", 2, 0, 3),
    )
    model.add_hard((row == -2) & (order[0] == 3) & (order[1] == 1))
    picks = [x[1, row, 2], x[:, row], x[0, row, order[0]], x[1, 2][order], x[order // 2, 0, 1:3]]
    expected = [data[1, -2, 2], data[:, -2], data[0, -2, 3], data[1, 2][[3, 1]], data[[1, 0], 0, 1:3]]
    for pick, value in zip(picks, expected, strict=True):
        model.add_hard(pick == value)
    result = satmax.solve(model)
    assert all(np.array_equal(result[pick], value) for pick, value in zip(picks, expected, strict=True))
    with pytest.raises(IndexError):
        x[5]


def test_an_item_of_booleans_is_a_constraint():
    model = satmax.Model()
    is_open, site = model.variables("open", 3), model.integer("site", 0, 2)
    model.add_hard(is_open[site])
    model.minimize(is_open @ [5, 3, 4])
    assert satmax.solve(model)["site"] == 1


def test_a_tour_over_float_distances():
    points, model = np.random.default_rng(0).random((8, 2)), satmax.Model()
    distance, after = np.linalg.norm(points[:, None] - points, axis=2), model.integers("after", 8, 0, 7)
    model.add_hard(satmax.circuit(after))
    model.minimize(sum(map(satmax.element, distance, after)))
    result, tours = satmax.solve(model, threads=1), ((0, *order, 0) for order in itertools.permutations(range(1, 8)))
    assert result.status == "optimal"
    assert float(result.objective) == pytest.approx(
        min(distance[tour[:-1], tour[1:]].sum() for tour in tours), abs=1e-9
    )


def test_decimal_lengths_and_divisors():
    model = satmax.Model()
    start = model.integers("start", 3, 0, 9)
    model.add_hard(satmax.cumulative(start, [1.5, 0.5, 2.5], [0.1, 0.2, 0.3], 0.1 + 0.2))
    model.add_hard(start[2] % 1.5 == 0.5)
    model.minimize(start.sum())
    assert satmax.solve(model).objective == 2


@pytest.mark.parametrize(
    ("state", "holds"),
    [
        (lambda x: satmax.all_different([]), True),
        (lambda x: satmax.all_different([x, x]), False),
        (lambda x: satmax.all_different([1, 2, 1]), False),
        (lambda x: satmax.circuit([]), True),
        (lambda x: satmax.circuit([x]), True),
        (lambda x: satmax.circuit([1, 0, 2]), False),
        (lambda x: satmax.no_overlap([], []), True),
        (lambda x: satmax.no_overlap([x, -5], [0, 20]), True),
        (lambda x: satmax.no_overlap([x, -5], [1, 20]), False),
        (lambda x: satmax.no_overlap([x, -5], [1, 20], [True, False]), True),
        (lambda x: satmax.no_overlap([0], [x - 4]), False),
        (lambda x: satmax.cumulative([], [], [], 0), True),
        (lambda x: satmax.cumulative([x], [0], [9], 1), True),
        (lambda x: satmax.cumulative([x], [1], [9], 1), False),
        (lambda x: satmax.cumulative([], [], [], x - 4), False),
    ],
)
def test_edge_cases_mean_what_one_would_expect(state, holds):
    for is_negated in False, True:
        model = satmax.Model()
        model.add_hard(state(x := model.integer("x", 0, 3)) ^ is_negated)
        model.add_hard(x == 0)
        assert satmax.solve(model).status == ("optimal" if holds != is_negated else "infeasible")


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda x: satmax.all_different(x[0]), "expected values such as"),
        (lambda x: satmax.all_different([x[0], "a"]), "not the str"),
        (lambda x: satmax.circuit(x / 2), "a successor must be a whole number"),
        (lambda x: satmax.no_overlap(x, [1, 2]), "3 starts, but 2 lengths"),
        (lambda x: satmax.no_overlap(x, [1, -2, 1]), "a length cannot be negative, and one is -2"),
        (lambda x: satmax.no_overlap(x, 1, [1, 2, 1]), "True or False, not 2"),
        (lambda x: satmax.no_overlap(x, 1, x), "not a constraint until it is compared"),
        (lambda x: satmax.cumulative(x, 1, -1, 1), "a demand cannot be negative"),
        (lambda x: satmax.cumulative(x, 1, 1, -1), "a capacity cannot be negative"),
        (lambda x: satmax.cumulative(x, 1, 1, x), "expected one value, not an array"),
        (lambda x: satmax.element([], x[0]), "an empty array"),
        (lambda x: satmax.element([1, 2], 2), "the index 2 is out of range"),
        (lambda x: satmax.element([[1, 2], [3, 4]], x[0]), "2 axes"),
        (lambda x: satmax.element([[1, 2], [3]], x[0]), "not the list"),
        (lambda x: satmax.element({0: 1}, x[0]), "expected an array"),
        (lambda x: satmax.element([1, float("nan")], x[0]), "must be finite"),
        (lambda x: satmax.element([1, 2], x[0] / 2), "an index must be a whole number"),
    ],
)
def test_anything_else_gets_a_clear_error(state, message):
    with pytest.raises(InputError, match=message):
        state(satmax.Model().integers("x", 3, 0, 2))


def test_a_constant_divisor_of_zero_raises_as_in_python():
    with pytest.raises(ZeroDivisionError):
        satmax.Model().integer("x", 0, 3) // 0


def test_they_print_as_they_are_written():
    model = satmax.Model()
    a, b = model.integer("a", 0, 1), model.integer("b", 1, 4)
    stated = [
        satmax.all_different([a, b]),
        ~satmax.circuit([a, 0]),
        satmax.no_overlap([a, b], 2),
        satmax.element([7, b], a),
        a // b,
        a != 1,
    ]
    assert [*map(repr, stated)] == [
        "all_different([a, b])",
        "~circuit([a, 0])",
        "no_overlap([a, b], ...)",
        "element([7, b], a)",
        "(a) // (b)",
        "a != 1",
    ]


@pytest.mark.parametrize(("low", "high"), [(1, 100), (-(10**6), 10**6)])
def test_a_wide_factor_of_either_sign_is_not_tried_value_by_value(low, high):
    model = satmax.Model()
    a, b = model.integer("a", -(10**6), 10**6), model.integer("b", low, high)
    model.add_hard(a * b == 391)
    model.minimize(abs(a + b - 39))
    result = satmax.solve(model, threads=1, work_limit=0.5)
    assert (result.status, result.objective) == ("optimal", 1)


def test_a_remainder_by_a_wide_divisor_of_either_sign():
    model = satmax.Model()
    a, b = model.integers("x", 2, -(10**6), 10**6)
    model.add_hard((a == 17) & (b == 5))
    model.minimize(a % b)
    assert satmax.solve(model, threads=1, work_limit=0.5).objective == 2


def test_values_that_fail_one_by_one_are_bisected():
    model = satmax.Model()
    x, y = model.integers("x", 2, 0, 10**7)
    model.add_hard((abs(x - y) == 7) & (x + y == 10**6))
    model.minimize(x)
    assert satmax.solve(model, threads=1, work_limit=0.5).status == "infeasible"


def test_a_table_of_floats_with_a_wide_index():
    model = satmax.Model()
    model.minimize(satmax.element([1 / 3, 2**0.5, 0.1], model.integer("i", 0, 10**12)))
    assert satmax.solve(model)["i"] == 2


def test_each_constraint_owns_the_range_of_its_index():
    model = satmax.Model()
    x = model.integer("x", 0, 3)
    item = model.integers("v", 3, 0, 3)[x]
    model.add_hard(item >= 1, label="first")
    model.add_hard((item <= 2) & (x == 3), label="second")
    assert satmax.explain(model).conflict == ["second"]


def test_lengths_between_the_starts_grid_stay_one_constraint():
    model, lengths = satmax.Model(), np.arange(1, 9) - np.random.default_rng(0).random(8) / 2
    start = model.integers("start", 8, 0, 40)
    model.add_hard(satmax.no_overlap(start, lengths))
    model.minimize(start.max())
    assert len(model._statement.encoder.arithmetic.rows) < 30
    assert satmax.solve(model).objective == sum(range(1, 8))


def test_a_list_of_variables_indexes_and_a_mask_is_refused():
    model = satmax.Model()
    x, i = model.integers("x", 3, 0, 5), model.integers("i", 2, 0, 2)
    for mask in model.variables("b", 3), x > 1:
        with pytest.raises(InputError, match="mask"):
            x[mask]
    model.add_hard((x.sum() == 6) & (i[0] != i[1]) & satmax.element([False, True, x[0] >= 1], i[0]))
    model.maximize(x[[i[0], i[1]]].sum())
    assert satmax.solve(model).objective == 6


def test_a_proof_gives_way_when_the_time_ends_in_the_decomposition(tmp_path):
    model = satmax.Model()
    model.add_hard(satmax.cumulative(model.integers("start", 300, 0, 900), 3, 1, 5))
    result = satmax.solve(model, 0, proof=tmp_path / "a.pbp")
    assert (
        result.objective is result.proof is None
        and "no proof was written" in result.notes[-1]
        and not [*tmp_path.iterdir()]
    )
