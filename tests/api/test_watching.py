"""Gaps, targets, callbacks, the log and the reason for stopping, on every entry point."""

import json
import logging
import pickle
import random
from decimal import Decimal

import dimod
import networkx as nx
import numpy as np
import pytest

import satmax
from satmax import InputError, Model, Solver, StopReason
from satmax.interop.dimod import Sampler
from satmax.interop.pysat import RC2
from support.commands import call, endless_problem, journal_lines, write_problem

PROBLEM = endless_problem()
GRAPH = nx.gnp_random_graph(300, 0.1, seed=1)


def with_floats():
    formula, rng = satmax.Formula(), random.Random(0)
    formula.add_soft_clauses(
        [clause for clause, _, _ in PROBLEM.clauses], [weight + rng.random() / 99 for _, weight, _ in PROBLEM.clauses]
    )
    return formula


WAYS = {
    "solve": lambda **options: satmax.solve(PROBLEM.formula(), threads=1, **options),
    "one method": lambda **options: satmax.solve(PROBLEM.formula(), method="local-search", **options),
    "rounded": lambda **options: satmax.solve(with_floats(), threads=1, **options),
    "Solver": lambda **options: Solver(PROBLEM.formula(), threads=1).solve(**options),
    "rounded Solver": lambda **options: Solver(with_floats(), threads=1).solve(**options),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_target_stops_at_the_first_assignment_that_meets_it(way):
    seen = []
    result = WAYS[way](target=800, work_limit=20, on_solution=seen.append)
    costs = [step.cost for step in seen]
    assert result.stop_reason == StopReason.TARGET and costs[-1] == result.cost <= 800 < min(costs[:-1], default=801)
    assert (
        costs
        == sorted(set(costs), reverse=True)
        == list(dict.fromkeys(step.cost for step in result.history if step.cost))
    )
    for step in seen:
        assert step.stop_reason is None and 0 <= step.cost - PROBLEM.cost(step.assignment) < 5


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("options", "reason"), [({"work_limit": 0.05}, "work limit"), ({"time_limit": 0.05}, "time limit")]
)
def test_a_result_says_which_limit_ended_it(way, options, reason):
    assert WAYS[way](**options).stop_reason == reason


def test_the_other_reasons():
    solver = Solver(PROBLEM.formula())
    assert solver.solve(on_progress=lambda _: solver.interrupt()).stop_reason == "interrupt"
    assert satmax.solve(PROBLEM.formula(), method="johnson").stop_reason == "finished"
    assert satmax.max_cut([(1, 2)], target=1).stop_reason == "proof"
    assert satmax.solve(PROBLEM.formula(), work_limit=0).cost is not None


def test_a_cut_has_its_gap_and_target_in_its_own_terms():
    seen = []
    near = satmax.max_cut(GRAPH, gap=0.07, threads=1, work_limit=20, on_solution=seen.append)
    assert near.stop_reason == "gap" and near.upper_bound <= 1.07 * near.value and near.lower_bound < 0.93 * near.cost
    assert [nx.cut_size(GRAPH, cut.partition[0]) for cut in seen] == [cut.value for cut in seen]
    reached = satmax.max_cut(GRAPH, target=seen[1].value, threads=1, work_limit=20)
    assert (reached.stop_reason, reached.value) == ("target", seen[1].value)


@pytest.mark.parametrize("with_wishes", [False, True])
def test_a_model_has_them_in_its_objective(with_wishes):
    rng, model = np.random.default_rng(0), Model()
    x = model.variables("x", 120)
    model.add_hard(rng.integers(1, 99, (12, 120)) @ x <= 1500)
    model.maximize(rng.integers(40, 99, 120) @ x + 1000)
    if with_wishes:
        model.add_soft(x[0] ^ x[1], 3)
    seen = []
    reached = satmax.solve(model, threads=1, target=3300, work_limit=20, on_solution=seen.append)
    assert reached.stop_reason == "target" and seen[-1].objective == reached.objective >= 3300 > seen[0].objective
    assert (seen[-1][x] == reached[x]).all()
    near = satmax.solve(model, threads=1, gap=0.05, work_limit=20)
    assert near.stop_reason == "gap" and near.objective_bound <= 1.05 * near.objective


