"""Draws the gap between the cost and the bound as it closes."""

import io
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from satmax.base.errors import InputError
from satmax.base.output_file import open_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUFFIXES = (".png", ".svg", ".pdf")
_SIZE = (8, 4.5)
# Early answers can be far off. The view reaches at most this many times the final cost or gap beyond the last answer.
_MOST_EXCESS = 3


class Chart(NamedTuple):
    title: str
    subject: str
    is_maximised: bool
    points: list[tuple[float, Any, Any]]  # The seconds, the best answer or None, and the bound.


def check_plot(path: str | os.PathLike[str] | None) -> None:
    """Raises `InputError` if no picture can be made, or none of this kind."""
    from importlib.util import find_spec

    if find_spec("matplotlib") is None:
        raise InputError("plots need matplotlib: pip install matplotlib")
    if path is not None and not os.fspath(path).lower().endswith(_SUFFIXES):
        raise InputError(f"a plot's name must end in one of {', '.join(_SUFFIXES)}", os.fspath(path))


def plot_gap(chart: Chart, target: "str | os.PathLike[str] | Axes | None") -> "Axes":
    """See `Result.plot`."""
    if not isinstance(target, str | os.PathLike):
        check_plot(None)
        from matplotlib import pyplot

        return _draw(chart, target or pyplot.figure(figsize=_SIZE, layout="constrained").add_subplot())
    with saved_axes(target) as axes:
        return _draw(chart, axes)


@contextmanager
def saved_axes(path: str | os.PathLike[str]) -> Iterator["Axes"]:
    """Axes whose figure is written to the path when the block ends."""
    check_plot(path)
    from matplotlib.figure import Figure

    figure, picture = Figure(figsize=_SIZE, layout="constrained"), io.BytesIO()
    yield figure.add_subplot()
    figure.savefig(picture, format=os.fspath(path)[-3:].lower(), dpi=130)
    with open_output(path) as file:
        file.write(picture.getvalue())


def _draw(chart: Chart, axes: "Axes") -> "Axes":
    from matplotlib.ticker import FormatStrFormatter

    title, best_name, is_maximised, points = chart
    bound_name = "upper bound" if is_maximised else "lower bound"
    axes.set(title=title, xlabel="seconds", ylabel=best_name)
    if not points:
        return axes
    columns = zip(*points, strict=True)
    times, bests, bounds = ([math.nan if item is None else float(item) for item in column] for column in columns)
    axes.fill_between(times, bests, bounds, step="post", color="0.5", alpha=0.15, linewidth=0, label="gap")
    for heights, label in (bests, f"best {best_name}"), (bounds, f"proved {bound_name}"):
        axes.step(times, heights, where="post", label=label, marker="o", markevery=[-1])
    if not is_maximised and (reach := _MOST_EXCESS * max(abs(bests[-1]), bests[-1] - min(bounds))) > 0:
        top = min(axes.get_ylim()[1], bests[-1] + reach)
        axes.set_ylim(min(bounds) - 0.05 * (top - min(bounds)), top)
    if times[-1] > 20 * times[0] > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    axes.legend(loc="best")
    return axes
