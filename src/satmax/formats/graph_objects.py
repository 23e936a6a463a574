"""Graphs in memory: networkx graphs, matrices, tables, dicts and lists of edges."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.formats.document import Document
from satmax.formats.edges import Edges, numbered


def read_graph_object(graph: Any, weight: str | None) -> Document:
    # A caller who holds such a graph has imported its library already.
    networkx, sparse, pandas = map(sys.modules.get, ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(graph, networkx.Graph):
        variables = {vertex: variable for variable, vertex in enumerate(graph, 1)}
        edges = list(graph.edges(data=True))
        ends = [variables[vertex] for edge in edges for vertex in edge[:2]]
        return Edges.of(ends, [edge[2].get(weight, 1) for edge in edges]).document(list(variables))
    if sparse and sparse.issparse(graph):
        entries = sparse.coo_array(graph, copy=True)
        entries.sum_duplicates()
        return _from_matrix(entries.shape, entries.coords, entries.data)
    if pandas and isinstance(graph, pandas.DataFrame):
        if list(graph.index) == list(graph.columns):
            return _from_array(graph.to_numpy())._replace(vertices=list(graph.index))
        return _from_edges(graph.itertuples(index=False))
    if isinstance(graph, np.ndarray):
        return _from_array(np.asarray(graph))
    if isinstance(graph, Mapping):
        if not all(isinstance(pair, tuple | frozenset) and len(pair) == 2 for pair in graph):
            raise InputError("a dict must map each pair (u, v) to its weight")
        return _from_edges((*pair, value) for pair, value in graph.items())
    if not isinstance(graph, Iterable) or isinstance(graph, bytes):
        raise InputError(f"expected a path, a networkx graph, a matrix or a list of edges, not {type(graph).__name__}")
    return _from_edges(graph)


def _from_array(array: Any) -> Document:
    if array.ndim == 2 and array.shape[0] != array.shape[1] and array.shape[1] in (2, 3):
        if array.dtype.kind == "f" and np.isfinite(array[:, :2]).all() and (array[:, :2] % 1 == 0).all():
            return _from_edges((int(row[0]), int(row[1]), *row[2:]) for row in array)
        return _from_edges(array.tolist())
    if array.shape in ((2, 2), (3, 3)) and not _looks_like_matrix(array):
        raise InputError(
            "a small square array that is not symmetric can be edges or a matrix; "
            "pass edges as a list of tuples, or a matrix as a SciPy sparse array"
        )
    places = np.nonzero(np.atleast_1d(array))
    return _from_matrix(array.shape, places, np.atleast_1d(array)[places])


def _looks_like_matrix(array: Any) -> bool:
    return array.dtype.kind in "biuf" and (np.array_equal(array, array.T) or not np.tril(array).any())


def _from_matrix(shape: tuple[int, ...], places: Any, values: Any) -> Document:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of the shape {shape}")
    if shape[0] > MAX_VARIABLE:
        raise InputError(f"the graph has more vertices than the limit of {MAX_VARIABLE:,}")
    notes: list[str] = []
    edges = Edges.of(np.column_stack(places) + 1, values.astype(np.uint8) if values.dtype == np.bool_ else values)
    return edges.from_matrix(notes.append).document(range(shape[0]))._replace(warnings=tuple(notes))


def _from_edges(edges: Iterable[Any]) -> Document:
    rows, labels, weights = list(edges), [], []
    for edge in rows:
        parts = tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes) else ()
        if len(parts) not in (2, 3):
            raise InputError(f"an edge must be (u, v) or (u, v, weight), not {edge!r:.60}; pass a matrix as an array")
        labels += [vertex.item() if isinstance(vertex, np.generic) else vertex for vertex in parts[:2]]
        given = parts[2] if parts[2:] else 1
        weights.append(given.get("weight", 1) if isinstance(given, Mapping) else given)
    square = 1 < len(rows) < 4 and all(type(row) is list and len(row) == len(rows) for row in rows)
    if square and all(row[i] == 0 and row == [other[i] for other in rows] for i, row in enumerate(rows)):
        raise InputError("these lists can be edges or a matrix; pass edges as tuples, or a matrix as a NumPy array")
    try:
        ends, vertices = numbered(labels)
    except TypeError as error:
        raise InputError(f"a vertex must be hashable ({error})") from None
    return Edges.of(ends, weights).document(vertices)
