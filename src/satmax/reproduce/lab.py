"""What an experiment is given: its settings, and ways to show tables, progress and plots."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from rich.console import Console
from rich.progress import track

from satmax.base.errors import InputError
from satmax.base.output_guard import Guard
from satmax.base.tables import table_text
from satmax.problem.plotting import check_plot, saved_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Item = TypeVar("_Item")
# Where the output is not a terminal, paragraphs are not wrapped at 80 columns.
_WIDTH_IN_FILES = 120


@dataclass
class Lab:
    seed: int = 0
    quick: bool = False  # Fewer or smaller instances: a few seconds in all.
    folder: str | None = None  # The user's instances.
    plots: str | None = None  # The folder to save plots in, if any are wanted.

    def run(self, experiment: str) -> None:
        if self.plots is not None:
            _prepare_plots(self.plots)
        import_module(f"satmax.reproduce.{experiment.replace('-', '_')}").run(self)

    def say(self, text: str) -> None:
        """Prints a paragraph."""
        console = Console(highlight=False, markup=False)
        console.width = console.width if console.is_terminal else _WIDTH_IN_FILES
        console.print(text, end="\n\n")

    def table(self, title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> None:
        """Prints a table whose first column names the rows. Floats get four decimals, and None is a dash."""
        text = table_text(columns, ([*map(_cell, row)] for row in rows), columns[1:], title)
        print(text, end="\n" if note else "\n\n", flush=True)
        if note:
            self.say(note)

    def track(self, items: Collection[_Item], description: str) -> Iterable[_Item]:
        """The items, with a progress bar on standard error if that is a terminal. Use one at a time."""
        errors = Console(stderr=True)
        return track(
            items, description, total=len(items), console=errors, transient=True, disable=not errors.is_terminal
        )

    @contextmanager
    def plot(self, name: str, title: str, x_label: str, y_label: str) -> Iterator["Axes"]:
        """Axes to draw on, saved under a free name, with a legend of what has a label. Only if `plots` is set."""
        assert self.plots is not None
        with saved_axes(path := Guard().unnamed(os.path.join(self.plots, name), ".png")) as axes:
            axes.set(title=title, xlabel=x_label, ylabel=y_label)
            axes.grid(alpha=0.3)
            yield axes
            if axes.get_legend_handles_labels()[0]:
                axes.figure.legend(loc="outside right center", frameon=False)
        print(f"Saved {os.path.normpath(path)}")


def _prepare_plots(directory: str) -> None:
    """Fails now rather than after the experiment."""
    check_plot(None)
    try:
        os.makedirs(directory, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory: {error.strerror}", directory) from error
    if not os.access(directory, os.W_OK):
        raise InputError("cannot write in this directory", directory)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.4f}" if isinstance(value, float) else str(value)
