"""What wraps every task on a Dask worker."""

import pickle
from typing import Any

from satmax.base.background import repeating
from satmax.base.budget import Budget
from satmax.base.errors import EngineError
from satmax.base.version import VERSION

_WATCH_SECONDS = 0.02


def run_task(version: str, call: bytes) -> object:
    """Dask cannot interrupt a task. It only marks it as cancelled, also when its client dies, so that is watched."""
    from distributed import get_worker

    if version != VERSION:
        raise EngineError(f"a worker has satmax {VERSION} and the client {version}; install the same on both")
    function, arguments = pickle.loads(call)
    worker: Any = get_worker()
    wanted, key = Budget(), worker.get_current_task()

    def watch() -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed"):
            wanted.stop()

    with repeating(watch, _WATCH_SECONDS):
        return function(wanted, *arguments)
