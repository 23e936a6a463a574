"""A Max-Cut problem in which some vertices are merged, with all that a relaxation of it starts from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices, Mask
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.low_rank import Edges, Inequalities, Members, Point, random_point
from satmax.views.graph_reduction import Graph


class Merge(NamedTuple):
    """The decision that two vertices lie on the same side, or on opposite ones."""

    kept: int
    removed: int
    opposite: bool


@dataclass(frozen=True, eq=False)
class MergedGraph:
    """With sides +1 and -1, the whole graph's energy is `offset` plus that of `edges`.

    The energy is the total weight less twice the cut, so it is an integer, and exact in a double.
    """

    labels: Members  # For each vertex of the whole graph, the signed vertex here that it follows.
    originals: Indices  # For each vertex here, one of the whole graph that is on its side.
    edges: Edges
    offset: int
    point: Point
    inequalities: Inequalities
    # A hard clause (a, b) holds when the signs of true, not a and not b differ, so that their sum has length 1.
    hard: Inequalities

    @classmethod
    def whole(cls, graph: Graph, cnf: Cnf, random: np.random.Generator, *, keep_all: bool) -> "MergedGraph":
        """The graph with the formula's hard clauses. Unless `keep_all`, vertices in neither join the first one."""
        triangles = np.zeros((cnf.hard_count, 3), np.int64)
        for column, at in enumerate((cnf.starts[:-1], cnf.starts[1:] - 1), 1):
            literals = cnf.literals[at[cnf.hard]].astype(np.int64)
            triangles[:, column] = 2 * np.abs(literals) + (literals > 0)
        used = np.full(graph.vertices, keep_all)
        used[graph.tails] = used[graph.heads] = used[triangles // 2] = True
        numbers = ((np.cumsum(used) - 1) * used).astype(np.int32)
        return cls(
            2 * numbers,
            np.flatnonzero(used) if used.any() else np.zeros(1, np.int64),
            Edges(numbers[graph.tails], numbers[graph.heads], graph.weights.astype(np.float64)),
            0,
            random_point(int(numbers.max()) + 1, random),
            Inequalities.of_triangles(triangles[:0]),
            Inequalities.of_triangles(2 * numbers[triangles // 2] + triangles % 2),
        )

    @property
    def vertices(self) -> int:
        return len(self.point)

    @property
    def bytes(self) -> int:
        arrays = (self.labels, self.originals, *self.edges, self.point, *self.inequalities, *self.hard)
        return sum(array.nbytes for array in arrays)

    def sides(self, own: Mask) -> Mask:
        """The sides of the whole graph's vertices, from those of the vertices here."""
        sides: Mask = own[self.labels >> 1] ^ (self.labels & 1 == 1)
        return sides

    def energy(self, sides: Mask) -> int | None:
        """With each vertex here where its original is in `sides`. None if that breaks a hard clause."""
        own, signed = sides[self.originals], self.hard.members[:, :3]
        signs = own[signed >> 1] ^ (signed & 1 == 1)
        if (signs.all(axis=1) | ~signs.any(axis=1)).any():
            return None
        tails, heads, weights = self.edges
        return self.offset + int(weights.sum()) - 2 * int((weights * (own[tails] != own[heads])).sum())

    def forced(self) -> Merge | None:
        """A merge that a hard clause demands, because two of its three signs are the same. See also `infeasible`."""
        rows = np.sort(self.hard.members[:, :3])
        forcing = rows[(rows[:, :2] == rows[:, 1:]).any(axis=1) & (rows[:, 0] >> 1 != rows[:, 2] >> 1)]
        if not len(forcing):
            return None
        one, _, other = forcing[0].tolist()
        return Merge(one >> 1, other >> 1, (one ^ other) & 1 == 0)

    @property
    def infeasible(self) -> bool:
        """Whether the merges have made a hard clause false."""
        rows = self.hard.members
        return bool(((rows[:, 0] == rows[:, 1]) & (rows[:, 0] == rows[:, 2])).any())

    def merged(self, merge: Merge) -> "MergedGraph":
        kept, removed, opposite = merge
        size = self.vertices - 1
        numbers = np.arange(size + 1, dtype=np.int32)
        numbers[removed:] -= 1
        numbers[removed] = numbers[kept]
        # Maps signed vertices. The last entry keeps the padding of inequalities.
        table = np.append(2 * numbers[:, None] + np.array([0, 1], np.int32), np.int32(-1))
        table[2 * removed : 2 * removed + 2] ^= opposite

        tails, heads, weights = self.edges
        at_removed = (tails == removed) | (heads == removed)
        weights = np.where(at_removed & opposite, -weights, weights)
        tails, heads, hub = numbers[tails], numbers[heads], numbers[kept]
        at_hub = (tails == hub) | (heads == hub)
        star = np.bincount(tails[at_hub] + heads[at_hub] - hub, weights[at_hub], size)
        inside, star[hub] = int(star[hub]), 0
        ends = np.flatnonzero(star).astype(np.int32)
        edges = Edges(
            np.concatenate([tails[~at_hub], np.full_like(ends, hub)]),
            np.concatenate([heads[~at_hub], ends]),
            np.concatenate([weights[~at_hub], star[ends]]),
        )
        inequalities, hard = (Inequalities(table[rows], values) for rows, values in (self.inequalities, self.hard))
        point = np.delete(self.point, removed, axis=0)
        originals = np.delete(self.originals, removed)
        return MergedGraph(table[self.labels], originals, edges, self.offset + inside, point, inequalities, hard)
