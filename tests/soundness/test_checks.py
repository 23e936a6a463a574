"""The checks that run in every solve, each against a fault that is put in its way."""

import dataclasses
import pkgutil

import highspy
import numpy as np
import pytest

import satmax
from satmax.api.run import Run
from satmax.base.errors import ContradictionError, RewriteError, WitnessError
from satmax.engines.branch_and_bound import engine as branch_and_bound
from satmax.engines.mip import engine as mip
from satmax.engines.mip import root_relaxation
from satmax.generate import random_formula
from satmax.oracle.objective import Objective
from satmax.portfolio import auto
from satmax.portfolio.plan import Choice
from satmax.portfolio.settings import Settings
from satmax.problem.cnf import Cnf
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.program import new_highs
from satmax.search.board import Rewrite
from satmax.search.remote import run_remotely
from satmax.search.scheduler import Runner, Scheduler
from satmax.search.task import Task
from satmax.search.team import Team
from satmax.views.graph_reduction import GraphReduction
from satmax.views.normal_form import NormalForm
from soundness.cases import draw
from support import worker_jobs
from support.engines import board_of, drive, finish


def optimum(formula):
    result = satmax.solve(formula, method="branch-and-bound")
    assert result.status == "optimal"
    return result


def two_units():
    return Cnf.from_lists(2, [([1], 5), ([-1], 2), ([2], 1)])


LOSES_FALSE_FIRST = Rewrite("the form", lambda assignment: 0 if assignment[0] else None)


def test_a_rewrite_is_checked_when_it_is_declared():
    best = board_of(two_units())
    best.offer([False, True], "finder")
    with pytest.raises(RewriteError, match="the form lost a known assignment"):
        best.rely_on(LOSES_FALSE_FIRST, "prover")


@pytest.mark.parametrize("contribute", [lambda best: best.prove(1, "prover"), lambda best: best.fix([2], "prover")])
def test_a_rewrite_is_checked_before_anything_rests_on_it(contribute):
    best = board_of(two_units())
    best.rely_on(LOSES_FALSE_FIRST, "prover")
    best.offer([False, True], "finder")
    with pytest.raises(RewriteError):
        contribute(best)
    assert (best.bound, best.fixed) == (0, ())


@pytest.mark.parametrize("closer", ["bound", "assignment"])
def test_no_search_closes_on_a_rewrite_that_loses_the_answer(closer):
    best = board_of(two_units())
    best.rely_on(LOSES_FALSE_FIRST, "prover")
    best.prove(1, "prover")
    steps = [lambda: best.offer([False, True], "finder"), lambda: best.prove(5, "other")]
    first, last = steps if closer == "bound" else steps[::-1]
    first()
    with pytest.raises(ContradictionError, match="what prover proved cannot be trusted") as raised:
        last()
    assert not best.closed and not isinstance(raised.value, RewriteError)


def test_a_team_is_still_checked_after_one_member_has_failed():
    def lead(task):
        task.rely_on(LOSES_FALSE_FIRST)
        while not notes:
            yield
        task.offer([False, True])
        task.prove(1)

    def fail():
        raise MemoryError
        yield

    best, team, notes = board_of(two_units()), Team(2), []
    leader, helper = (Task("prover", best, team=team, member=member) for member in range(2))
    scheduler = Scheduler(notes)
    scheduler.add(Runner(leader, lead(leader)))
    scheduler.add(Runner(helper, fail()))
    finish(scheduler.run(Task("auto", best)))
    assert best.bound == 0 and "lost a known assignment" in notes[1]


def test_a_rewrite_may_lose_what_reaches_its_cutoff_but_not_raise_a_cost():
    assert LOSES_FALSE_FIRST._replace(cutoff=5).keeps([False, True], 5)
    assert not LOSES_FALSE_FIRST._replace(cutoff=6).keeps([False, True], 5)
    assert not Rewrite("the form", lambda assignment: 6).keeps([False, True], 5)


@pytest.fixture
def model_with_a_false_row(monkeypatch):
    def faulty(*arguments):
        model = IntegerModel(*arguments)
        return model.with_program(dataclasses.replace(model.program, lower=model.program.lower + 1000))

    monkeypatch.setattr(root_relaxation, "IntegerModel", faulty)


def test_auto_drops_an_engine_whose_model_loses_the_best_assignment(model_with_a_false_row, monkeypatch):
    formula = random_formula(45, 330, lengths=3, max_weight=5, seed=1)
    expected = optimum(formula)
    monkeypatch.setattr(auto, "plan", lambda cnf: [Choice("mip", 0.5, ""), Choice("branch-and-bound", 0.5, "")])
    result = satmax.solve(formula, threads=1, initial=expected.assignment)
    assert (result.status, result.cost) == ("optimal", expected.cost)
    assert [note.split(",")[0] for note in result.notes] == ["mip stopped: the integer model lost a known assignment"]


def test_an_engine_that_runs_alone_on_a_false_model_proves_nothing(model_with_a_false_row):
    formula = draw("covering", 1).formula()
    result = satmax.solve(formula, method="mip", initial=[True] * formula.variables)
    assert (result.status, result.lower_bound) == ("feasible", 0)
    assert "the integer model lost" in result.notes[0]


