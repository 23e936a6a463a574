"""The same input, settings and seed give the same run."""

import os
import random
import subprocess
import sys
import time

import networkx as nx
import pytest

import satmax
from satmax import Solver, StopReason
from satmax.generate import random_formula
from soundness.row_structures import draw_rows
from support.commands import journal_lines


def independent_set(vertices, density, weigh=lambda: 1):
    formula = satmax.Formula()
    formula.add_hard_clauses([[-u - 1, -v - 1] for u, v in nx.gnp_random_graph(vertices, density, seed=1).edges])
    formula.add_soft_clauses([[vertex + 1] for vertex in range(vertices)], [weigh() for _ in range(vertices)])
    return formula


def graph(edges):
    formula = satmax.Formula()
    formula.add_soft_clauses([[u + 1, v + 1] for u, v in nx.convert_node_labels_to_integers(edges).edges], nae=True)
    return formula


PROBLEMS = {
    "packing": lambda: independent_set(300, 0.04),
    "rounded weights": lambda: independent_set(400, 0.02, random.Random(1).random),
    "random": lambda: random_formula(120, 1200, 3, seed=1),
    "dense graph": lambda: graph(nx.gnp_random_graph(120, 0.3, seed=1)),
    "sparse graph": lambda: graph(nx.random_regular_graph(4, 600, seed=1)),
    "schedule": lambda: draw_rows("schedule", 3)[0].formula(),
    "islands": lambda: graph(nx.disjoint_union_all([nx.gnp_random_graph(70, 0.3, seed=seed) for seed in range(3)])),
}


def trace(result):
    return result.model, [step[1:] for step in result.history], result.stop_reason, result.work


@pytest.fixture
def disturbed(monkeypatch):
    """Makes the machine seem erratic: threads stall at random, and the wall clock jumps."""

    def begin():
        rng, clock, expired = random.Random(), time.monotonic, satmax.base.budget.Budget.expired

        def stalling(budget):
            if rng.random() < 0.02:
                time.sleep(rng.random() * 0.002)
            return expired(budget)

        start = clock()
        monkeypatch.setattr(satmax.base.budget.Budget, "expired", stalling)
        monkeypatch.setattr(time, "monotonic", lambda: start + 3 * (clock() - start))

    return begin


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_work_limited_run_repeats(name, threads, disturbed):
    formula = PROBLEMS[name]()
    first = satmax.solve(formula, 1000, threads=threads, work_limit=0.3)
    disturbed()
    assert trace(satmax.solve(formula, 1000, threads=threads, work_limit=0.3)) == trace(first)
    assert first.stop_reason == StopReason.PROOF or (first.stop_reason == "work limit" and 0.3 <= first.work < 0.8)


def test_highs_repeats(disturbed):
    formula = independent_set(150, 0.1)
    first = satmax.solve(formula, method="mip", work_limit=1.2)
    disturbed()
    assert trace(satmax.solve(formula, method="mip", work_limit=1.2)) == trace(first) and "nodes" in first.statistics


@pytest.mark.parametrize("options", [{}, {"gap": 0.1}, {"target": 60}], ids=str)
def test_a_run_that_ends_by_itself_repeats(options, disturbed):
    formula = independent_set(100, 0.08)
    first = satmax.solve(formula, 500, threads=1, seed=2, **options)
    disturbed()
    assert trace(satmax.solve(formula, 500, threads=1, seed=2, **options)) == trace(first)


def test_re_solving_and_enumeration_repeat(disturbed):
    def session():
        solver, traces = Solver(independent_set(110, 0.08), threads=1), []
        for _ in range(3):
            traces.append(trace(result := solver.solve(work_limit=0.3)))
            solver.add_hard([-max(result.model)])
        small = Solver(independent_set(30, 0.2), threads=1)
        return traces, [trace(result) for result, _ in zip(small.solutions(), range(40), strict=False)]

    first = session()
    disturbed()
    assert session() == first


def test_batches_repeat_beside_a_busy_process(tmp_path):
    for name in "packing", "dense graph":
        satmax.write(PROBLEMS[name](), tmp_path / f"{name}.wcnf")
    files, logs = sorted(tmp_path.iterdir()), [tmp_path / "idle.jsonl", tmp_path / "busy.jsonl"]
    satmax.solve_batch(files, logs[0], work_limit=0.3, jobs=1)
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            satmax.solve_batch(files, logs[1], work_limit=0.3, jobs=2)
        finally:
            busy.kill()
    idle, loaded = (
        sorted((line["file"], line["assignment"], line["lower_bound"], line["work"]) for line in journal_lines(log))
        for log in logs
    )
    assert idle == loaded and len(idle) == 2


def test_a_model_does_not_depend_on_the_hashes_of_its_names():
    program = """
import satmax
model, names = satmax.Model(), [f"task {index}" for index in range(14)]
slots = {name: model.integer(name, 0, 5) for name in names}
for index, name in enumerate(names):
    model.add_hard(slots[name] != slots[names[index * 3 % 14 - 1]] if index * 3 % 14 - 1 != index else True)
    model.add_soft(model.variable((name, "late")).iff(slots[name] > 2), index)
model.minimize(satmax.maximum(slots.values()))
result = satmax.solve(model, threads=1)
print(result.values, result.work)
"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1
