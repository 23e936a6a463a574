"""Work on a thread of its own, so that the calling thread stays free for signals and callbacks."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_WAKE_SECONDS = 0.01


class Background(threading.Thread):
    """It does not keep the process alive, and what it raises is raised by `finish`."""

    def __init__(self, function: Callable[[], object]) -> None:
        super().__init__(name="satmax", daemon=True)
        self.failure: BaseException | None = None
        self._function: Callable[[], object] | None = function
        self.done = threading.Event()

    def run(self) -> None:
        function, self._function = self._function, None
        try:
            assert function is not None
            function()
        except BaseException as failure:
            self.failure = failure
        finally:
            self.done.set()

    def watch(self, is_over: Callable[[], bool], on_wake: Callable[[], object]) -> None:
        """Until it ends or `is_over`, calls `on_wake` about a hundred times a second."""
        while not self.done.wait(_WAKE_SECONDS) and not is_over():
            on_wake()

    def finish(self, seconds: float | None = None) -> None:
        """Waits at most so long for its end."""
        if self.ident is not None:  # It may have been `run` in place.
            self.join(seconds)
        if self.failure is not None:
            raise self.failure


@contextmanager
def repeating(function: Callable[[], object], seconds: float) -> Iterator[None]:
    """Within the block, another thread calls the function after each such pause."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(seconds):
            function()

    (thread := Background(repeat)).start()
    try:
        yield
    finally:
        ended.set()
        thread.finish()