def _with_dearer_offset(simplify):
    def faulty(*arguments, **options):
        reduction = simplify(*arguments, **options)
        return dataclasses.replace(reduction, offset=reduction.offset + 10**6)

    return faulty


def _with_a_part_twice(split):
    return lambda *arguments: split(*arguments) * 2


@pytest.mark.parametrize(
    ("step", "spoil", "name"),
    [("simplify.simplify", _with_dearer_offset, "the preprocessor"), ("split.split", _with_a_part_twice, "the split")],
)
def test_auto_goes_on_without_a_faulty_step(step, spoil, name, monkeypatch):
    formula = random_formula(45, 330, lengths=3, max_weight=5, seed=1)
    expected = optimum(formula).cost
    monkeypatch.setattr(f"satmax.views.{step}", spoil(pkgutil.resolve_name(f"satmax.views.{step}")))
    result = satmax.solve(formula, threads=1)
    assert (result.status, result.cost) == ("optimal", expected)
    assert result.notes[0].startswith(name) and "went on without it" in result.notes[0]


@pytest.mark.parametrize("method", ["odd-cycle", "semidefinite"])
def test_graph_engines_check_their_reduced_graph(method, monkeypatch):
    formula = draw("clusters", 1).formula()
    start, reduce = satmax.solve(formula, threads=1).assignment, GraphReduction.__init__

    def faulty(self, *arguments):
        reduce(self, *arguments)
        self.gained -= 50 * self.scale

    monkeypatch.setattr(GraphReduction, "__init__", faulty)
    result = satmax.solve(formula, 60, method=method, initial=start)
    assert result.status == "feasible"
    assert "the reduced graph lost" in result.notes[0]


def test_a_false_symmetry_is_noticed(monkeypatch):
    formula = draw("covering", 1).formula()
    monkeypatch.setattr(branch_and_bound, "one_half", lambda cnf: np.array([1], np.int32))
    result = satmax.solve(formula, method="branch-and-bound", initial=[True] * formula.variables)
    assert result.status == "feasible" and "symmetry" in result.notes[0]


def test_the_normal_form_must_keep_the_start(monkeypatch):
    formula = draw("covering", 1).formula()
    monkeypatch.setattr(NormalForm, "project", lambda self, assignment: ~assignment)
    with pytest.raises(satmax.EngineError, match="the normal form lost"):
        satmax.solve(formula, initial=[True] * formula.variables)


def test_a_core_bound_above_the_best_cost_is_not_clamped(monkeypatch):
    formula, pay = draw("covering", 1).formula(), Objective.pay

    def overpay(self, core):
        pay(self, core)
        self.bound += 10**6

    monkeypatch.setattr(Objective, "pay", overpay)
    monkeypatch.setattr(Objective, "harden", lambda self, cutoff: None)
    with pytest.raises(ContradictionError, match="above the known cost"):
        satmax.solve(formula, method="core-guided", initial=[True] * formula.variables)


@pytest.mark.parametrize("contributed", [False, True])
def test_a_check_that_fails_in_a_worker_is_raised_in_its_parent(contributed):
    cnf = two_units()
    task = Task("remote", board_of(cnf))
    task.prove(int(contributed))
    with pytest.raises(ContradictionError, match="the form lost") as raised:
        list(run_remotely(task, worker_jobs.lose_an_assignment))
    assert isinstance(raised.value, RewriteError) != contributed


def test_the_witness_names_the_step_that_loses_it(monkeypatch):
    formula, harden = draw("covering", 1).formula(), Objective.harden
    best = optimum(formula)
    run = Run(formula, Settings(method="core-guided"), witness=best.assignment)
    run.best.lower_cutoff(best.cost + 1)

    def too_eager(self, cutoff):
        self.confine(list(self.weights), cutoff, "hardening")
        harden(self, cutoff)

    monkeypatch.setattr(Objective, "harden", too_eager)
    with pytest.raises(WitnessError, match="lost by hardening"):
        run.execute()


@pytest.mark.parametrize("method", ["core-guided", "formula-length"])
def test_the_witness_does_not_guide_the_search(method):
    formula = draw("covering", 1).formula()
    run = Run(formula, Settings(), witness=optimum(formula).assignment)
    plain = drive(method, run.best.problem, turn_seconds=np.inf)
    watched = drive(method, run.best.problem, turn_seconds=np.inf, witness=run.best.witness)
    assert plain.best.closed and plain.report.statistics == watched.report.statistics
    assert (plain.best.assignment == watched.best.assignment).all()


def test_an_option_that_highs_refuses_is_an_error():
    with pytest.raises(satmax.EngineError, match="HiGHS refused the option no_such_option"):
        new_highs(np.ones(1), no_such_option=True)


def test_the_faulty_highs_proves_nothing(monkeypatch):
    cnf = Run(draw("dense_graph", 1).formula(), Settings()).best.problem.cnf
    task = Task("mip", board_of(cnf))
    root = finish(root_relaxation.solve_root(task))
    monkeypatch.setattr(highspy.Highs, "version", lambda self: "1.14.0")
    with pytest.raises(satmax.EngineError, match="install another version"):
        mip._work(task, lambda next_step=0: None, root)
