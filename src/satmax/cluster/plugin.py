"""What the scheduler holds for one solve: the formula, the best cost, and the workers' news for the client.

Dask's datasets and queues outlive a client that is killed. A plugin hears when its client leaves, and removes itself.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import SchedulerPlugin
from distributed.protocol.serialize import to_serialize

from satmax.base.version import VERSION

# The scheduler's handler, which serves all boards. Dask's messages take no integer above 64 bits, so costs are text
# and news is pickled.
_HANDLER = "satmax_board"


class BoardPlugin(SchedulerPlugin):
    """It lives on the scheduler, where `ask` calls its methods."""

    def __init__(self, client: str) -> None:
        self.name = f"satmax-{uuid.uuid4().hex}"
        self._client, self._version = client, VERSION
        self._formula: object = None
        self._cutoff: str | None = None
        self._news: list[object] = []

    async def start(self, scheduler: Any) -> None:
        if self._version != VERSION:
            raise ImportError(f"it has satmax {VERSION} and the client {self._version}")
        # The client may have died while the plugin was on its way, and then `remove_client` would never be called.
        if self._client not in scheduler.clients:
            raise ConnectionError("the client has left")

        def handle(board: str, method: str, arguments: dict[str, object]) -> object:
            plugin = scheduler.plugins.get(board)
            return None if plugin is None else getattr(plugin, method)(**arguments)

        self._scheduler = scheduler
        scheduler.handlers[_HANDLER] = handle

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            self.remove()

    def remove(self) -> None:
        self._scheduler.remove_plugin(self.name)
        if not any(isinstance(plugin, BoardPlugin) for plugin in self._scheduler.plugins.values()):
            del self._scheduler.handlers[_HANDLER]

    def put_formula(self, formula: object) -> None:
        self._formula = formula

    def get_formula(self) -> list[object]:
        """It goes out serialised, as it came in. Within one process, Dask unwraps that only in a list or a dict."""
        return [self._formula]

    def take_news(self, cutoff: str) -> list[object]:
        """For the client, which gives the best cost that it has checked."""
        news, self._news, self._cutoff = self._news, [], cutoff
        return news

    def give_news(self, news: object) -> str | None:
        """For a worker, which gets that cost."""
        if news is not None:
            self._news.append(news)
        return self._cutoff


async def ask(peer: Any, board: str, method: str, **arguments: object) -> Any:
    """Calls a method of the board, on the event loop of a client or a worker. Returns None if the board is gone."""
    if peer.scheduler is None:
        raise ConnectionError
    return await getattr(peer.scheduler, _HANDLER)(board=board, method=method, arguments=arguments)


@contextmanager
def open_board(client: Any, formula: bytes, seconds: float) -> Iterator[str]:
    """Gives the board's name. Raises ImportError if the scheduler lacks this version of satmax."""
    board = BoardPlugin(client.id)
    client.register_plugin(board)
    try:
        client.sync(ask, client, board.name, "put_formula", formula=to_serialize(formula))
        yield board.name
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.sync(ask, client, board.name, "remove", callback_timeout=seconds)
