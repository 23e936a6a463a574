"""Semidefinite branch and bound for Max-Cut and Max-2-SAT.

As in Biq Mac (Rendl, Rinaldi and Wiegele 2010), the bound is the semidefinite relaxation with triangle inequalities,
here with pentagonal ones too, and a branch merges two vertices on the same or on opposite sides. As in MIXSAT (Wang and
Kolter 2019), the vectors have low rank and a child starts from its parent's. It also inherits the multipliers.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from satmax.base.parameters import VECTORS
from satmax.relax.vectors.cut_bound import CutBound
from satmax.relax.vectors.landscape import Landscape
from satmax.relax.vectors.low_rank import inner_products
from satmax.relax.vectors.merged_graph import Merge, MergedGraph
from satmax.relax.vectors.root_bound import bound_root, too_late_to_start
from satmax.search.engine import engine
from satmax.search.frontier import Frontier
from satmax.search.task import Task, Turns
from satmax.search.witness import require
from satmax.views.quadratic import quadratic_objection


class _Node(NamedTuple):
    energy: int  # A proved bound.
    depth: int
    parent: MergedGraph
    merge: Merge


def _help(task: Task) -> Turns:
    while (tree := task.team.shared) is None and not task.team.is_dismissed:
        task.wait_for_team()
        yield
    if tree is not None:
        yield from _Search(task, np.random.default_rng(task.seed), tree).take_nodes()


@engine(objection=quadratic_objection, helper=_help)
def run(task: Task) -> Turns:
    if not too_late_to_start(task):
        random = np.random.default_rng(task.seed)
        yield from _Search(task, random, _Tree(Landscape.of(task, random, task.limit))).lead()


@dataclass
class _Tree:
    """What a team shares. The frontier's bounds are on the cost."""

    landscape: Landscape
    frontier: Frontier[_Node] = field(default_factory=Frontier)
    root_energy: int = 0
    done: float = 0.0


