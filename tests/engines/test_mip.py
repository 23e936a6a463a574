import itertools
import random

import numpy as np
import pytest

from satmax.base.parameters import LINEAR
from satmax.engines.mip import engine as mip
from satmax.engines.mip import root_relaxation
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.search.task import Task
from support.constraint_problems import log_encoded, one_hot
from support.engines import board_of, drive
from support.formulas import WEIGHTS, problem_of, random_problem


def cnf_of(problem):
    clauses = [(literals, HARD_WEIGHT if weight is None else weight) for literals, weight, _ in problem.clauses]
    return Cnf.from_lists(problem.variables, clauses)


def check_in_this_process(cnf, slack=None, initial=None):
    """Runs what the worker runs, and checks every bound and fixing on the way."""
    problem = problem_of(cnf)
    optimum = problem.optimum

    def check(_):
        assert optimum is None or best.bound <= optimum

    best = board_of(cnf, check, None if slack is None or optimum is None else optimum + slack)
    task = Task("mip", best, alone=slack is None)
    if initial is not None:
        task.offer(initial)
    mip._work(task, lambda next_step=0: None, None)
    assert best.closed
    assert best.cost == optimum or slack == 0
    for number, cost in problem.costs.items():
        if cost < best.cutoff:
            assert all((number >> abs(literal) - 1 & 1) == (literal > 0) for literal in best.fixed)
    return task


@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_brute_force(weights):
    searched = 0
    for seed in range(36):
        cnf = cnf_of(random_problem(seed, lengths=(1, 2, 2, 2, 3), hard=0.15, weights=weights))
        initial = np.random.default_rng(seed).random(cnf.variables) < 0.5
        searched += "nodes" in check_in_this_process(cnf, (None, 0, 1)[seed % 3], initial).report.statistics
    assert searched


@pytest.mark.parametrize("encode", [one_hot, log_encoded])
def test_agrees_with_brute_force_on_constraint_problems(encode):
    for seed in range(18):
        check_in_this_process(encode(seed), (None, 0, 1)[seed % 3])


def test_weights_that_differ_only_below_the_rounding():
    for seed in range(5):
        rng = random.Random(seed)
        cycle = [([-vertex, -(vertex % 7 + 1)], HARD_WEIGHT) for vertex in range(1, 8)]
        prices = [([vertex], 2**60 + rng.randint(0, 9)) for vertex in range(1, 8)]
        check_in_this_process(Cnf.from_lists(7, cycle + prices))


def test_fixings_hold_for_all_that_beat_the_cutoff():
    fixed = 0
    for seed in range(40):
        cnf = cnf_of(random_problem(seed, variables=9, clauses=20, lengths=(1, 1, 2, 3), weights="small"))
        problem = problem_of(cnf)
        if problem.optimum is not None:
            task = Task("mip", board_of(cnf, cutoff=problem.optimum + 3))
            task.offer = lambda _: False
            list(root_relaxation.solve_root(task))
            fixed += len(task.best.fixed)
            for number in (number for number, cost in problem.costs.items() if cost < task.best.cutoff):
                assert all((number >> abs(literal) - 1 & 1) == (literal > 0) for literal in task.best.fixed)
    assert fixed > 20


@pytest.mark.parametrize("in_process", [0, 10**6])
def test_the_worker_finishes_the_proof(in_process, monkeypatch):
    monkeypatch.setattr(LINEAR, "most_literals_in_process", in_process)
    problem = random_problem(3, variables=10, clauses=70, lengths=(2, 3), hard=0.05, weights="small")
    for turns in (1, 3, 10):
        assert drive("mip", cnf_of(problem), turns=turns, turn_seconds=0).best.bound <= problem.optimum
    task = drive("mip", cnf_of(problem))
    assert task.best.bound == task.best.cost == problem.optimum
    assert "nodes" in task.report.statistics and task.report.worker is None


def test_a_clique_needs_no_worker(monkeypatch):
    monkeypatch.delattr(mip, "run_remotely")
    conflicts = [([-first, -second], HARD_WEIGHT) for first, second in itertools.combinations(range(1, 31), 2)]
    best = drive("mip", Cnf.from_lists(30, conflicts + [([item], item) for item in range(1, 31)])).best
    assert best.bound == best.cost == sum(range(30))


@pytest.mark.parametrize("variables", [0, 3])
def test_a_formula_without_clauses(variables):
    cnf = Cnf.from_lists(variables, [])
    assert drive("mip", cnf).best.cost == 0
