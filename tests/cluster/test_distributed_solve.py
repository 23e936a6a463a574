import logging
import signal
import socket
import threading

import psutil
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import CUBES
from satmax.cluster import connection, coordinator, distributed_solve
from satmax.cluster.plugin import BoardPlugin
from satmax.cluster.splitting import split_cube
from satmax.views.normal_form import normalise
from support.commands import PATIENCE, call, endless_problem, finish, launch, values, wait_until, write_problem
from support.engines import typed
from support.formulas import random_problem


@pytest.fixture
def tasks(monkeypatch):
    """Leaves all the work to the cluster, and lists the function of each task."""
    submitted, submit = [], connection.Connection.submit

    def recording(self, tag, function, *arguments):
        submitted.append(function.__name__)
        submit(self, tag, function, *arguments)

    monkeypatch.setattr(connection.Connection, "submit", recording)
    monkeypatch.setattr(CUBES, "warm_up_seconds", 0)
    monkeypatch.setattr(distributed_solve.ClusterSolve, "warm_up", lambda _: None)
    return submitted


def middling_formula():
    return random_problem(3, variables=40, clauses=400, lengths=(3,), hard=0, weights="small").formula()


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_brute_force(seed, cluster, tasks, monkeypatch):
    monkeypatch.setattr(CUBES, "per_slot", [1, 4, 3][seed % 3])
    monkeypatch.setattr(CUBES, "widest_split", 3)
    monkeypatch.setattr(CUBES, "patience_seconds", 0)
    monkeypatch.setattr(CUBES, "slots_per_search", 2 if seed % 6 == 5 else 8)
    problem = random_problem(seed, variables=12, clauses=70, lengths=(2, 3, 3), hard=seed // 6 / 7, messy=seed % 5 == 0)
    heard = []
    result = satmax.solve(
        problem.formula(),
        PATIENCE if seed % 8 < 4 else None,
        cluster=cluster.client,
        method=["core-guided", "auto", "branch-and-bound", "auto"][seed % 4],
        on_progress=heard.append,
    )
    problem.check(result, proved=True)
    assert not result.notes
    assert "split" in tasks or satmax.solve(problem.formula(), 0).status == "infeasible"
    assert problem.optimum is None or all(step.lower_bound <= problem.optimum for step in heard)


def test_a_cluster_within_this_process(tasks, monkeypatch):
    from distributed import Client

    monkeypatch.setattr("distributed.comm.inproc.global_manager._ip", "127.0.0.1")
    problem, local = random_problem(1, variables=12, clauses=70, hard=0), "127.0.0.1:0"
    with Client(processes=False, n_workers=1, dashboard_address=local, worker_dashboard_address=local) as client:
        result = satmax.solve(problem.formula(), PATIENCE, cluster=client)
    problem.check(result, proved=True)
    assert "split" in tasks and not result.notes


def test_a_killed_worker_loses_no_cube(cluster, tasks, monkeypatch):
    submit = connection.Connection.submit

    def killing(self, *arguments):
        submit(self, *arguments)
        if tasks.count("conquer") == 4 and len(cluster.workers) == 2:
            wait_until(
                lambda: all(
                    future.key in str(self.client.processing()) or future.done() for future in self.running.values()
                )
            )
            cluster.kill_worker()

    monkeypatch.setattr(connection.Connection, "submit", killing)
    result = satmax.solve(middling_formula(), PATIENCE, method="branch-and-bound", cluster=cluster.address)
    assert (len(cluster.workers), result.status) == (1, "optimal")
    assert result.cost == satmax.solve(middling_formula(), method="branch-and-bound").cost


def test_the_time_limit_leaves_no_task_and_no_thread(cluster):
    problem, threads = endless_problem(), set(threading.enumerate())
    result = satmax.solve(problem.formula(), 2, cluster=cluster.client, threads=1)
    assert result.lower_bound < result.cost == problem.cost(result.assignment)
    wait_until(lambda: not [thread for thread in set(threading.enumerate()) - threads if "satmax" in thread.name])


def ctrl_c_when(condition):
    pressed = []

    def on_progress(progress):
        if not pressed and condition(progress):
            pressed.append(True)
            raise KeyboardInterrupt

    return on_progress


def test_cubes_that_outlast_their_share_all_raise_the_bound(cluster, tasks, monkeypatch):
    monkeypatch.setattr(CUBES, "per_slot", 2)
    monkeypatch.setattr(CUBES, "search_share", 0)
    monkeypatch.setattr(CUBES, "patience_seconds", PATIENCE)
    monkeypatch.setattr(coordinator.Coordinator, "allowance", lambda *_: 0.1 * len(tasks))
    formula = random_problem(3, variables=150, clauses=1500, lengths=(3,), hard=0, weights="small").formula()
    cnf = normalise(formula).problem.cnf
    highest = max(bound for _, bound in split_cube(typed(cnf), (), 4, cnf.total + 1, Budget()))
    stop = ctrl_c_when(lambda progress: progress.lower_bound > highest)
    result = satmax.solve(formula, PATIENCE, method="branch-and-bound", cluster=cluster.client, on_progress=stop)
    assert result.notes == ()
    assert result.lower_bound > highest


def test_ctrl_c_gives_what_running_cubes_have_found(cluster, tasks):
    problem, stop = endless_problem(), ctrl_c_when(lambda progress: progress.cost is not None)
    result = satmax.solve(problem.formula(), cluster=cluster.client, on_progress=stop)
    assert (result.status, result.cost) == ("feasible", problem.cost(result.assignment))
    assert cluster.client.status == "running"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_client_leaves_nothing_and_never_listened(number, cluster, tmp_path):
    path = write_problem(endless_problem(), tmp_path / "f.wcnf")
    with launch("solve", path, "--cluster", cluster.address, "--threads", 1) as process:
        wait_until(lambda: cluster.busy_workers() == 2)
        assert not [link for link in psutil.Process(process.pid).net_connections() if link.status == "LISTEN"]
        assert cluster.leftovers()
        process.send_signal(number)
        finish(process)
    cluster.wait_until_clean()


def test_a_killed_client_does_not_disturb_another(cluster, tmp_path):
    from satmax.cluster.plugin import ask, open_board

    path, client = write_problem(endless_problem(), tmp_path / "f.wcnf"), cluster.client
    with open_board(client, formula := bytes(range(256)) * 2**14, PATIENCE) as name:
        with launch("solve", path, "--cluster", cluster.address, "--threads", 1):
            wait_until(cluster.busy_workers)
        wait_until(lambda: set(cluster.leftovers()) == {name, "satmax_board"})
        assert client.sync(ask, client, name, "get_formula")[0] == formula
    assert client.sync(ask, client, name, "get_formula") is None


def test_a_board_that_arrives_after_its_client_died_is_refused(cluster):

    with pytest.raises(ConnectionError, match="has left"):
        cluster.client.register_plugin(BoardPlugin("a dead client"))
    assert not cluster.leftovers(formulas=False)


def test_running_tasks_hear_a_cutoff_of_more_than_64_bits(cluster):
    from satmax.cluster.plugin import ask, open_board

    client = cluster.client
    with open_board(client, b"", PATIENCE) as name:
        assert not client.sync(ask, client, name, "take_news", cutoff=str(2**70))
        assert client.sync(ask, client, name, "give_news", news=(1, "5", b"1")) == str(2**70)
        assert [tuple(news) for news in client.sync(ask, client, name, "take_news", cutoff="7")] == [(1, "5", b"1")]


def test_a_scheduler_of_another_version_is_named(cluster, tasks, monkeypatch):
    monkeypatch.setattr("satmax.cluster.plugin.VERSION", "0.0")
    result = satmax.solve(middling_formula(), cluster=cluster.client)
    assert "the scheduler needs the client's version" in result.notes[0]


def test_a_killed_scheduler_leaves_the_best_so_far(doomed_cluster, tmp_path):
    path = write_problem(endless_problem(), tmp_path / "f.wcnf")
    with launch("solve", path, "--json", "--cluster", doomed_cluster.address, "--threads", 1) as process:
        wait_until(doomed_cluster.busy_workers)
        doomed_cluster.client.close()
        doomed_cluster.scheduler.kill()
        outcome = finish(process)
    assert outcome.json["cost"] == endless_problem().cost(values(outcome.json["assignment"]))
    assert (outcome.code, outcome.err) == (0, f"satmax: warning: {outcome.json['notes'][0]}\n")
    assert f"lost the connection to the Dask scheduler at {doomed_cluster.address}" in outcome.err


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(CUBES, "connect_seconds", 0.3)
    problem = random_problem(0, hard=0)
    path = write_problem(problem, tmp_path / "f.wcnf")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        solved = call("solve", path, "--json", "--cluster", address)
        batch = call("batch", path, "-o", tmp_path / "out", "--cluster", address)
    assert (solved.code, batch.code) == (0, 1)
    assert logging.getLogger("satmax").isEnabledFor(logging.CRITICAL)
    assert all(f"cannot reach the Dask scheduler at {address}" in outcome.err for outcome in (solved, batch))


def test_workers_of_another_version_are_named(cluster, tasks, monkeypatch):
    monkeypatch.setattr(connection, "VERSION", "0.0")
    result = satmax.solve(middling_formula(), cluster=cluster.client)
    assert result.status == "unknown"
    assert "install the same on both" in result.notes[0]


@pytest.mark.parametrize("given", ["", " ", 8786, True])
def test_only_an_address_or_a_client_names_a_cluster(given):
    with pytest.raises(satmax.InputError, match="address or"):
        satmax.solve(middling_formula(), cluster=given)


def test_a_method_that_proves_nothing_is_refused(cluster):
    with pytest.raises(satmax.MethodError, match="auto"):
        satmax.solve(middling_formula(), method="local-search", cluster=cluster.client)
