"""What wraps every task on a Dask worker."""

import pickle
import threading
from typing import Any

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
    wanted, ended = Budget(), threading.Event()
    watcher = threading.Thread(target=_watch, args=(worker, worker.get_current_task(), wanted, ended), daemon=True)
    watcher.start()
    try:
        return function(wanted, *arguments)
    finally:
        ended.set()
        watcher.join()


def _watch(worker: Any, key: str, wanted: Budget, ended: threading.Event) -> None:
    while not ended.wait(_WATCH_SECONDS):
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed"):
            wanted.stop()
            return
