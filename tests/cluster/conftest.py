"""A real Dask scheduler and workers, each a process, on loopback."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from support.commands import PATIENCE, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []

    def start(self, workers):
        self.scheduler = self._spawn("dask_scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = self.folder / "scheduler.json"
        self.address = json.loads(
            wait_until(lambda: file.exists() and file.read_text().endswith("}") and file).read_text()
        )["address"]
        self.client = distributed.Client(self.address, timeout=PATIENCE, set_as_default=False)
        self.add_workers(workers)

    def add_workers(self, count):
        options = [self.address, "--no-nanny", "--nthreads", "1", "--memory-limit", "0"]
        self.workers += [self._spawn("dask_worker", *options) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == len(self.workers))

    def kill_worker(self):
        (worker := self.workers.pop(0)).kill()
        worker.wait()

    def busy_workers(self):
        """Counts the threads that are inside a task, whether or not the scheduler still knows of it."""
        return sum(self.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    def wait_until_clean(self, formulas=True):
        wait_until(lambda: not self.busy_workers() and not any(self.client.processing().values()))
        wait_until(lambda: not self.leftovers(formulas))

    def leftovers(self, formulas=True):
        """All that clients have put on the scheduler or the workers."""

        def on_scheduler(dask_scheduler):
            scheduler, extensions = dask_scheduler, dask_scheduler.extensions
            named = [*scheduler.plugins, *scheduler.worker_plugins, *scheduler.handlers, *scheduler.get_events()]
            return [
                *scheduler.tasks,
                *scheduler.task_metadata,
                *extensions["publish"].datasets,
                *extensions["queues"].queues,
                *extensions["variables"].variables,
                *extensions["events"]._events,
                *(name for name in named if "satmax" in name),
                *(name for name in scheduler.clients if "worker" in name),
            ]

        def on_worker(dask_worker):
            kept = getattr(sys.modules.get("satmax.cluster.cube_tasks"), "_formulas", ())
            return [*dask_worker.state.tasks, *dask_worker.data, *(kept if formulas else ())]

        on_workers = self.client.run(on_worker).values()
        return self.client.run_on_scheduler(on_scheduler) + [name for names in on_workers for name in names]

    def _spawn(self, module, *arguments):
        # Workers run in an empty folder, where the tests' relative paths lead nowhere.
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.{module}", *LOOPBACK, *arguments],
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder), "OPENBLAS_NUM_THREADS": "1"},
        )
        self.processes.append(process)
        return process


@contextmanager
def running_cluster(folder, workers):
    cluster = Cluster(folder)
    try:
        cluster.start(workers)
        yield cluster
        cluster.client.close()
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def lasting_cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("cluster"), 2) as cluster:
        yield cluster


@pytest.fixture
def cluster(lasting_cluster):
    """Two idle workers. A test may kill one."""
    lasting_cluster.add_workers(2 - len(lasting_cluster.workers))
    yield lasting_cluster
    lasting_cluster.wait_until_clean(formulas=False)  # Workers keep those for two seconds.


@pytest.fixture
def doomed_cluster(tmp_path_factory):
    """One worker, under a scheduler that a test may kill."""
    with running_cluster(tmp_path_factory.mktemp("cluster"), 1) as cluster:
        yield cluster
