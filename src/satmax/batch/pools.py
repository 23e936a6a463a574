"""Where the files of a batch are solved: in processes on this machine, or on a Dask cluster."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from queue import Empty, SimpleQueue

from satmax.base.budget import Budget
from satmax.base.errors import EngineError
from satmax.batch.job import BAD_FILE, FAILED, Job, Record, solve_file
from satmax.cluster.connection import Connection, connect
from satmax.portfolio.settings import Cluster
from satmax.workers.child import Parent
from satmax.workers.process import Worker

_WAKE_SECONDS = 0.05
_CLUSTER_TICK_SECONDS = 0.005
# A worker that is this far past twice the time limit has hung. It is generous, since the machine may be swapping.
_HUNG_SECONDS = 30
# Each slot has its next file at hand, so that none waits for the client.
_JOBS_PER_SLOT = 2


@contextmanager
def open_pool(jobs: int | None, cluster: "Cluster | None") -> Iterator["_LocalPool | _ClusterPool"]:
    """Leaving the block ends all work that is still going on.

    A pool's `capacity` is how many jobs it should hold at once, which is 0 while a cluster has no workers. `finished`
    waits briefly, and returns the jobs that have ended.
    """
    if cluster is not None:
        with connect(cluster) as connection:
            yield _ClusterPool(connection, jobs)
        return
    with closing(_LocalPool(jobs or 1)) as pool:
        yield pool


class _LocalPool:
    """Each worker has a thread that feeds it. A worker solves file after file, and is replaced if it dies."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[Job | None] = SimpleQueue()
        self._ended: SimpleQueue[tuple[Job, Record]] = SimpleQueue()
        self._closing = False

    def capacity(self) -> int:
        return self._size * _JOBS_PER_SLOT

    def submit(self, job: Job) -> None:
        self._waiting.put(job)
        if len(self._threads) < self._size:
            thread = threading.Thread(target=self._feed, name="satmax-batch", daemon=True)
            thread.start()
            self._threads.append(thread)

    def finished(self) -> list[tuple[Job, Record]]:
        try:
            return [self._ended.get(timeout=_WAKE_SECONDS)]
        except Empty:
            return []

    def close(self) -> None:
        self._closing = True
        for _ in range(self._size):
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _feed(self) -> None:
        # A worker may be killed through no fault of its file, so a file fails only when a second one dies on it.
        job, retried = self._waiting.get(), None
        while job is not None and not self._closing:
            try:
                with Worker(_serve) as worker:
                    while job is not None and (record := self._solve(worker, job)) is not None:
                        self._ended.put((job, record))
                        job = self._waiting.get()
            except Exception as error:
                if job is not None and (job is retried or not isinstance(error, EngineError)):
                    self._ended.put((job, job.failure(FAILED, error)))
                    job = self._waiting.get()
                else:
                    retried = job

    def _solve(self, worker: Worker, job: Job) -> Record | None:
        """None if the pool closes first."""
        seconds = job.settings.time_limit
        limit = Budget().timed(math.inf if seconds is None else 2 * seconds + _HUNG_SECONDS)
        worker.send(job)
        while not self._closing:
            records: list[Record] = worker.receive(_WAKE_SECONDS)
            if records:
                return records[0]
            if limit.expired():
                raise TimeoutError("its worker process ran far past the time limit, and was killed")
        return None


def _serve(parent: Parent) -> None:
    while True:
        for job in parent.receive():
            parent.send(solve_file(Budget(), job))


class _ClusterPool:
    """Each task carries its file's bytes, so workers need no shared disk."""

    def __init__(self, connection: Connection, jobs: int | None) -> None:
        self._connection, self._jobs = connection, jobs
        self._unreadable: list[tuple[Job, Record]] = []

    def capacity(self) -> int:
        capacity = self._connection.slots() * _JOBS_PER_SLOT
        return min(capacity, self._jobs or capacity)

    def submit(self, job: Job) -> None:
        try:
            with open(job.file, "rb") as file:
                content = file.read()
        except OSError as error:
            self._unreadable.append((job._replace(sha256=None), job.failure(BAD_FILE, f"{job.file}: {error.strerror}")))
        else:
            self._connection.submit(job, solve_file, job, content)

    def finished(self) -> list[tuple[Job, Record]]:
        ended, self._unreadable = self._unreadable, []
        for job, outcome in self._connection.finished():
            if isinstance(outcome, BaseException):
                outcome = job.failure(FAILED, f"{type(outcome).__name__}: {outcome}")
            ended.append((job, outcome))
        if not ended:
            time.sleep(_CLUSTER_TICK_SECONDS)
        return ended
