"""Max-Cut on a graph in any common form."""

import math
import os
import time
import warnings
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, cast

import numpy as np

from satmax.api.inputs import Plain
from satmax.api.reading import load
from satmax.api.solve import solve_problem
from satmax.base.budget import Budget
from satmax.base.errors import InputError, InputWarning, ReadStopped
from satmax.formats.column_titles import DEFAULT_WEIGHT
from satmax.formats.graph_objects import read_graph_object
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula
from satmax.problem.json_results import listed_vertices
from satmax.problem.result import Result, Standing, Status, recast, standing_of
from satmax.problem.stop_reason import StopReason

# So that a limit near 0 treats a small file like the same graph in memory.
_LEAST_READING_SECONDS = 0.2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cut(Result):
    """A `Result` for a graph: `value` is the weight of the cut, and no cut weighs more than `upper_bound`."""

    vertices: Sequence[Hashable]
    """The vertices under their own names. `assignment[i]` is the side of `vertices[i]`."""

    @cached_property
    def partition(self) -> tuple[set[Hashable], set[Hashable]] | None:
        """The vertices on the false side and those on the true side."""
        if self.assignment is None:
            return None
        return set(compress(self.vertices, ~self.assignment)), set(compress(self.vertices, self.assignment))

    def _own_fields(self) -> dict[str, Any]:
        return {"vertices": listed_vertices(self.vertices)}

    def _standing(self) -> Standing | None:
        return standing_of(self, "cut", is_maximised=True)

    def __repr__(self) -> str:
        return f"<Cut: {self.status}, value {self.value}, upper bound {self.upper_bound}, {self.seconds:.3g} s>"


def max_cut(
    graph: Any,
    time_limit: float | None = None,
    *,
    weight: str | None = DEFAULT_WEIGHT,
    format: str | None = None,
    **options: Any,
) -> Cut:
    """Splits the vertices in two so that the edges between the sides weigh the most, and bounds that weight.

    Weights may be negative. Parallel edges add up, and a loop is never cut.

    Examples:
        >>> max_cut([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)]).value
        5

    Args:
        graph: A path or open file; a networkx graph or a view of its edges; a square SciPy or NumPy adjacency matrix,
            whose vertices count from 0; a pandas DataFrame, which is read as the same CSV would be; edges as `(u, v)`
            or `(u, v, weight)`; or a dict from `(u, v)` to weight.
        time_limit: Seconds, reading included. Without it, the solve runs until it proves the optimum.
        weight: The edge attribute or the column that holds the weight. An edge without the attribute weighs 1, and
            with None every edge does. A name that no edge has is an error.
        format: A file's format, as `read` takes it.
        **options: As `solve` takes them, with `gap` and `target` about the cut and a `Cut` for `on_solution`.
            Variable i + 1 is the side of `vertices[i]`. `initial` may also be the
            set of vertices on one side, a `partition`, or a dict from vertices to sides.
    """
    started = time.monotonic()
    names = ("on_progress", "on_solution", "assumptions", "proof")
    passed_on = {name: options.pop(name) for name in names if name in options}
    initial = options.pop("initial", None)
    settings = Settings.of(time_limit, **options)
    budget = Budget(math.inf if time_limit is None else started + max(time_limit, _LEAST_READING_SECONDS))
    try:
        if isinstance(graph, str | os.PathLike) or hasattr(graph, "read"):
            document = load(graph, format=format, budget=budget, weight=weight)
        else:
            document = read_graph_object(graph, weight)
    except ReadStopped:
        return Cut(
            status=Status.UNKNOWN,
            method=settings.method,
            seconds=time.monotonic() - started,
            stop_reason=StopReason.TIME_LIMIT,
            notes=("the time limit ended while the file was being read",),
            vertices=(),
        )
    if (vertices := document.vertices) is None:
        kind = "QUBO or Ising model" if document.is_quadratic else "formula"
        raise InputError(f"the file holds a {kind} ({document.format}), not a graph; use read and solve", document.name)
    for message in document.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    initial = None if initial is None else _sides(initial, vertices)
    return cast(Cut, solve_problem(_Graph(document.formula, vertices), settings, started, initial, **passed_on))


class _Graph(Plain):
    def __init__(self, formula: Formula, vertices: Sequence[Hashable]) -> None:
        super().__init__(formula, "cut")
        self._vertices = vertices

    def read(self, result: Result) -> Cut:
        return recast(result, Cut, vertices=self._vertices)


def _sides(initial: Any, vertices: Sequence[Hashable]) -> Any:
    """What names vertices, as bools. Anything else is left for `solve`."""
    if isinstance(initial, Cut) and initial.partition is not None and set(initial.vertices) == set(vertices):
        initial = initial.partition
    if isinstance(initial, tuple | list) and len(initial) == 2 and all(isinstance(side, Set) for side in initial):
        chosen, named = initial[1], initial[0] | initial[1]
    elif isinstance(initial, Mapping):
        chosen, named = {vertex for vertex, side in initial.items() if side > 0}, initial.keys()
    elif isinstance(initial, Set) or (
        isinstance(initial, list | tuple) and any(isinstance(item, str | tuple) for item in initial)
    ):
        chosen = named = set(initial)
    else:
        return initial
    if strangers := named - set(vertices):
        if chosen is named and all(type(item) is int and 0 < abs(item) <= len(vertices) for item in named):
            return initial  # A set of literals.
        raise InputError(f"initial names {next(iter(strangers))!r:.60}, which is no vertex of the graph")
    return np.array([vertex in chosen for vertex in vertices], np.bool_)
