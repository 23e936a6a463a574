"""The cost of a turn, counted in lines of Python, and the order of turns."""

import os
import random
import sys

import pytest

import satmax
from satmax.base.work import spend
from satmax.portfolio.plan import Choice
from satmax.portfolio.steering import Steering
from satmax.search.scheduler import Runner, Scheduler
from satmax.search.task import Task
from satmax.search.team import Team
from satmax.views.normal_form import normalise
from support.engines import board_of
from support.formulas import random_problem


def new_best():
    return board_of(normalise(random_problem(0, hard=0).formula()).problem.cnf)


def idle():
    while True:
        yield


def lines_per_turn(threads, lockstep):
    """One thread takes the turns of all, so that the count repeats."""
    best, scheduler, steerings, turns = new_best(), Scheduler([], threads, 2**50, lockstep), [], []
    for size in [1] * threads if lockstep else [threads, threads, *[1] * threads]:
        team = Team(size)
        members = [Runner(Task("core-guided", best, team=team), idle()) for _ in range(size)]
        steerings.append(Steering(members[0], Choice("core-guided", 0.5, ""), 1.0, 0.0))
        for runner in members:
            steerings[-1].add(runner)
            scheduler.add(runner)

    def after_turn(runner):
        turns.append(runner)
        if len(turns) == 640:
            scheduler.dismiss()

    def count(frame, event, _):
        nonlocal lines
        lines += frame.f_code.co_filename.startswith(os.path.dirname(satmax.__file__))
        return count

    lines, tracer = 0, sys.gettrace()
    sys.settrace(count)
    try:
        whole = Task("auto", best, team=Team(threads))
        list(scheduler.run(whole, after_turn, lambda: [steering.steer() for steering in steerings]))
    finally:
        sys.settrace(tracer)
    return lines / len(turns)


@pytest.mark.parametrize("lockstep", [False, True])
def test_a_turn_costs_no_more_with_more_threads(lockstep):
    few = lines_per_turn(2, lockstep)
    assert few > 50 and lines_per_turn(16, lockstep) < 1.2 * few and lines_per_turn(64, lockstep) < 1.2 * few


@pytest.mark.parametrize("seed", range(10))
def test_on_one_thread_the_runner_that_is_most_due_goes_next(seed):
    rng, best, scheduler, turns = random.Random(seed), new_best(), Scheduler([]), []

    def engine(task):
        for _ in range(rng.randint(5, 30)):
            (own,) = (runner for runner in scheduler.runners if runner.task is task)
            age = sum(runner.used for runner in runners)
            ready = [runner for runner in scheduler.runners if runner.delay <= age]
            if own in ready and not task.report.next_step:
                assert all(
                    dues.get(own, 0) <= other.due + other.task.report.next_step / other.weight for other in ready
                )
            assert own in ready or (not ready and own.delay == min(runner.delay for runner in scheduler.runners))
            turns.append(own)
            spend(rng.randrange(10**7))
            task.report.next_step = rng.choice([0, 0, 0.01])
            yield

    def reweigh():
        for runner in runners:
            runner.weight, dues[runner] = rng.uniform(0.1, 10), runner.due

    tasks, dues = [Task("core-guided", best) for _ in range(6)], {}
    runners = [Runner(task, engine(task), delay=rng.choice([0, rng.random()])) for task in tasks]
    for runner in runners:
        scheduler.add(runner)
    list(scheduler.run(Task("auto", best), after_round=reweigh))
    assert not scheduler.notes and not scheduler.runners and set(turns) == set(runners)


@pytest.mark.parametrize("threads", [2, 16, 64])
@pytest.mark.parametrize("work_limit", [None, 0.02])
def test_auto_steers_a_few_times_a_turn(threads, work_limit, monkeypatch):
    steered, turns, steer, end_turn = [], [], Steering.steer, Scheduler.end_turn

    def counted(scheduler, runner):
        turns.append(runner)
        if len(turns) >= 2 * threads:
            scheduler.dismiss()
        return end_turn(scheduler, runner)

    monkeypatch.setattr(Steering, "steer", lambda steering: steered.append(steer(steering)))
    monkeypatch.setattr(Scheduler, "end_turn", counted)
    problem = random_problem(1, variables=200, clauses=2000, lengths=(3,), hard=0, weights="small")
    satmax.solve(problem.formula(), threads=threads, work_limit=work_limit)
    assert 0 < len(steered) <= 5 * len(turns)
