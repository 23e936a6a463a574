"""A function in a process of its own, which can be killed.

The process is a fresh interpreter that never imports the host's main module. So it needs no main guard, and may be
started from any thread or from a daemonic `multiprocessing` worker. loky and Pebble refuse the last of these.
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
from multiprocessing import Pipe
from typing import Any, Self

from satmax.base.errors import EngineError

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
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._outbox.put((function, arguments))
        self._writer = threading.Thread(target=self._start_and_write, name="satmax-worker", daemon=True)
        self._writer.start()
        kind, content = self._inbox.get()
        if kind == "failed":
            self._writer.join()
            raise EngineError(f"a worker process could not start: {content}")
        self.pid = self._process.pid
        self._reader = threading.Thread(target=self._read, name="satmax-worker", daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, message: object) -> None:
        """Never blocks. The message is pickled later, so it must not change."""
        self._outbox.put(message)

    def receive(self, seconds: float = 0) -> list[Any]:
        """Waits up to `seconds` for messages. If the worker failed, raises EngineError once none is left."""
        messages: list[Any] = []
        with suppress(queue.Empty):
            while not self.finished and self._failure is None:
                kind, content = self._inbox.get(timeout=0 if messages else seconds)
                if kind == "message":
                    messages.append(content)
                elif kind == "finished":
                    self.finished = True
                else:
                    self._failure = content or self._cause_of_death()
        if not messages and self._failure is not None:
            raise EngineError(f"its worker process {self._failure}")
        return messages

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        # A fork of this process may hold the other end, which would keep both threads waiting.
        with suppress(OSError), socket.fromfd(self._connection.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as ours:
            ours.shutdown(socket.SHUT_RDWR)
        self._outbox.put(_CLOSE)
        self._writer.join()
        self._reader.join()
        self._connection.close()

    def _start_and_write(self) -> None:
        """Linux kills the process when the thread that started it ends, so this one lasts until `close`."""
        try:
            self._connection, theirs = Pipe()
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOTSTRAP, str(os.getpid()), *map(str, sys.path)],
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | _ONE_THREAD,
                    process_group=0,
                )
        except OSError as error:
            self._inbox.put(("failed", error))
            return
        self._inbox.put(("started", None))
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])  # A host program may have made it fatal.
        while (message := self._outbox.get()) is not _CLOSE:
            try:
                self._connection.send(message)
            except OSError:
                continue  # The process is gone, and `receive` will say why.
            except Exception as error:
                self._inbox.put(("failed", f"could not be sent its work: {error}"))

    def _read(self) -> None:
        """On a thread of its own, so that half a message from a stalled worker cannot block `receive`."""
        try:
            while True:
                self._inbox.put(self._connection.recv())
        except (EOFError, OSError):
            self._inbox.put(("failed", None))
        except Exception as error:
            self._inbox.put(("failed", f"sent what could not be read: {error}"))

    def _cause_of_death(self) -> str:
        self._process.kill()
        code = self._process.wait()
        if code >= 0:
            return f"exited with code {code}"
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
