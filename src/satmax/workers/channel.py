"""Pickled messages between a worker and its parent, over a socket that only they hold."""

import pickle
import selectors
import socket
import threading
from typing import Any

_LENGTH_BYTES = 8
_CHUNK_BYTES = 1 << 18
# A host program may have made SIGPIPE fatal.
_SEND_FLAGS = getattr(socket, "MSG_NOSIGNAL", 0)


class Channel:
    """Any thread may send, and one may receive. Half a message never blocks it, since the sender may be slow."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(True)
        self.connection = connection
        self.ended = False
        self._buffer = bytearray()
        self._sending = threading.Lock()
        self._selector = selectors.PollSelector()
        self._selector.register(connection, selectors.EVENT_READ)

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with self._sending:
            self.connection.sendall(len(data).to_bytes(_LENGTH_BYTES), _SEND_FLAGS)
            self.connection.sendall(data, _SEND_FLAGS)

    def receive(self, seconds: float) -> list[Any]:
        """Waits up to `seconds` for data, and returns the messages that it completes."""
        while not self.ended and self._selector.select(seconds):
            try:
                chunk = self.connection.recv(_CHUNK_BYTES)
            except ConnectionError:
                chunk = b""
            self.ended, seconds = not chunk, 0
            self._buffer += chunk
        messages = []
        while len(self._buffer) >= (end := _LENGTH_BYTES + int.from_bytes(self._buffer[:_LENGTH_BYTES])):
            messages.append(pickle.loads(self._buffer[_LENGTH_BYTES:end]))
            del self._buffer[:end]
        return messages
