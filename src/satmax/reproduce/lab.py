"""What an experiment is given: its settings, and ways to show tables, progress and plots."""

import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from satmax.base.output_file import open_output
from satmax.base.output_guard import Guard

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Item = TypeVar("_Item")
# Where the output is not a terminal, tables are not squeezed into 80 columns.
_WIDTH_IN_FILES = 120


def _console() -> Console:
    console = Console(highlight=False, markup=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_FILES
    return console


@dataclass
class Lab:
    seed: int = 0
    quick: bool = False  # Fewer or smaller instances: a few seconds in all.
    folder: Path | None = None  # The user's instances.
    plots: Path | None = None  # The folder to save plots in, if any are wanted.
    console: Console = field(default_factory=_console)

    def say(self, text: str) -> None:
        """Prints a paragraph."""
        self.console.print(text, end="\n\n")

    def table(self, title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> None:
        """Prints a table whose first column names the rows. Floats get four decimals, and None is a dash."""
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
        for index, column in enumerate(columns):
            table.add_column(Text(column), justify="right" if index else "left", overflow="fold")
        for row in rows:
            table.add_row(*(Text(_cell(value)) for value in row))
        self.console.print(title, style="bold")
        self.console.print(table)
        if note:
            self.console.print(note)
        self.console.print()

    def track(self, items: Collection[_Item], description: str) -> Iterable[_Item]:
        """The items, with a progress bar on standard error if that is a terminal. Use one at a time."""
        errors = Console(stderr=True)
        return track(
            items, description, total=len(items), console=errors, transient=True, disable=not errors.is_terminal
        )

    @contextmanager
    def plot(self, name: str, title: str, x_label: str, y_label: str) -> Iterator["Axes"]:
        """Axes to draw on, saved under a free name, with a legend of what has a label. Only if `plots` is set."""
        from matplotlib.figure import Figure

        assert self.plots is not None
        figure = Figure(figsize=(8, 4.5), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
        yield axes
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside right center", frameon=False)
        figure.savefig(picture := io.BytesIO(), format="png", dpi=130)
        with open_output(path := Guard().unnamed(str(self.plots / name), ".png")) as file:
            file.write(picture.getvalue())
        self.console.print(f"Saved {path}", soft_wrap=True)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.4f}" if isinstance(value, float) else str(value)
