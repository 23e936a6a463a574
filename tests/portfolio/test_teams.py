"""The members of a team take turns here in a seeded order, so every hand-over can be repeated."""

import random
from contextlib import ExitStack, closing

import numpy as np
import pytest

from satmax.api.run import Run
from satmax.base.budget import Budget
from satmax.base.parameters import COST, CYCLES, LINEAR, TEAMS
from satmax.oracle.joint_shrinking import JointShrinking
from satmax.oracle.parallel_cores import LeadingSearch
from satmax.oracle.teamwork import Teamwork
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.relax.linear.cycle_cuts import CycleCutter
from satmax.search.scheduler import Scheduler
from satmax.search.task import Task
from satmax.search.team import Team
from soundness.cases import Case, solved
from soundness.round import NO_GUESSING, SQUEEZED, change
from support.encodings import Encoder
from support.formulas import Problem, random_problem

ITEMS = 18
SHAPES = {
    "branch-and-bound": {"variables": 28, "clauses": 250, "lengths": (3,), "hard": 0.1},
    "semidefinite": {"variables": 30, "clauses": 300, "lengths": (2,), "hard": 0.03},
    "core-guided": {"variables": 30, "clauses": 150, "lengths": (3,), "hard": 0.5},
}


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    for name, value in (NO_GUESSING | SQUEEZED).items():
        change(monkeypatch, name, value)


def solve_as_a_team(method, case, rng, eagerness=1):
    """Returns the members' tasks. A helper gets `eagerness` times the leader's turns, and the last may leave early."""
    run = Run(case.problem.formula(), Settings(), case.poor, witness=case.witness)
    best, team = run.best, Team(3)
    tasks = [Task(method, best, alone=False, seed=member, team=team, member=member) for member in range(3)]
    with ExitStack() as stack:
        members = [(task, stack.enter_context(closing(METHODS[method].run(task)))) for task in tasks]
        while not best.closed:
            [(task, turns)] = rng.choices(members, [eagerness if task.member else 1 for task, _ in members])
            task.turn = Budget().within(rng.choice([0, 0.0002]))
            if next(turns, "ended") == "ended" or (task.member == 2 and rng.random() < 0.02):
                assert task.member or best.closed, "the leader ended without a proof"
                turns.close()
                members.remove((task, turns))
    assert not run.result().notes and not any(task.report.notes for task in tasks)
    assert run.result().cost <= case.cost
    assert not case.referenced or run.result().cost == case.cost
    return tasks


def count_calls(monkeypatch, owner, name):
    """Returns the list that gets what each call returns."""
    returned, method = [], getattr(owner, name)

    def counted(*given):
        returned.append(outcome := method(*given))
        return outcome

    monkeypatch.setattr(owner, name, counted)
    return returned


@pytest.mark.parametrize("weights", ["small", "extreme"])
@pytest.mark.parametrize("method", SHAPES)
def test_a_team_proves_the_optimum_even_if_a_helper_leaves(method, weights, monkeypatch):
    helped, refuted_cubes = 0, count_calls(monkeypatch, Teamwork, "rule_out")
    for seed in range(12):
        case = solved(random_problem(seed, weights=weights, **SHAPES[method]))
        if case.witness is not None:
            statistics = solve_as_a_team(method, case, random.Random(seed))[1].report.statistics
            helped += statistics.get("nodes", 0) + statistics.get("conflicts", 0) > 1
    assert helped >= 4
    assert len(refuted_cubes) >= 10 or method != "core-guided"


@pytest.mark.parametrize("weights", ["small", "extreme"])
@pytest.mark.parametrize("first_refutation", [100_000, 10**15])
def test_a_slow_leader_pays_for_the_cores_of_its_helpers(weights, first_refutation, monkeypatch):
    monkeypatch.setattr(COST, "refuting_after", first_refutation)
    found = count_calls(monkeypatch, LeadingSearch, "helpers_core")
    for seed in range(24):
        case = solved(random_problem(seed, variables=50, clauses=270, lengths=(3,), hard=0.6, weights=weights))
        if case.witness is not None:
            solve_as_a_team("core-guided", case, random.Random(seed), eagerness=10)
    assert sum(map(bool, found)) >= 10


