import math

import pytest

from satmax import Formula
from satmax.base.budget import Budget
from satmax.contract.cnf import Cnf
from satmax.contract.incumbent import Incumbent
from satmax.contract.task import Task
from satmax.generate import random_formula, random_graph, toroidal_graph
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, plan
from satmax.portfolio.scheduler import Runner
from satmax.portfolio.steering import Steering
from satmax.problem.normal_form import normalise


def covering():
    formula = Formula()
    formula.add_hard_clauses([[1 + (row * step) % 601 for step in (1, 7, 19, 43)] for row in range(1, 500)])
    formula.add_soft_clauses([[-column] for column in range(1, 602)], range(1, 602))
    return formula


@pytest.mark.parametrize(
    ("make", "prover"),
    [
        (lambda: random_formula(70, 700, lengths=3), "branch-and-bound"),
        (lambda: random_graph(100, 2000), "semidefinite"),
        (lambda: toroidal_graph([30, 30], signed=True), "odd-cycle"),
        (lambda: random_formula(2000, 100, lengths=3, hard=7000), "core-guided"),
        (covering, "branch-and-cut"),
    ],
)
def test_the_specialist_gets_the_most_time_for_proving(make, prover):
    cnf = normalise(make()).cnf
    choices = plan(cnf)
    provers = [choice for choice in choices if METHODS[choice.method].family != "anytime"]
    assert max(provers, key=lambda choice: choice.share).method == prover
    assert len(provers) < len(choices)
    assert math.isclose(sum(choice.share for choice in choices), 1)
    assert all(METHODS[choice.method].engine.objection(cnf) is None for choice in choices)


def test_time_moves_to_the_engine_that_closes_the_gap():
    cnf = Cnf.from_lists(1, [([1], 1000), ([-1], 1000)])
    best, steering, runners = Incumbent(cnf), Steering(1.0), {}
    for method, share in ("branch-and-bound", 0.8), ("core-guided", 0.2):
        runners[method] = Runner(Task(method, cnf, best, limit=Budget().within(10**6)), None)
        steering.add(runners[method], Choice(method, share, ""))
    for step in range(1, 30):
        for runner in runners.values():
            runner.used = step / 10
        runners["core-guided"].task.prove(10 * step)
        steering.steer(5)
    assert runners["core-guided"].weight > 3 * runners["branch-and-bound"].weight > 0
