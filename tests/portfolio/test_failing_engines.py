"""Engines that fail, and callers that are unusual."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import satmax
from satmax.base import machine
from satmax.base.errors import ContradictionError
from satmax.generate import random_formula
from satmax.portfolio import auto
from satmax.portfolio.methods import METHODS, Method
from satmax.portfolio.plan import Choice
from satmax.search.engine import engine


def easy():
    return random_formula(45, 330, lengths=3, max_weight=5, seed=1)


def endless():
    return random_formula(300, 4000, lengths=3, seed=1)


def cost_of_easy():
    return satmax.solve(easy(), threads=1).cost


@pytest.fixture
def beside(monkeypatch):
    """Makes `auto` run a given engine first, then branch and bound."""

    def install(run):
        monkeypatch.setitem(sys.modules, "satmax.faulty", types.SimpleNamespace(run=engine()(run)))
        monkeypatch.setitem(METHODS, "faulty", Method("faulty", "faulty", "exact", ""))
        monkeypatch.setattr(auto, "plan", lambda cnf: [Choice("faulty", 0.5, ""), Choice("branch-and-bound", 0.5, "")])

    return install


@pytest.mark.parametrize(("error", "words"), [(MemoryError(), "ran out of memory"), (KeyError("x"), "KeyError")])
def test_the_others_go_on_when_an_engine_fails(beside, error, words):
    def run(task):
        raise error
        yield

    expected = cost_of_easy()
    beside(run)
    result = satmax.solve(easy(), threads=1)
    assert (result.status, result.cost) == ("optimal", expected)
    assert len(result.notes) == 1
    assert words in result.notes[0]


def test_running_out_of_memory_between_engines_keeps_the_answer(monkeypatch):
    def exhaust(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr("satmax.views.simplify.simplify", exhaust)
    result = satmax.solve(easy(), threads=1)
    assert result.status == "feasible"
    assert result.notes == ("auto stopped: it ran out of memory",)


def test_a_false_bound_is_never_returned(beside):
    def run(task):
        task.prove(task.best.cutoff + 1)
        yield

    beside(run)
    with pytest.raises(ContradictionError):
        satmax.solve(easy(), threads=1)


def test_the_memory_limit_stops_the_hungriest_engine(beside):
    def run(task):
        hoard = np.ones(300 * 2**20, np.uint8)
        while len(hoard):
            yield

    expected = cost_of_easy()
    beside(run)
    result = satmax.solve(easy(), threads=1, memory_limit=machine.resident_bytes() + 150 * 2**20)
    assert (result.status, result.cost) == ("optimal", expected)
    assert result.notes == ("faulty stopped: the solve went above its memory limit",)


def test_an_exception_in_on_progress_stops_the_solve_and_propagates():
    def refuse(progress):
        raise LookupError(threading.current_thread().name)

    with pytest.raises(LookupError, match=threading.current_thread().name):
        satmax.solve(endless(), on_progress=refuse)


def test_progress_only_improves_and_ends_at_the_result():
    seen = []
    result = satmax.solve(easy(), on_progress=seen.append)
    assert tuple(seen) == result.history
    assert [step.cost for step in seen] == sorted((step.cost for step in seen), reverse=True)
    assert [step.lower_bound for step in seen] == sorted(step.lower_bound for step in seen)
    assert seen[-1].cost == seen[-1].lower_bound == result.cost


def test_ctrl_c_returns_the_best_so_far_and_leaves_nothing_behind():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGCHLD)]
    children, pressed = psutil.Process().children(), []

    def press(progress):
        if not pressed:
            pressed.append(progress)
            os.kill(os.getpid(), signal.SIGINT)

    result = satmax.solve(endless(), threads=3, on_progress=press)
    assert result.status == "feasible"
    assert result.cost <= pressed[0].cost
    for thread in threading.enumerate():
        if thread.name == "satmax":
            thread.join(30)
            assert not thread.is_alive()
    assert psutil.Process().children() == children
    assert handlers == [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGCHLD)]


def test_solves_run_at_once_over_one_formula():
    formula = easy()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: satmax.solve(formula, seed=seed), range(4)))
    assert {(result.status, result.cost) for result in results} == {("optimal", cost_of_easy())}


def test_a_daemonic_worker_solves_and_results_pickle():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(satmax.solve, (easy(),), {"method": "mip", "time_limit": 1})
    assert result.lower_bound <= cost_of_easy()
    assert not result.notes
    assert pickle.loads(pickle.dumps(result)).model == result.model


def test_a_script_may_end_while_a_solve_runs(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import threading, satmax, satmax.generate\n"
        "formula, started = satmax.generate.random_formula(300, 4000, lengths=3), threading.Event()\n"
        "options = {'on_progress': lambda step: step.engine != 'johnson' and started.set()}\n"
        "threading.Thread(target=satmax.solve, args=[formula], kwargs=options, daemon=True).start()\n"
        "started.wait()\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


@pytest.mark.parametrize(
    ("files", "processors"),
    [
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "250000 100000"}, 3),
        ({"jobs/cpu.max": "50000 100000", "jobs/one/cpu.max": "max 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_container_quotas_limit_the_processors(tmp_path, monkeypatch, files, processors):
    for name, text in {**files, "own": "0::/jobs/one"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(8), raising=False)
    assert machine.allowed_processors() == processors
