"""The examples of docs/contributing.md: each is one new file and one line of registration."""

import re
import sys
import types
from pathlib import Path

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import changed
from satmax.portfolio import auto, routes
from satmax.portfolio.methods import METHODS, Method
from satmax.portfolio.plan import Choice
from satmax.problem.problem import Problem
from satmax.search.task import Task
from satmax.views.normal_form import normalise
from support.engines import board_of, drive, finish
from support.formulas import random_problem

PAGE = (Path(__file__).resolve().parents[1] / "docs/contributing.md").read_text()


@pytest.fixture
def follow(monkeypatch):
    """Gives a section's file as a module, and its one added line."""

    def section(title):
        text = PAGE.partition(f"## Adding {title}\n")[2]
        path, source = re.search(r'```py title="src/(.+?)\.py"\n(.*?)```', text, re.S).groups()
        monkeypatch.setitem(sys.modules, name := path.replace("/", "."), module := types.ModuleType(name))
        exec(source, vars(module))
        return module, re.search(r"```diff\n\+(.*)\n```", text)[1].strip()

    with changed({"AUTO.most_enumerated": 0, "REWRITING.small_component": 0}):
        yield section


def test_an_engine(follow, monkeypatch):
    (method,) = eval(follow("an engine")[1], {"Method": Method})
    monkeypatch.setitem(METHODS, method.name, method)
    problem = random_problem(0, variables=5, hard=0)
    problem.rows = [([(2, 1, 1), (3, -2, 1), (2, 3, 1), (1, 4, 1)], 4, False)]
    assert satmax.solve(problem.formula(), method="guessing", work_limit=0.05).cost == problem.optimum


def test_a_view(follow, monkeypatch):
    module, line = follow("a view")
    monkeypatch.setattr(auto, "REWRITINGS", eval(f"{{{line}}}") | routes.REWRITINGS)
    made, view = [], module.view
    monkeypatch.setattr(module, "view", lambda *given: made.append(view(*given)) or made[-1])
    for seed in range(20):
        problem = random_problem(seed, variables=10, clauses=50, hard=0, nae=1 - seed % 2 / 2, weights="small")
        problem.check(satmax.solve(problem.formula(), threads=1), proved=True)
    assert sum(view is not None for view in made) >= 10 and None in made


@pytest.mark.parametrize("method", ["auto", "core-guided", "branch-and-bound", "branch-and-cut", "natively"])
def test_a_kind_of_constraint(method, follow, monkeypatch):
    module, line = follow("a kind of constraint")
    monkeypatch.setattr(routes, "ENCODINGS", eval(f"{{{line}}}") | routes.ENCODINGS)
    points = np.arange(2**9)[:, None] >> np.arange(9) & 1 == 1
    for seed in range(10):
        rng, stated = np.random.default_rng(seed), random_problem(seed, variables=9, hard=0, weights="small")
        stated.rows = [([(2, 1, 1), (3, -2, 1), (2, 3, 1), (1, 4, 1)], 4, False)] * (seed % 2)
        stated.clauses += [([variable], 1, False) for variable in range(1, 10)]
        form = normalise(stated.formula())
        triples = np.array([rng.permutation(9)[:3] + 1 for _ in range(4)]) * rng.choice([1, -1], (4, 3))
        problem = Problem(form.problem.cnf, [form.problem.rows, module.Triples(triples.astype(np.int32).ravel())])
        odd = ((points[:, np.abs(triples) - 1] == (triples > 0)).sum(axis=2) % 2).all(axis=1)
        costs = [cost - form.offset for cost in map(stated.cost, points[odd]) if cost is not None]
        if method == "natively":  # `auto` takes the block, so its views have to carry it to the engines.
            monkeypatch.setattr(auto, "plan", lambda problem: [Choice("core-guided", 1, "")])
            task = Task("auto", board_of(problem), turn=Budget())
            finish(auto.run.lead(task))
        else:
            task = drive(method, problem)
        assert task.best.closed and task.best.cost == min(costs, default=None) and not task.report.notes
