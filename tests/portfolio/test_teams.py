"""The members of a team take turns here in a seeded order, so every hand-over can be repeated."""

import random
from contextlib import ExitStack, closing

import pytest

from satmax.api.run import Run
from satmax.base.budget import Budget
from satmax.contract.task import Task
from satmax.contract.team import Team
from satmax.oracle.teamwork import Teamwork
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from soundness.cases import solved
from soundness.round import NO_GUESSING, SQUEEZED
from support.formulas import random_problem

SHAPES = {
    "branch-and-bound": {"variables": 28, "clauses": 250, "lengths": (3,), "hard": 0.1},
    "semidefinite": {"variables": 30, "clauses": 300, "lengths": (2,), "hard": 0.03},
    "core-guided": {"variables": 30, "clauses": 150, "lengths": (3,), "hard": 0.5},
}


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    for name, value in (NO_GUESSING | SQUEEZED).items():
        monkeypatch.setattr(name, value)


@pytest.mark.parametrize("weights", ["small", "extreme"])
@pytest.mark.parametrize("method", SHAPES)
def test_a_team_proves_the_optimum_even_if_a_helper_leaves(method, weights, monkeypatch):
    helped, refuted_cubes, rule_out = 0, [], Teamwork.rule_out
    monkeypatch.setattr(Teamwork, "rule_out", lambda *given: refuted_cubes.append(rule_out(*given)))
    for seed in range(12):
        rng, case = random.Random(seed), solved(random_problem(seed, weights=weights, **SHAPES[method]))
        if case.witness is None:
            continue
        run = Run(case.problem.formula(), Settings(), case.poor, witness=case.witness)
        best, team = run.best, Team(3)
        tasks = [
            Task(method, best.cnf, best, alone=False, seed=member, team=team, member=member) for member in range(3)
        ]
        with ExitStack() as stack:
            members = [(task, stack.enter_context(closing(METHODS[method].run(task)))) for task in tasks]
            while not best.closed:
                task, turns = rng.choice(members)
                task.turn = Budget().within(rng.choice([0, 0.0002]))
                if next(turns, "ended") == "ended" or (task.member == 2 and rng.random() < 0.02):
                    assert task.member or best.closed, "the leader ended without a proof"
                    turns.close()
                    members.remove((task, turns))
        assert run.result().cost <= case.cost
        assert not case.referenced or run.result().cost == case.cost
        statistics = tasks[1].report.statistics
        helped += statistics.get("nodes", 0) + statistics.get("conflicts", 0) > 1
    assert helped >= 4
    assert len(refuted_cubes) >= 10 or method != "core-guided"