class _Search:
    def __init__(self, task: Task, random: np.random.Generator, tree: _Tree) -> None:
        self._task, self._random, self._tree, self._landscape = task, random, tree, tree.landscape
        task.report.statistics.update(nodes=1, rounds=0)

    def lead(self) -> Turns:
        task, landscape = self._task, self._landscape
        if (part := (yield from self._propagate(landscape.root))) is not None:
            root = CutBound(task, landscape, part, self._random)
            if not (yield from bound_root(task, landscape, root, _patience(part, 0), self._random)):
                return
            self._tree.root_energy = root.energy
            self._finish(root, 0)
        task.team.shared = self._tree
        yield from self.take_nodes()

    def take_nodes(self) -> Turns:
        task, tree = self._task, self._tree
        with tree.frontier.joined_by(task.member):
            while not tree.frontier.is_finished:
                if (node := tree.frontier.take(task.member)) is None:
                    task.wait_for_team()
                else:
                    yield from self._explore(node)
                    tree.frontier.close(task.member)
                self._report(tree.done)
                if task.turn.expired():
                    yield
        self._report(1.0)

    def _explore(self, node: _Node) -> Turns:
        task, landscape = self._task, self._landscape
        task.report.statistics["nodes"] += 1
        threshold = landscape.threshold(task.best.cutoff)
        if node.energy > threshold:
            self._close(node.energy, node.depth)
            return
        if (part := (yield from self._propagate(self._merged(node.parent, node.merge)))) is None:
            self._tree.done += 0.5**node.depth
            return
        bound = CutBound(task, landscape, part, self._random)
        bound.energy = max(bound.energy, node.energy)
        while (yield from bound.tighten(_patience(part, node.depth))):
            pass
        if not bound.closed:
            yield from bound.offer_roundings(VECTORS.roundings if task.alone else 1)
            gain = bound.forecast - bound.energy
            if node.depth <= VECTORS.certified_depth or gain > VECTORS.certified_gain * (
                threshold - self._tree.root_energy
            ):
                yield from bound.settle()
                yield from bound.certify()
        task.report.statistics["rounds"] += bound.rounds
        self._finish(bound, node.depth)

    def _propagate(self, part: MergedGraph) -> Generator[None, None, MergedGraph | None]:
        """The subproblem after the merges that hard clauses force, or None if that leaves nothing to search."""
        witness = self._landscape.witness
        while not part.infeasible:
            if part.vertices == 1:
                self._visit_leaf(part)
                return None
            if (merge := part.forced()) is None:
                return part
            if witness is not None and part.energy(witness) is not None:
                kept, removed = witness[part.originals[[merge.kept, merge.removed]]]
                require((kept != removed) == merge.opposite, "a merge that a hard clause forces")
            part = self._merged(part, merge)
            if self._task.turn.expired():
                yield
        if witness is not None:
            require(part.energy(witness) is None, "the refutation of a hard clause")
        return None

    def _merged(self, part: MergedGraph, merge: Merge) -> MergedGraph:
        child = part.merged(merge)
        if (witness := self._landscape.witness) is not None:
            followed = child.sides(witness[child.originals])
            require(child.energy(followed) == part.energy(followed), "the merging of two vertices")
        return child

    def _visit_leaf(self, part: MergedGraph) -> None:
        landscape = self._landscape
        assignment = landscape.assignment(part.sides(np.ones(1, np.bool_)))
        self._task.offer(assignment)
        # Rounded weights tell less than the cost, but then nothing was reduced and the leaf is one assignment.
        cost = self._task.cnf.cost(assignment) if landscape.problem.rounded else None
        self._tree.frontier.close(self._task.member, landscape.cost_bound(part.offset) if cost is None else cost)

    def _close(self, energy: int, depth: int) -> None:
        self._tree.done += 0.5**depth
        self._tree.frontier.close(self._task.member, self._landscape.cost_bound(energy))

    def _finish(self, bound: CutBound, depth: int) -> None:
        """Closes the node or opens its children."""
        if bound.closed:
            self._close(bound.energy, depth)
            return
        # The forecast is in steps of the energy, so that ties are common.
        part, frontier, forecast = bound.part, self._tree.frontier, round(bound.forecast / self._landscape.step)
        diving = self._task.best.cutoff > self._task.cnf.total or frontier.waiting * part.bytes > 2 * VECTORS.open_bytes
        for merge in _branches(part):
            child = _Node(bound.energy, depth + 1, part, merge)
            frontier.add(child, self._landscape.cost_bound(bound.energy), key=forecast, depth_first=diving)

    def _report(self, done: float) -> None:
        if not (task := self._task).member:
            task.report.progress = done
            task.prove(int(min(self._tree.frontier.bound, task.cnf.total + 1)))


def _patience(part: MergedGraph, depth: int) -> float:
    return VECTORS.patience + VECTORS.root_patience * part.vertices**2 / 2 * 0.5**depth


def _branches(part: MergedGraph) -> tuple[Merge, Merge]:
    """Both merges of two heavy vertices whose vectors are far from parallel, the likelier one last."""
    (tails, heads, weights), point, size = part.edges, part.point, part.vertices
    # A vertex's share of the energy. Hard clauses count too, and no vertex counts for nothing.
    energies = weights * inner_products(point, tails, heads)
    heaviness = np.abs(np.bincount(tails, energies, size) + np.bincount(heads, energies, size)) + 1e-3
    heaviness += np.bincount(part.hard.members[:, :3].ravel() >> 1, minlength=size) * (heaviness.mean() + 1) / 4
    heaviest = np.argsort(-heaviness)[: VECTORS.branching_candidates]
    products = np.einsum("ik,jk->ij", point[heaviest], point)
    scores = (1.001 - np.abs(products)) * heaviness[heaviest, None] * heaviness
    scores[np.arange(len(heaviest)), heaviest] = -np.inf
    row, other = divmod(int(scores.argmax()), size)
    opposite = bool(products[row, other] < 0)
    return Merge(int(heaviest[row]), other, not opposite), Merge(int(heaviest[row]), other, opposite)
