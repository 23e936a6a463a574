"""A file's graph whose edges carry named attributes, one of which may be the weight."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satmax.formats.column_titles import DEFAULT_WEIGHT, named_weights
from satmax.formats.document import Document, Request
from satmax.formats.edge_columns import CELLS_JUDGED, Column, asking_for_option
from satmax.formats.edges import COUNTS_TWICE, Edges, no_such_attribute, numbered
from satmax.formats.numerals import plain_number
from satmax.formats.quoting import quoted
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed


class AttributedEdge(NamedTuple):
    source: str
    target: str
    attributes: dict[str, str]
    line: int


class AttributedGraph(NamedTuple):
    vertices: dict[str, str]  # The name of each id, in the file's order.
    edges: list[AttributedEdge]
    is_directed: bool
    defaults: Mapping[str, str]

    def document(self, text: Text, request: Request) -> Document:
        ends = numbered([vertex for edge in self.edges for vertex in (edge.source, edge.target)], [*self.vertices])[0]
        lines = np.array([edge.line for edge in self.edges], np.int64)
        edges = Edges.of(ends, edge_weights(text, request, self.edges, self.defaults), lines)
        if self.is_directed and edges.is_mirrored():
            text.warn(COUNTS_TWICE)
        are_numbers = all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in self.vertices.values())
        return edges.document([int(name) if are_numbers else name for name in self.vertices.values()])


def edge_weights(
    text: Text, request: Request, edges: list[AttributedEdge], defaults: Mapping[str, str]
) -> list[int | Fraction]:
    name = None if request.weight is None or not edges else _weight_name(text, request, edges, defaults)
    if name is None:
        return [1] * len(edges)
    words = ((edge.attributes.get(name, defaults.get(name, "1")), edge.line) for edge in text.watched(edges))
    return [plain_number(text, as_typed(word).strip(), line) for word, line in words]


def _weight_name(text: Text, request: Request, edges: list[AttributedEdge], defaults: Mapping[str, str]) -> str | None:
    """Unweighted graphs often carry other numbers, so none of those is taken unasked."""
    values = {name: [value] for name, value in defaults.items()}
    for edge in text.watched(edges):
        for name, value in edge.attributes.items():
            values.setdefault(name, []).append(value)
    names = list(values)
    named = [names[place] for place in named_weights(names, request.weight or DEFAULT_WEIGHT)]
    if not named and request.weight != DEFAULT_WEIGHT:
        raise text.error(no_such_attribute(request.weight))
    choices = named or [name for name in text.watched(names) if Column(name, values[name][:CELLS_JUDGED]).may_be_weight]
    is_gephi = request.format == "gml" and [name.lower() for name in choices] == ["value"]  # Its name for the weight.
    if len(named) == 1 or is_gephi:
        return choices[0]
    if choices:
        cause = f"the attribute {quoted(choices[0])} may or may not be the weight"
        raise asking_for_option(text, request.format, edges[0].line)(cause, choices)
    return None
