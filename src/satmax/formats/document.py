"""What a reader is asked for, and what it gives back."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from satmax.base.arrays import Indices
from satmax.problem.formula import Formula


class Request(NamedTuple):
    format: str
    stated: bool  # Whether the user or the file's suffix named the format, so that no doubt about it needs raising.
    options: frozenset[str]  # What followed the name, as in csv:no-header.
    nae: bool
    lines: bool


class Document(NamedTuple):
    """A reader fills in the first three fields, and `load` the rest."""

    formula: Formula
    vertices: Sequence[Hashable] | None = None  # For a graph, entry i names variable i + 1.
    lines: Indices | None = None  # If asked for, the line on which each clause starts, hard and soft together.
    format: str = ""
    name: str = ""
    warnings: tuple[str, ...] = ()
