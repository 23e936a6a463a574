"""A function in a process of its own, which can be killed.

The process is a fresh interpreter that never imports the host's main module. So it needs no main guard, and may be
started from any thread or from a daemonic `multiprocessing` worker.
"""

import os
import queue
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from satmax.base.errors import EngineError
from satmax.workers.channel import Channel

_BOOTSTRAP = "import sys; sys.path[:] = sys.argv[2:]; from satmax.workers.child import main; main(int(sys.argv[1]))"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CLOSE = object()


class Worker:
    """Calls the module-level `function(parent, *arguments)`, where `parent` is a `satmax.workers.child.Parent`.

    Leaving the `with` block kills and reaps the process. It prints nothing, and has its own process group, which a
    terminal's Ctrl-C does not reach.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise EngineError("a worker process needs a Python interpreter, and this program has none to start")
        self.finished = False  # The function returned, and all its messages were received.
        self._failure: str | None = None
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._outbox.put((function, arguments))
        started: queue.SimpleQueue[OSError | None] = queue.SimpleQueue()
        self._keeper = threading.Thread(target=self._keep, args=(started,), name="satmax-worker", daemon=True)
        self._keeper.start()
        if (error := started.get()) is not None:
            self._keeper.join()
            raise EngineError(f"a worker process could not start: {error}")
        self.pid = self._process.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, message: object) -> None:
        """Never blocks. The message is pickled later, so it must not change."""
        self._outbox.put(message)

    def receive(self, seconds: float = 0) -> list[Any]:
        """Waits up to `seconds` for messages. If the worker failed, raises EngineError once none is left."""
        messages = []
        for kind, content in self._channel.receive(seconds):
            if kind == "message":
                messages.append(content)
            elif kind == "failed":
                self._failure = f"failed with {content}"
            else:
                self.finished = True
        if not messages and not self.finished and (self._failure or self._channel.ended):
            raise EngineError(f"its worker process {self._failure or self._cause_of_death()}")
        return messages

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._channel.connection.shutdown(socket.SHUT_RDWR)
        self._outbox.put(_CLOSE)
        self._keeper.join()
        self._channel.connection.close()

    def _keep(self, started: "queue.SimpleQueue[OSError | None]") -> None:
        """Starts the process and writes to it. Linux kills the process when this thread ends, so it lasts as long."""
        try:
            self._start()
        except OSError as error:
            started.put(error)
            return
        started.put(None)
        while (message := self._outbox.get()) is not _CLOSE:
            try:
                self._channel.send(message)
            except OSError:
                continue  # The process is gone, and `receive` will say why.
            except Exception as error:
                self._failure = f"could not be sent its work: {error}"

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        self._channel = Channel(ours)
        with theirs:
            theirs.setblocking(True)
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOTSTRAP, str(os.getpid()), *map(str, sys.path)],
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | _ONE_THREAD,
                    process_group=0,
                )
            except OSError:
                ours.close()
                raise

    def _cause_of_death(self) -> str:
        self._process.kill()
        code = self._process.wait()
        if code >= 0:
            return f"exited with code {code}"
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
