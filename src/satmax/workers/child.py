"""What a worker process runs. It imports nothing heavy before its life is tied to its parent's."""

import ctypes
import os
import resource
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from typing import Any, NoReturn

_PR_SET_PDEATHSIG = 1
_PARENT_CHECK_SECONDS = 0.2


class Parent:
    """A worker's end of the connection, for one thread at a time."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def send(self, message: object) -> None:
        self._connection.send(("message", message))

    def receive(self) -> list[Any]:
        """Waits for the next message. It comes in a list, as those of `Worker.receive` do."""
        return [self._connection.recv()]


def main(parent_id: int) -> NoReturn:
    """Standard input is the socket, and its first message is the function to call.

    If the parent dies, Linux kills the worker. Elsewhere a thread notices, and also if it died before this call.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    threading.Thread(target=_exit_after, args=(parent_id,), daemon=True).start()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    connection = Connection(0)
    try:
        function, arguments = connection.recv()
        function(Parent(connection), *arguments)
        connection.send(("finished", None))
    except BaseException as failure:
        connection.send(("failed", f"failed with {type(failure).__name__}: {failure}".removesuffix(": ")))
    finally:
        os._exit(0)


def _exit_after(parent_id: int) -> NoReturn:
    while os.getppid() == parent_id:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
