"""The low-rank solver that all vector relaxations share.

It gives each vertex a unit vector and minimises the energy: the sum over edges of weight times inner product, plus
any terms for clauses. A signed vertex is twice the vertex, plus one if its vector is negated.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Floats, Indices, Mask
from satmax.base.work import spend
from satmax.kernels import _low_rank
from satmax.relax.vectors.certificate import Form
from satmax.search.task import Task, Turns

Point: TypeAlias = NDArray[np.float32]  # A unit vector in each row.
Members: TypeAlias = NDArray[np.int32]  # Rows of signed vertices.

RANK, WIDE_RANK = 32, 64
LARGEST_INEQUALITY = 5
_GATHERED = 1024
_NOISE = np.float32(0.005)


class Edges(NamedTuple):
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: Floats


def inner_products(point: Point, rows: NDArray[np.int32], others: NDArray[np.int32]) -> Floats:
    """Of the vectors in these rows, pair by pair. It gathers a few at a time, to stay in the cache."""
    products = np.empty(len(rows))
    for start in range(0, len(rows), _GATHERED):
        chunk = slice(start, start + _GATHERED)
        products[chunk] = np.einsum("ij,ij->i", point.take(rows[chunk], axis=0), point.take(others[chunk], axis=0))
    return products


def projections(point: Point, random: np.random.Generator) -> NDArray[np.float32]:
    """The inner products with one Gaussian vector. Like all of this solver, it stays clear of BLAS threads."""
    spend(50_000 + point.size)
    found: NDArray[np.float32] = np.einsum("ij,j->i", point, random.standard_normal(point.shape[1], np.float32))
    return found


def hyperplane(point: Point, random: np.random.Generator) -> Mask:
    """The sides of a random hyperplane through the origin."""
    return projections(point, random) > 0


def truths(point: Point) -> NDArray[np.float32]:
    """From -1 to 1, how far each vector after the first points its way."""
    found: NDArray[np.float32] = np.einsum("ij,j->i", point[1:], point[0]).clip(-1, 1)
    return found


class Losses(NamedTuple):
    """Clauses of one shape, as rows of signed vertices. Each loses its weight times the greatest of 0 and its pieces.

    With the row's vectors v, piece p is `constants[p] + (left[p] @ v) . (right[p] @ v)`. There are at most four.
    """

    members: Members
    weights: Floats
    constants: Floats
    left: Floats
    right: Floats

    def cost(self, point: Point) -> float:
        total, step = 0.0, _GATHERED // self.members.shape[1] + 1
        for start in range(0, len(self.members), step):
            members = self.members[start : start + step]
            vectors = point[members >> 1] * (1.0 - 2 * (members & 1))[:, :, None]
            left, right = (np.einsum("pm,cmr->cpr", side, vectors) for side in (self.left, self.right))
            pieces = self.constants + (left * right).sum(axis=2)
            total += float((self.weights[start : start + step] * pieces.max(axis=1, initial=0)).sum())
        return total


class Inequalities(NamedTuple):
    """The signed vectors of each row add up to a length of at least 1. Short rows are padded with -1."""

    members: Members
    multipliers: Floats

    @classmethod
    def of_triangles(cls, triangles: Indices | Members) -> "Inequalities":
        members = np.full((len(triangles), LARGEST_INEQUALITY), -1, np.int32)
        members[:, :3] = triangles
        return cls(members, np.zeros(len(members)))


def random_point(vertices: int, random: np.random.Generator) -> Point:
    return _normalised(random.standard_normal((vertices, RANK), np.float32))


def shaken(point: Point, random: np.random.Generator, *, widen: bool = False) -> Point:
    """Nearly the same vectors, perhaps of higher rank. Descent alone never returns to a dimension that it has left."""
    moved = random.standard_normal((len(point), WIDE_RANK if widen else point.shape[1]), np.float32) * _NOISE
    moved[:, : point.shape[1]] += point
    return _normalised(moved)


def _normalised(point: Point) -> Point:
    point /= np.sqrt(np.einsum("ij,ij->i", point, point))[:, None]
    return point


class Relaxation:
    """Its generators pause when the task's turn ends."""

    def __init__(self, edges: Edges, start: Point, task: Task, seed: int, typical_weight: float | None = None) -> None:
        self.edges, self._task = edges, task
        self.vertices, self.rank = start.shape
        spend(400_000 + 1500 * self.vertices + 100 * len(edges.weights))  # With the making of its graph and its start.
        if typical_weight is None:
            typical_weight = float(np.abs(edges.weights).mean()) if len(edges.weights) else 1.0
        self.typical_weight = typical_weight
        # The kernel sees weights near 1. Dividing by a power of two is exact.
        self._scale = 2.0 ** math.frexp(typical_weight)[1]
        self._kernel = _low_rank.Vectors(
            self.vertices, start.ravel(), edges.tails, edges.heads, edges.weights / self._scale, seed
        )

    def add(self, inequalities: Inequalities, *, tight: bool = False) -> None:
        """With `tight`, the lengths must be exactly 1."""
        multipliers = (inequalities.multipliers / self._scale).astype(np.float32)
        self._kernel.add_inequalities(inequalities.members.ravel(), multipliers, tight)

    def add_clauses(self, members: Members, weights: Floats, *, squared: bool) -> None:
        """Rows of four signed vertices: see `ClauseTerm` in cpp/vectors/terms.hpp."""
        self._kernel.add_clauses(members.ravel(), weights / self._scale, squared)

    def add_losses(self, losses: Losses) -> None:
        members, weights, constants, left, right = losses
        self._kernel.add_losses(members.ravel(), weights / self._scale, constants, left.ravel(), right.ravel())

    def inequalities(self, *, tight: bool = False) -> Inequalities:
        """Those that bind."""
        members, multipliers = self._kernel.inequalities(tight)
        return Inequalities(members.reshape(-1, LARGEST_INEQUALITY), multipliers.astype(np.float64) * self._scale)

    @property
    def point(self) -> Point:
        return self._kernel.point().reshape(self.vertices, self.rank)

    @property
    def value(self) -> float:
        """The augmented Lagrangian after the last descent. It is no bound."""
        return self._kernel.value * self._scale

    def lagrangian(self) -> Form:
        """A form that is at most the energy wherever the vectors are +1 or -1 and the tight inequalities are so."""
        tails, heads, values, diagonal, constant, magnitude = self._kernel.lagrangian()
        spend(50_000 + 60 * len(values))
        scale = self._scale
        return Form(tails, heads, values * scale, diagonal * scale, constant * scale, magnitude * scale)

    def mix(self, sweeps: int, overshoot: float) -> Turns:
        """Coordinate descent on the edges alone."""
        while sweeps := sweeps - self._kernel.mix(sweeps, overshoot, self._task.turn):
            yield
        if self._task.turn.expired():
            yield

    def descend(self, steps: int, penalty: float) -> Turns:
        """Quasi-Newton steps at fixed multipliers. The penalty is in units of the typical weight."""
        while steps:
            steps -= self._kernel.descend(steps, penalty * self.typical_weight / self._scale, self._task.turn)
            if self._task.turn.expired():
                yield

    def update_multipliers(self, *, purge: bool = False) -> None:
        self._kernel.update_multipliers(purge)

    def separate(self, tries: Sequence[float], counts: Sequence[float], *, nearby: bool) -> None:
        """Adds violated triangle and pentagonal inequalities. The figures for each are per vertex.

        With `nearby`, it adds only triangles on two pairs that are already joined. Without, it takes 2,048 vertices.
        """
        spend(self.vertices * (1500 if nearby else 18 * (self.vertices + 100)))
        all_tries, all_counts = (np.array([tries, counts]) * self.vertices).astype(np.int32)
        self._kernel.separate(all_tries, all_counts, nearby)