def knapsacks(rng, count, unit):
    """Sizes and capacities, and worths that follow the sizes, so that the relaxation leaves much to branching."""
    sizes = [[rng.randint(20, 99) for _ in range(ITEMS)] for _ in range(count)]
    worths = [(sum(column) + rng.randint(0, 9)) * unit + rng.randrange(unit) for column in zip(*sizes, strict=True)]
    sums = [([(size, item) for item, size in enumerate(row, 1)], sum(row) // 2) for row in sizes]
    return sums, [([item], worth, False) for item, worth in enumerate(worths, 1)]


@pytest.mark.parametrize("unit", [1, 2**48])
def test_a_team_shares_the_tree_of_branch_and_cut(unit, monkeypatch):
    helped, points = 0, (np.arange(2**ITEMS)[:, None] >> np.arange(ITEMS) & 1).astype(np.bool_)
    for seed in range(24):
        sums, clauses = knapsacks(rng := random.Random(seed), 3, unit)
        monkeypatch.setattr(LINEAR, "cutting_rounds", rng.choice([0, 3]))
        monkeypatch.setattr(LINEAR, "late_restarting_share", rng.choice([0.03, 0.5]))
        rows = [([(-size, item, 1) for size, item in terms], -most, False) for terms, most in sums]
        fitting = points[np.all([points @ [size for size, _ in terms] <= most for terms, most in sums], axis=0)]
        best = fitting[np.argmax(fitting @ [worth for _, worth, _ in clauses])]
        tasks = solve_as_a_team("branch-and-cut", Case("", Problem(ITEMS, clauses, rows), best, points[0], True), rng)
        helped += tasks[1].report.statistics.get("tree nodes", 0) > 5
    assert helped >= 12


def test_the_further_members_of_decoded_run_the_engines_on_the_rows(monkeypatch):
    lent = count_calls(monkeypatch, Scheduler, "give_member_turn")
    for seed in range(4):
        (sums, clauses), encoder = knapsacks(rng := random.Random(seed), 3, 1), Encoder(ITEMS)
        for terms, most in sums:
            encoder.at_most("adders", terms, most)
        clauses += [(clause, None, False) for clause in encoder.clauses]
        solve_as_a_team("decoded", solved(Problem(encoder.variables, clauses)), rng)
    assert sum(lent) >= 10


@pytest.mark.parametrize("weights", ["small", "extreme"])
def test_a_team_shrinks_cores_together(weights, monkeypatch):
    """The leader does not yield while it shrinks, so here a helper steps before each of its steps."""
    monkeypatch.setattr(TEAMS, "least_shared_step", 0)
    members, helped = {}, []
    start, step = Teamwork.__init__, JointShrinking.step

    def enrol(teamwork, task, oracle):
        start(teamwork, task, oracle)
        members[task.member] = teamwork

    def with_help(joint, oracle, budget):
        if oracle is members[0].oracle and (helper := members.get(1)) and helper.limit is None:
            helper.take()
            helped.append(step(helper.shrinking, helper.oracle, Budget()))
        return step(joint, oracle, budget)

    monkeypatch.setattr(Teamwork, "__init__", enrol)
    monkeypatch.setattr(JointShrinking, "step", with_help)
    monkeypatch.setattr(COST, "refuting_after", 10**15)
    for seed in range(12):
        case = solved(random_problem(seed, variables=50, clauses=270, lengths=(3,), hard=0.6, weights=weights))
        members.clear()
        if case.witness is not None:
            solve_as_a_team("core-guided", case, random.Random(seed), eagerness=3)
    assert sum(helped) >= 50


@pytest.mark.parametrize("weights", ["small", "spread"])
def test_helpers_find_cycles_for_the_leader(weights, monkeypatch):
    monkeypatch.setattr(CYCLES, "fewest_edges_to_share", 0)
    searched = count_calls(monkeypatch, CycleCutter, "search_as_helper")
    for seed in range(12):
        case = solved(random_problem(seed, variables=30, clauses=200, lengths=(2,), hard=0, weights=weights))
        solve_as_a_team("odd-cycle", case, random.Random(seed))
    assert sum(searched) >= 50
