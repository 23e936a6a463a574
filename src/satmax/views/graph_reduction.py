"""Reductions that keep a graph's heaviest cut, and their way back.

An edge that weighs as much as all others at one of its ends is contracted, which removes every vertex of degree 2 or
less. A vertex of degree 3 gives way to a triangle. What is left falls into biconnected components, whose cuts are
independent.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices, Mask
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.base.work import spend
from satmax.kernels._graph_reduction import Elimination, grow_forest, label_blocks
from satmax.views.quadratic import CutProblem

_EXACT_BITS = 51


class Graph(NamedTuple):
    """Edges with `tails < heads`, each once, with nonzero integer weights."""

    vertices: int
    tails: Indices
    heads: Indices
    weights: Indices

    @classmethod
    def merging(cls, vertices: int, tails: Indices, heads: Indices, weights: Indices) -> "Graph":
        """From any edges. Parallel ones add up, and loops go."""
        keys, edge_of = np.unique(np.minimum(tails, heads) * vertices + np.maximum(tails, heads), return_inverse=True)
        sums = np.zeros(len(keys), np.int64)
        np.add.at(sums, edge_of, weights * (tails != heads))
        tails, heads = np.divmod(keys[sums != 0], vertices)
        return cls(vertices, tails, heads, sums[sums != 0])

    def crossing(self, sides: Mask) -> Mask:
        crossing: Mask = sides[self.tails] != sides[self.heads]
        return crossing

    def cut(self, sides: Mask) -> int:
        return int(self.weights @ self.crossing(sides))

    def forest(self, to_cut: Mask, order: Indices) -> tuple[Indices, Mask]:
        """Each vertex's component and side, once the edges in `order` follow `to_cut` where they still can."""
        return grow_forest(self.vertices, self.tails, self.heads, to_cut, order)

    def recombined(self, one: Mask, other: Mask) -> Mask:
        """The edges of a cut at least as heavy as these two, by partition crossover (Whitley, Hains and Howe 2009).

        The vertices on which they disagree form clusters that share no edge, so each takes the better of the two.
        """
        differs = one != other
        if not len(border := np.flatnonzero(differs)):
            return one
        spend(40_000 + 25 * len(one))
        moves = self.forest(differs, np.arange(len(differs)))[1]
        if 2 * np.count_nonzero(moves) > self.vertices:  # The smaller side falls into more clusters.
            moves = ~moves
        clusters = self.forest(differs, np.flatnonzero(~differs))[0]
        owners = clusters[np.where(moves[self.tails[border]], self.tails[border], self.heads[border])]
        gains = np.zeros(self.vertices, np.int64)
        np.add.at(gains, owners, np.where(other[border], 1, -1) * self.weights[border])
        crossing = one.copy()
        crossing[border] ^= gains[owners] >= 0
        return crossing

    def grain(self) -> int:
        """A divisor of every cut, which is the sum of one side's degrees less twice the weight within that side."""
        degrees = np.zeros(self.vertices, np.int64)
        np.add.at(degrees, np.concatenate([self.tails, self.heads]), np.tile(self.weights, 2))
        return math.gcd(int(np.gcd.reduce(degrees)), 2 * int(np.gcd.reduce(self.weights))) or 1


class GraphReduction:
    """A cut of weight c in `graph` restores to one of at least `(c + gained) / scale`, with equality for the heaviest.

    Vertices keep their numbers, and those that were removed have no edge.
    """

    def __init__(self, problem: CutProblem | Graph, budget: Budget, witness: Mask | None = None) -> None:
        """If the budget expires, the graph is merely less reduced. `witness` has the sides of one (witness.py)."""
        room = _EXACT_BITS - int(np.abs(problem.weights).sum()).bit_length()
        self.scale = 1 << min(max(room, 0), REWRITING.spare_bits)
        weights = problem.weights * self.scale
        self._elimination = Elimination(problem.vertices, problem.tails, problem.heads, weights, budget, witness)
        self.gained, *edges = self._elimination.rest()
        self.graph = Graph(problem.vertices, *edges)

    def cut(self, sides: Mask) -> int:
        """`scale` times the weight of a cut that these sides restore to. They cut no more in the original graph."""
        return self.gained + self.graph.cut(sides)

    def restore(self, sides: Mask) -> Mask:
        """The sides in the original graph. The other way needs no step: its sides serve as they are."""
        return self._elimination.restore(sides)


def blocks(graph: Graph) -> Iterator[tuple[Graph, Indices]]:
    """Each biconnected component with its vertices renumbered, and which edges of the graph it has."""
    labels = label_blocks(graph.vertices, graph.tails, graph.heads)
    order = np.argsort(labels, kind="stable")
    for edges in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else ():
        names, ends = np.unique(np.concatenate([graph.tails[edges], graph.heads[edges]]), return_inverse=True)
        yield Graph(len(names), ends[: len(edges)], ends[len(edges) :], graph.weights[edges]), edges
