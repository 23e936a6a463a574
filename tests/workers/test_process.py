import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from satmax.base.errors import EngineError
from satmax.workers.process import Worker
from support import worker_jobs


def everything(worker):
    messages = []
    while not worker.finished:
        messages += worker.receive(0.05)
    return messages


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_large_messages_cross_and_nothing_is_left():
    before = threading.active_count(), psutil.Process().num_fds()
    with Worker(worker_jobs.echo, 2) as worker:
        worker.send(bytes(5_000_000))
        worker.send("second")
        assert everything(worker) == [bytes(5_000_000), "second"]
    assert not psutil.pid_exists(worker.pid)
    assert (threading.active_count(), psutil.Process().num_fds()) == before


def test_a_worker_outlives_the_thread_that_started_it():
    def start():
        worker = Worker(worker_jobs.echo, 2)
        worker.send(1)
        eventually(lambda: worker.receive(0.05))
        return worker

    with ThreadPoolExecutor(2) as pool:
        workers = [future.result() for future in [pool.submit(start), pool.submit(start)]]
    for worker in workers:
        with worker:
            worker.send(2)
            assert everything(worker) == [2]


def test_an_exception_is_reported_after_the_messages_before_it():
    heard = []
    with Worker(worker_jobs.fail) as worker, pytest.raises(EngineError, match=r"failed with MemoryError$"):
        while True:
            heard += worker.receive(0.05)
    assert heard == ["last words"]


def test_a_killed_worker_is_reported():
    with Worker(worker_jobs.tick) as worker, pytest.raises(EngineError, match="ended by signal 9"):
        os.kill(worker.pid, signal.SIGKILL)
        everything(worker)


def test_work_that_cannot_be_sent_or_started_is_reported(monkeypatch, tmp_path):
    with Worker(lambda parent: None) as worker, pytest.raises(EngineError, match="could not be sent"):
        everything(worker)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(EngineError, match="could not start"):
        Worker(worker_jobs.tick)


def test_half_a_message_does_not_block_the_parent():
    with Worker(worker_jobs.stall_in_a_message) as worker:
        eventually(lambda: worker.receive(0.05))
        assert worker.receive(0.05) == []


def test_writing_to_a_dead_worker_spares_a_host_that_dies_of_sigpipe():
    program = f"""
import os, signal, sys, time
sys.path[:] = {sys.path}
from satmax.workers.process import Worker
from support import worker_jobs
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
with Worker(worker_jobs.tick) as worker:
    worker.send(bytes(5_000_000))
    os.kill(worker.pid, signal.SIGKILL)
    worker.send("more")
    time.sleep(0.1)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 0


def echo_once():
    with Worker(worker_jobs.echo, 1) as worker:
        worker.send("hello")
        sys.exit(everything(worker) != ["hello"])


def test_a_daemonic_process_can_start_a_worker():
    daemon = multiprocessing.get_context("fork").Process(target=echo_once, daemon=True)
    daemon.start()
    daemon.join()
    assert daemon.exitcode == 0


HOST = """
import sys, time
sys.path[:] = {path}
from satmax.workers.process import Worker
from support import worker_jobs
worker = Worker(worker_jobs.tick)
while {state!r} != "starting" and not worker.receive(0.05):
    pass
try:
    print(worker.pid, flush=True)
    time.sleep(100)
except KeyboardInterrupt:
    worker.receive(0.1)
    worker.close()
"""


def start_host(state):
    command = [sys.executable, "-c", HOST.format(path=sys.path, state=state)]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.parametrize("state", ["starting", "running"])
def test_no_worker_survives_a_killed_parent(state):
    with start_host(state) as host:
        pid = int(host.stdout.readline())
        host.kill()
    eventually(lambda: is_gone(pid))


def test_ctrl_c_reaches_only_the_parent():
    with start_host("running") as host:
        pid = int(host.stdout.readline())
        os.killpg(host.pid, signal.SIGINT)
        assert host.communicate() == (b"", b"")
    assert host.returncode == 0 and is_gone(pid)