def test_rc2_and_the_sampler_take_them():
    seen = []
    solver = RC2(
        PROBLEM.formula(), target=800, work_limit=20, on_solution=lambda model, cost: seen.append((model, cost))
    )
    assert (solver.compute(), solver.cost) == seen[-1] and solver.result.stop_reason == "target"

    seen, model = [], dimod.BQM.from_ising({}, dict.fromkeys(GRAPH.edges, 1), 500)
    samples = Sampler().sample(model, target=-500, work_limit=20, threads=1, on_solution=seen.append)
    assert (
        samples.info["stop_reason"] == "target"
        and seen[-1].first.energy == samples.first.energy <= -500 < seen[-2].first.energy
    )
    seen, constrained = [], dimod.ConstrainedQuadraticModel.from_bqm(model)
    samples = Sampler().sample_cqm(constrained, target=-400.5, work_limit=20, on_solution=seen.append)
    assert samples.info["stop_reason"] == "target" and seen[-1].first.energy == samples.first.energy <= -400.5


def test_cpmpy_takes_them():
    cp = pytest.importorskip("cpmpy")
    from satmax.interop.cpmpy import register

    register()
    seen, x = [], cp.boolvar(shape=len(GRAPH))
    stable = cp.Model([~x[u] | ~x[v] for u, v in GRAPH.edges], maximize=cp.sum(x))
    assert stable.solve("satmax", target=35, work_limit=20, display=lambda: seen.append(x.value().sum()))
    assert seen[-1] == stable.objective_value() >= 35


@pytest.mark.parametrize(
    "options", [{"gap": -1}, {"gap": float("inf")}, {"work_limit": "5"}, {"target": float("nan")}, {"target": "3"}]
)
def test_bad_limits_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        satmax.solve(satmax.Formula(), **options)


def test_the_log_tells_the_story(caplog):
    with caplog.at_level(logging.INFO, "satmax"):
        cut = satmax.max_cut(GRAPH, work_limit=0.1, threads=1)
    for part in "preprocessing left", "plan for", f"cut {cut.value}  bound", "by work limit":
        assert part in caplog.text
    assert any("annealing" in line and "units" in line for line in caplog.messages)


def test_the_flags(tmp_path):
    path, graph = write_problem(PROBLEM, tmp_path / "in.wcnf"), tmp_path / "in.edges"
    nx.write_edgelist(GRAPH, graph, data=False)
    outcome = call("solve", path, "--target", "800.5", "--threads", 1, "--json", "--each-solution", "--verbose")
    *steps, last = (json.loads(line, parse_float=Decimal) for line in outcome.out.splitlines())
    assert last["stop_reason"] == "target" and steps[-1]["assignment"] == last["assignment"] and len(steps) > 1
    assert (
        "plan for" in outcome.err and f"cost {last['cost']}" in outcome.err and not logging.getLogger("satmax").handlers
    )
    assert call("solve", path, "--work-limit", 0.05).fields["stopped by"] == "work limit"
    assert int(call("solve", graph, "--target", 2700).fields["cut"]) >= 2700
    assert call("solve", path, "--gap", "-1").code == call("solve", path, "--target", "x").code == 2
    for target in 2600, 2700.0:
        assert call("batch", graph, "-o", tmp_path / "log", "--target", target).code == 0
        (line,) = journal_lines(tmp_path / "log")
        assert (
            line["value"] >= target
            and line["stop_reason"] == "target"
            and line["settings"]["target"] == str(int(target))
        )


@pytest.mark.parametrize(("sense", "optimum"), [("Maximize", 15), ("Minimize", 7.5)])
def test_progress_on_a_file_has_its_objective(tmp_path, sense, optimum):
    (path := tmp_path / "in.lp").write_text(
        f"{sense}\n 5 a + 3 b + 0.5 c + 7\nSubject To\n a + b + c >= 1\n a + b + c <= 2\nBinary\n a b c\nEnd\n"
    )
    for solve in lambda **given: satmax.solve(satmax.read(path), **given), Solver(satmax.read(path)).solve:
        steps = []
        result = solve(on_progress=steps.append)
        for last in steps[-1], result.history[-1], pickle.loads(pickle.dumps(steps[-1])):
            assert (last.objective, last.objective_bound, last.cost) == (optimum, optimum, result.cost)
