"""Reaching a Dask scheduler, and saying clearly when that fails. satmax only connects: it never listens."""

import math
import pickle
import time
import uuid
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from satmax.base.parameters import CUBES
from satmax.base.version import VERSION
from satmax.cluster.task_wrapper import run_task
from satmax.portfolio.settings import Cluster

# A scheduler that is silent for this long counts as lost.
ANSWER_SECONDS = 30
_CLOSE_SECONDS = 1
_CENSUS_SECONDS = 0.5


class Connection:
    """Tasks on a cluster, each known by a tag. Dask places them, and runs again those of a worker that is lost."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.running: dict[Any, Any] = {}  # The future of each tag.
        self._slots, self._counted = 0, -math.inf

    def slots(self) -> int:
        """How many tasks the workers can run at once."""
        self._check()
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            self._slots = sum(self.client.nthreads(callback_timeout=ANSWER_SECONDS).values())
            self._counted = time.monotonic()
        return self._slots

    def submit(self, tag: Hashable, function: Callable[..., object], *arguments: object) -> None:
        """Calls `function(wanted, *arguments)` on a worker, where the Budget `wanted` ends if the task is cancelled."""
        import dask.config

        key = f"satmax-{function.__name__}-{uuid.uuid4().hex}"
        # As bytes, the call is opaque to Dask, and is loaded only after the versions were compared.
        call = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        # Dask advises scattering large data, but scattered data is lost with its worker.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
            self.running[tag] = self.client.submit(run_task, VERSION, call, key=key, pure=False)

    def cancel(self, tag: Hashable) -> None:
        self.running.pop(tag).release()

    def finished(self) -> list[tuple[Any, Any]]:
        """The tag and outcome of each task that ended since the last call. An outcome is a result or an exception."""
        self._check()
        done = {tag: future for tag, future in self.running.items() if future.done()}
        if any(future.cancelled() for future in done.values()):
            raise ConnectionError
        good = {tag: future for tag, future in done.items() if future.status == "finished"}
        outcomes = {tag: future.exception(ANSWER_SECONDS) for tag, future in done.items() if future.status == "error"}
        # A result that went down with its worker is computed again, and shows up in a later call.
        with suppress(TimeoutError):
            if good:
                results = self.client.sync(self.client.gather, list(good.values()), callback_timeout=ANSWER_SECONDS)
                outcomes.update(zip(good, results, strict=True))
        for tag in outcomes:
            self.cancel(tag)
        return list(outcomes.items())

    def _check(self) -> None:
        if self.client.status != "running":
            raise ConnectionError


@contextmanager
def connect(cluster: Cluster) -> Iterator[Connection]:
    """Turns the many ways in which Dask reports a lost scheduler into one ConnectionError.

    Tasks that still run are cancelled. A client made here is closed, and the caller's own stays open.
    """
    from distributed import Client

    client: Any = cluster
    if isinstance(cluster, str):
        try:
            client = Client(cluster, timeout=CUBES.connect_seconds, set_as_default=False)
        except Exception as error:
            reason = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"
            raise ConnectionError(f"cannot reach the Dask scheduler at {cluster} ({reason})") from error
    address = "" if client.scheduler is None else f" at {client.scheduler.address}"
    connection = Connection(client)
    try:
        yield connection
    except Exception as error:
        if _means_loss(error):
            raise ConnectionError(f"lost the connection to the Dask scheduler{address}") from error
        raise
    finally:
        for tag in list(connection.running):
            connection.cancel(tag)
        if client is not cluster:
            with suppress(OSError):
                client.close(timeout=_CLOSE_SECONDS)


def _means_loss(error: Exception) -> bool:
    from concurrent.futures import CancelledError

    from distributed.client import ClosedClientError
    from distributed.comm.core import CommClosedError

    return isinstance(error, ConnectionError | TimeoutError | CommClosedError | CancelledError | ClosedClientError)
