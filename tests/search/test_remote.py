import os
import signal

import psutil
import pytest

from satmax.base.budget import Budget
from satmax.base.errors import EngineError
from satmax.problem.cnf import Cnf
from satmax.search.remote import run_remotely
from satmax.search.task import Task
from support import worker_jobs
from support.engines import board_of


def started(function):
    cnf = Cnf.from_lists(1, [([1], 5), ([-1], 2)])
    task = Task("remote", board_of(cnf), turn=Budget().within(0))
    turns = run_remotely(task, function)
    next(turns), next(turns)  # The first only announces that starting takes long.
    return task, turns


def test_news_passes_both_ways():
    task, turns = started(worker_jobs.improve_on_the_parent)
    task.best.offer([False], "other")
    task.best.fix([1], "other")
    for _ in turns:
        pass
    assert (task.best.cost, task.best.bound, task.best.fixed) == (2, 2, (1,))
    assert task.report.statistics == {"heard": 5}
    assert (task.report.bound, task.report.saved) == (2, 5 - 2)


def test_closing_reaps_the_worker():
    task, turns = started(worker_jobs.wait)
    pid = task.report.worker
    assert psutil.Process(pid).ppid() == os.getpid()
    turns.close()
    assert not psutil.pid_exists(pid) and task.report.worker is None


def test_a_worker_killed_between_turns_is_an_engine_error():
    task, turns = started(worker_jobs.wait)
    os.kill(task.report.worker, signal.SIGKILL)
    with pytest.raises(EngineError, match="worker process was ended by signal 9"):
        list(turns)
