"""What a worker process runs. It imports nothing heavy before its life is tied to its parent's."""

import ctypes
import os
import queue
import resource
import signal
import socket
import sys
import threading
from typing import Any, NoReturn

from satmax.workers.channel import Channel

_PR_SET_PDEATHSIG = 1
_PARENT_CHECK_SECONDS = 0.2


class Parent:
    """A worker's end of the conversation."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def send(self, message: object) -> None:
        self._channel.send(("message", message))

    def receive(self, seconds: float | None = None) -> list[Any]:
        """The messages that have come, after waiting up to `seconds` for the first."""
        try:
            first = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return []
        return [first, *(self._inbox.get() for _ in range(self._inbox.qsize()))]

    def _listen(self, parent: int) -> NoReturn:
        try:
            while not self._channel.ended and os.getppid() == parent:
                for message in self._channel.receive(_PARENT_CHECK_SECONDS):
                    self._inbox.put(message)
        except BaseException as failure:
            _fail(self._channel, failure)
        finally:
            os._exit(1)


def main(parent_id: int) -> NoReturn:
    """Standard input is the socket, and its first message is the function to call.

    If the parent dies, Linux kills the worker. Elsewhere the worker sees its socket close.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent_id:
        os._exit(1)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    channel = Channel(socket.socket(fileno=0))
    try:
        parent = Parent(channel)
        threading.Thread(target=parent._listen, args=(parent_id,), daemon=True).start()
        function, arguments = parent._inbox.get()
        function(parent, *arguments)
        channel.send(("finished", None))
    except BaseException as failure:
        _fail(channel, failure)
    finally:
        os._exit(0)


def _fail(channel: Channel, failure: BaseException) -> None:
    channel.send(("failed", f"{type(failure).__name__}: {failure}".removesuffix(": ")))
