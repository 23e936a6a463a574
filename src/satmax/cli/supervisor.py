"""Holds a command to its time limit and its signals, whatever the solve is doing.

Reading and solving happen on another thread. The main thread only waits, so it can answer while a pipe stalls, a
library loads or an engine overruns. This module loads before NumPy does.
"""

import math
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Self, cast

from satmax.base.background import Background

if TYPE_CHECKING:
    from satmax.api.run_choice import AnyRun
    from satmax.problem.result import Progress, Result

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# A signal may land on another thread, where it cannot end the main thread's wait.
_WAKE_SECONDS = 0.04
# How long past the time limit a solve may take to return by itself.
_GRACE_SECONDS = 0.12
# Starting up can use the grace. A small file is then still read and answered, until this long past the limit.
_STARTING_SECONDS, _LATEST_SECONDS = 0.25, 0.25


class Supervisor:
    """Inside its `with` block, SIGINT and SIGTERM stop the solve and cannot cut the printing of the answer short."""

    def __init__(self) -> None:
        self.signalled = False
        self._run: AnyRun | None = None
        self._result: Result | None = None
        # None only wakes the main thread. A SimpleQueue is safe to use from a signal handler.
        self._events: SimpleQueue[Progress | Result | None] = SimpleQueue()

    def __enter__(self) -> Self:
        self._handlers = {number: signal.signal(number, self._hear) for number in _SIGNALS}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def solve(
        self,
        prepare: Callable[[], "AnyRun"],
        deadline: float,
        on_wake: Callable[["Progress | None"], None],
        on_solution: Callable[["Result"], None] | None = None,
        *,
        hurry: bool = False,
        is_small: bool = True,
    ) -> "Result | None":
        """The result of the run that `prepare` makes, or None if the end came before it was made.

        `on_wake` hears every improvement in order, and None between them. With `hurry`, a signal gets its answer
        without any wait for the engines. Only for input that `is_small` is a late start worth any further wait.
        """
        (thread := Background(partial(self._work, prepare, on_solution is not None))).start()
        answered_by = time.monotonic() + _STARTING_SECONDS * is_small
        give_up = min(max(deadline + _GRACE_SECONDS, answered_by), deadline + _LATEST_SECONDS)
        while (left := give_up - time.monotonic()) > 0:
            finished = self._result is not None or thread.failure is not None
            event = None
            with suppress(Empty):
                event = self._events.get(not finished, min(left, _WAKE_SECONDS))
            if finished and event is None:
                break
            if on_solution is not None and not isinstance(event, tuple | None):
                on_solution(event)
            else:
                on_wake(cast("Progress | None", event))
            if self.signalled:
                give_up = min(give_up, -math.inf if hurry else time.monotonic() + _GRACE_SECONDS)
                if self._run is not None:
                    self._run.stop()
        thread.finish(0)
        if self._result is not None or self._run is None:
            return self._result
        self._run.stop()
        return self._run.result()

    def _work(self, prepare: Callable[[], "AnyRun"], has_solutions: bool) -> None:
        self._run = prepare()
        self._result = self._run.execute(self._events.put, None, self._events.put if has_solutions else None)
        self._events.put(None)

    def _hear(self, *_: object) -> None:
        self.signalled = True
        self._events.put(None)
