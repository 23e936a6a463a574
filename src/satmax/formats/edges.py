"""A graph as a formula: each edge is a soft not-all-equal clause on its two ends, so the value is the cut."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices, Literals, Mask
from satmax.base.errors import InputError
from satmax.formats.document import Document, formula_of
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.problem.clauses import NAE, NEGATIVE, Clauses
from satmax.problem.formula import store_of
from satmax.problem.weights import Units, scaled_weights

COUNTS_TWICE = "every edge is listed in both directions, so it counts twice"


def no_such_attribute(weight: object) -> str:
    return f"no edge has the attribute {weight!r:.60}"


class Edges(NamedTuple):
    ends: Literals  # A row of two variables for each edge.
    weights: Units  # Magnitudes, in units of 1 / scale.
    negative: Mask
    scale: int
    lines: Indices | None = None

    @classmethod
    def of(cls, ends: Any, weights: Any, lines: Indices | None = None) -> "Edges":
        """From variables, in pairs or flat, and weights as `Formula.add_soft_clauses` takes them."""
        pairs = np.asarray(ends, np.int32).reshape(-1, 2)
        try:
            return cls(pairs, *scaled_weights(weights, len(pairs)), lines)
        except InputError as error:  # A graph has no hard edges to suggest.
            raise InputError(error.message.partition("; use add_hard")[0]) from None

    def select(self, chosen: Mask) -> "Edges":
        lines = None if self.lines is None else self.lines[chosen]
        return Edges(self.ends[chosen], self.weights[chosen], self.negative[chosen], self.scale, lines)

    def is_mirrored(self) -> bool:
        """Whether there are edges other than loops, and each is also listed backwards with the same weight."""
        first, second = self.ends.T
        up, down = first < second, first > second
        if not up.any() or np.count_nonzero(up) != np.count_nonzero(down) or first.sum() != second.sum():
            return False

        sizes = np.unique(self.weights, return_inverse=True)[1] if self.weights.dtype == object else self.weights

        def in_order(side: Mask, low: Literals, high: Literals) -> NDArray[np.uint64]:
            keys = np.array([part[side] for part in (low, high, sizes, self.negative)], np.uint64)
            ordered: NDArray[np.uint64] = keys[:, np.lexsort(keys)]
            return ordered

        return np.array_equal(in_order(up, first, second), in_order(down, second, first))

    def one_way(self) -> "Edges":
        return self.select(self.ends[:, 0] <= self.ends[:, 1])

    def from_matrix(self, warn: Callable[[str], object]) -> "Edges":
        """The graph whose adjacency matrix has these entries."""
        entries = self.select(self.weights != 0)
        if entries.is_mirrored():
            return entries.one_way()
        first, second = entries.ends.T
        if (first < second).any() and (first > second).any():
            warn("the matrix is neither symmetric nor triangular; entries (i, j) and (j, i) are read as two edges")
        return entries

    def document(self, vertices: Sequence[Hashable]) -> Document:
        flags = self.negative.astype(np.uint8) * np.uint8(NEGATIVE) | np.uint8(NAE)
        starts = np.arange(0, self.ends.size + 1, 2, dtype=np.int64)
        clauses = Clauses(np.ascontiguousarray(self.ends, np.int32).ravel(), starts, self.weights, flags)
        return Document(formula_of(clauses, self.scale, len(vertices)), vertices, self.lines)


def unweighted(document: Document) -> Document:
    """The same graph with every edge of weight 1."""
    assert document.vertices is not None
    edges = Edges.of(store_of(document.formula).clauses.literals, 1)
    return document._replace(formula=edges.document(document.vertices).formula)


def numbered(labels: Sequence[Any], known: Sequence[Any] | None = None) -> tuple[Literals, Sequence[Hashable]]:
    """The variable of each label, and the label of each variable: integers in order, others as they first appear.

    Vertices that are `known` keep their order.
    """
    vertices = list(dict.fromkeys(labels) if known is None else known)
    if known is None and all(type(vertex) is int for vertex in vertices):
        vertices.sort()
    variables = {vertex: variable for variable, vertex in enumerate(vertices, 1)}
    return np.fromiter(map(variables.__getitem__, labels), np.int32, len(labels)), vertices


def note_bare_edge(text: Text, line: int, *, is_last: bool) -> None:
    if is_last and not text.ends_line:
        raise text.error(f"the last edge has no weight, though others have: {CUT_OFF}", line)
    text.warn("this edge has no weight, though others have; it counts as 1", line)
