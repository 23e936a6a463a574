"""GraphML and GML as Max-Cut formulas."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from satmax.formats.attributed_graph import AttributedGraph, edge_weights
from satmax.formats.document import Document, Request
from satmax.formats.edges import COUNTS_TWICE, Edges
from satmax.formats.gml import parse_gml
from satmax.formats.graphml import parse_graphml
from satmax.formats.source import Text


def read_graphml(text: Text, request: Request) -> Document:
    return _document(text, request, parse_graphml(text))


def read_gml(text: Text, request: Request) -> Document:
    return _document(text, request, parse_gml(text))


def _document(text: Text, request: Request, graph: AttributedGraph) -> Document:
    variables = {vertex: variable for variable, vertex in enumerate(graph.vertices, 1)}
    edges = Edges.of(
        [variables[vertex] for edge in graph.edges for vertex in (edge.source, edge.target)],
        edge_weights(text, request, graph.edges, graph.defaults),
        np.array([edge.line for edge in graph.edges], np.int64),
    )
    if graph.is_directed and edges.is_mirrored():
        text.warn(COUNTS_TWICE)
    names: Sequence[Hashable] = list(graph.vertices.values())
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in graph.vertices.values()):
        names = list(map(int, graph.vertices.values()))
    return edges.document(names)
