"""The line on a terminal that shows a solve's progress."""

import sys
import time
from typing import TYPE_CHECKING, Self

from satmax.base.text import cell_text

if TYPE_CHECKING:
    from rich.live import Live

    from satmax.formats.document import Document
    from satmax.problem.result import Progress

# A solve that ends sooner never loads Rich, which would double its time.
_DELAY_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


class LiveLine:
    """Shows nothing unless standard error is a terminal, and leaves nothing behind."""

    def __init__(self, started: float, time_limit: float | None, is_wanted: bool = True) -> None:
        self.document: Document | None = None
        self._started, self._time_limit = started, time_limit
        self._due = time.monotonic() + _DELAY_SECONDS if is_wanted and sys.stderr.isatty() else float("inf")
        self._latest: Progress | None = None
        self._live: Live | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live is not None:
            self._live.stop()

    def update(self, progress: "Progress | None") -> None:
        self._latest = progress or self._latest
        if time.monotonic() < self._due:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
        clock = f"{time.monotonic() - self._started:5.1f}"
        clock += " s" if self._time_limit is None else f" of {self._time_limit:g} s"
        line = Text.assemble((clock, "dim"), "  ", *self._state(), no_wrap=True, overflow="ellipsis")
        self._live.update(line, refresh=True)
        self._due = time.monotonic() + _REDRAW_SECONDS

    def _state(self) -> list[str | tuple[str, str]]:
        if self.document is None or self._latest is None:
            return ["reading" if self.document is None else "no assignment yet"]
        from satmax.api.inputs import Plain

        now = Plain(self.document.formula, self.document.maximised).standing(self._latest)
        best = ["no assignment yet"] if now.best is None else [f"{now.name} ", (cell_text(now.best), "bold")]
        return [*best, f"  {now.bound_name} ", (cell_text(now.bound), "bold"), (f"  {self._latest.engine}", "dim")]
