"""What a reader is asked for, and what it gives back."""

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from satmax.base.arrays import Indices
from satmax.formats.columns import Columns
from satmax.problem.clauses import HARD
from satmax.problem.formula import Formula, store_of
from satmax.problem.store import DEFINITION


class Request(NamedTuple):
    format: str
    stated: bool  # Whether the user or the file's suffix named the format, so that no doubt about it needs raising.
    options: frozenset[str]  # What followed the name, as in csv:no-header.
    nae: bool
    lines: bool
    weight: str | None = "weight"  # The column or attribute that holds an edge's weight, if any does.


class Document(NamedTuple):
    """`load` fills in the last three fields, and a reader the others."""

    formula: Formula
    vertices: Sequence[Hashable] | None = None  # For a graph, entry i names variable i + 1.
    lines: Indices | None = None  # If asked for, the line on which each clause starts, hard and soft together.
    row_lines: Indices | None = None  # The same for each row that the file states. It is 0 where it is not known.
    row_names: Sequence[str] | None = None  # If the file gives rows names.
    columns: Columns | None = None  # If the file gives variables names other than x1, x2, ...
    sense: Literal["min", "max"] | None = None  # Whether the file's objective is the cost or the value, if it has one.
    format: str = ""
    name: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def maximised(self) -> str | None:
        """The name of the value, if the file asks for the greatest."""
        return "cut" if self.vertices is not None else "value" if self.sense == "max" else None

    @property
    def is_linear(self) -> bool:
        """Whether the file states sums over named variables, where others have clauses over numbered ones."""
        return self.format in ("opb", "wbo", "mps", "lp")

    @property
    def is_quadratic(self) -> bool:
        return self.sense is not None and not self.is_linear

    def soft_lines(self) -> Indices:
        """The line of each soft clause, or 0 where it is not known. Lines must have been asked for."""
        assert self.lines is not None
        lines: Indices = self.lines[store_of(self.formula).clauses.flags & HARD == 0]
        return lines

    def hard_lines(self) -> Indices:
        """The line of each hard constraint. Lines must have been asked for."""
        assert self.lines is not None
        store, lines = store_of(self.formula), np.zeros(self.formula.hard_count, np.int64)
        lines[store.clause_places] = self.lines[store.clauses.flags & HARD != 0]
        if self.row_lines is not None:
            lines[store.row_places[store.row_places != DEFINITION]] = self.row_lines
        return lines
