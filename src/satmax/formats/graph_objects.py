"""Graphs in memory: networkx graphs, matrices, tables, dicts and lists of edges."""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.formats.column_titles import DEFAULT_WEIGHT, EXACT_ENDS, has_ends
from satmax.formats.document import Document
from satmax.formats.edges import COUNTS_TWICE, Edges, no_such_attribute, numbered, unweighted
from satmax.formats.table_objects import adjacency_of, edges_of_table, table_of_frame


def read_graph_object(graph: Any, weight: str | None) -> Document:
    document = _read(graph, weight)
    return unweighted(document) if weight is None else document


def _read(graph: Any, weight: str | None) -> Document:
    # A caller who holds such a graph has imported its library already.
    networkx, sparse, pandas = map(sys.modules.get, ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(graph, networkx.Graph):
        return _from_edges(graph.edges(data=True), weight, list(graph))
    if networkx and type(graph).__module__ == "networkx.classes.reportviews" and "Edge" in type(graph).__name__:
        return _from_edges(_edges_of_view(graph), weight, is_weighed=True)
    if sparse and sparse.issparse(graph):
        entries = sparse.coo_array(graph, copy=True)
        entries.sum_duplicates()
        return _from_matrix(entries.shape, entries.coords, entries.data)
    if pandas and isinstance(graph, pandas.DataFrame | pandas.Series):
        frame = graph.to_frame() if isinstance(graph, pandas.Series) else graph
        if (matrix := adjacency_of(frame)) is not None:
            return _from_array(matrix[1], is_matrix=matrix[0] != list(range(len(frame))))._replace(vertices=matrix[0])
        return _from_edges(edges_of_table(*table_of_frame(frame), weight), weight, is_weighed=True)
    if isinstance(graph, np.ndarray) and graph.dtype.names:
        columns = [graph[title].ravel().tolist() for title in graph.dtype.names]
        return _from_edges(edges_of_table(graph.dtype.names, columns, weight), weight, is_weighed=True)
    if isinstance(graph, np.ndarray):
        return _from_array(np.asarray(graph))
    if isinstance(graph, Mapping):
        is_nested = any(isinstance(value, Mapping) and not graph.keys().isdisjoint(value) for value in graph.values())
        if is_nested or not all(isinstance(pair, tuple | frozenset) and len(pair) == 2 for pair in graph):
            raise InputError(
                "a dict must map each pair (u, v) to its weight; networkx.Graph takes a dict of neighbours"
            )
        return _from_edges(((*pair, value) for pair, value in graph.items()), weight, is_weighed=True)
    if hasattr(graph, "to_pandas"):
        raise InputError(f"a {type(graph).__name__} of this kind lists its columns, not its rows; pass its to_pandas()")
    if not isinstance(graph, Iterable) or isinstance(graph, bytes):
        raise InputError(f"expected a path, a networkx graph, a matrix or a list of edges, not {type(graph).__name__}")
    return _from_rows(list(graph), weight)


def _edges_of_view(view: Any) -> Iterable[Any]:
    """Without a multigraph's keys, and with all attributes unless the view names one."""
    if callable(view):
        return list(view(data=True))
    if getattr(view, "_data", True) is False:
        return list(view._viewer(view._nbunch, data=True))
    return [(*edge[:2], 1 if edge[-1] is None else edge[-1]) for edge in view]


def _from_rows(rows: list[Any], weight: str | None) -> Document:
    if rows and all(isinstance(row, Mapping) for row in rows):
        titles = list(dict.fromkeys(title for row in rows for title in row))
        columns = [[row.get(title) for row in rows] for title in titles]
        return _from_edges(edges_of_table(titles, columns, weight), weight, is_weighed=True)
    fields = getattr(rows[0], "_fields", ()) if len(set(map(type, rows))) == 1 else ()
    if fields and not isinstance(rows[0][-1], Mapping):
        return _from_edges(edges_of_table(fields, list(zip(*rows, strict=True)), weight), weight, is_weighed=True)
    if rows and type(rows[0]) is list and has_ends([cell for cell in rows[0] if isinstance(cell, str)], EXACT_ENDS):
        raise InputError("the first list can be a header or an edge; pass a table as dicts, or edges as tuples")
    square = 1 < len(rows) < 4 and all(type(row) is list and len(row) == len(rows) for row in rows)
    if square and all(row[i] == 0 and row == [other[i] for other in rows] for i, row in enumerate(rows)):
        raise InputError("these lists can be edges or a matrix; pass edges as tuples, or a matrix as a NumPy array")
    return _from_edges(rows, weight)


def _from_array(array: Any, is_matrix: bool = False) -> Document:
    if array.ndim == 2 and array.shape[0] != array.shape[1] and array.shape[1] in (2, 3):
        if array.dtype.kind == "f" and np.isfinite(array[:, :2]).all() and (array[:, :2] % 1 == 0).all():
            return _from_edges(((int(row[0]), int(row[1]), *row[2:]) for row in array), is_weighed=True)
        return _from_edges(array.tolist())
    if array.shape in ((2, 2), (3, 3)) and not is_matrix and not _looks_like_matrix(array):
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


def _from_edges(
    edges: Iterable[Any],
    weight: str | None = DEFAULT_WEIGHT,
    vertices: Sequence[Any] | None = None,
    is_weighed: bool = False,
) -> Document:
    """With `is_weighed`, a third item is known to be no key of a multigraph."""
    labels, givens, notes = [], [], []
    for edge in edges:
        parts = tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes | Mapping) else ()
        if len(parts) == 4 and isinstance(parts[3], Mapping):
            parts = *parts[:2], parts[3]
        if len(parts) not in (2, 3) or (len(parts) == 3 and isinstance(edge, set | frozenset)):
            raise InputError(f"an edge must be (u, v) or (u, v, weight), not {edge!r:.60}; pass a matrix as an array")
        labels += [
            vertex.item() if isinstance(vertex, np.generic) and vertices is None else vertex for vertex in parts[:2]
        ]
        givens.append(parts[2] if parts[2:] and weight is not None else 1)
    attributes = [given for given in givens if isinstance(given, Mapping)]
    if attributes and weight != DEFAULT_WEIGHT and not any(weight in given for given in attributes):
        raise InputError(no_such_attribute(weight))
    weights = (
        [given.get(weight, 1) if isinstance(given, Mapping) else given for given in givens] if attributes else givens
    )
    try:
        ends, names = numbered(labels, vertices)
    except TypeError as error:
        raise InputError(f"a vertex must be hashable ({error})") from None
    if any(isinstance(name, float) and math.isnan(name) for name in names):
        raise InputError("a vertex is NaN, as an empty cell of a table is")
    if not is_weighed and not attributes and weights and _are_keys(ends, weights):
        advice = "pass the multigraph itself, or weights as (u, v, {'weight': w})"
        if any(weights):
            raise InputError(
                f"the third items count the parallel edges from 0, so they can be keys or weights; {advice}"
            )
        notes.append(f"every edge weighs 0; if these are a multigraph's keys, {advice}")
    found = Edges.of(ends, weights)
    return found.document(names)._replace(warnings=(*notes, *[COUNTS_TWICE] * found.is_mirrored()))


def _are_keys(ends: Any, thirds: list[Any]) -> bool:
    seen = Counter[frozenset[int]]()
    for index, third in enumerate(thirds):
        pair = frozenset(ends[2 * index : 2 * index + 2].tolist())
        if type(third) is not int or third != seen[pair]:
            return False
        seen[pair] += 1
    return True
