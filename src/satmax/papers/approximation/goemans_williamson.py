"""Goemans and Williamson's algorithm (1995) for Max-Cut and Max-2-SAT: unit vectors, then a random hyperplane.

Beside other engines it is there for its bound, which it goes on to tighten with triangle inequalities.
"""

import math

import numpy as np

from satmax.base.parameters import VECTORS
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.cut_bound import CutBound
from satmax.relax.vectors.hyperplanes import PLAIN_RATIO, Hyperplanes
from satmax.relax.vectors.landscape import Landscape
from satmax.relax.vectors.low_rank import inner_products
from satmax.relax.vectors.merged_graph import MergedGraph
from satmax.relax.vectors.root_bound import bound_root, prove_by_pieces, too_late_to_start
from satmax.search.engine import engine
from satmax.search.task import Task, Turns
from satmax.views.quadratic import quadratic_objection

_TOLERANCE = 4e-4  # Between the vectors' energy and the proved one, as a share of the energy.
_EARLY_SWEEPS = (2, 8, 1)  # A hyperplane comes before each, so that a short limit still gets an answer.
_DOUBLINGS = 7
_DOUBLINGS_BEFORE_WIDENING = 3
_PATIENCE = 100_000  # In rounds: tightening ends only when it has all but stopped gaining.


def objection(cnf: Cnf) -> str | None:
    return "it takes no hard clauses" if cnf.hard_count else quadratic_objection(cnf)


@engine(objection=objection)
def run(task: Task) -> Turns:
    if not too_late_to_start(task):
        yield from _as_printed(task) if task.alone else _for_the_bound(task)


def _as_printed(task: Task) -> Turns:
    random = np.random.default_rng(task.seed)
    hyperplanes = Hyperplanes(task, None if task.kind == "mixed" else PLAIN_RATIO, random)
    landscape = Landscape.of(task, random, reducing=None)
    root, rows = CutBound(task, landscape, landscape.root, random), landscape.root.labels >> 1
    for sweeps in _EARLY_SWEEPS:
        yield from hyperplanes.round(root.relaxation.point[rows], 1)
        yield from root.relax(sweeps)
    for doubling in range(_DOUBLINGS):
        if doubling == _DOUBLINGS_BEFORE_WIDENING:
            root.widen()
        yield from root.relax(VECTORS.first_sweeps << doubling)
        part, energy = root.part, root.relaxation.lagrangian().estimate
        task.report.expected_cost = landscape.cost_at(_expected_energy(part))
        task.report.statistics["relaxed_cost"] = landscape.cost_at(energy)
        yield from hyperplanes.round(part.point[rows], hyperplanes.batch)
        if not (fits := (yield from root.certify(task.work_left))):
            yield from prove_by_pieces(task, random)
        hyperplanes.prove(landscape.cost_bound(root.energy))
        if not fits or task.best.closed or energy - root.energy <= _TOLERANCE * abs(energy):
            return


def _expected_energy(part: MergedGraph) -> float:
    """A hyperplane cuts an edge with the probability angle / pi."""
    tails, heads, weights = part.edges
    return float((weights * np.arcsin(inner_products(part.point, tails, heads).clip(-1, 1))).sum()) * 2 / math.pi


def _for_the_bound(task: Task) -> Turns:
    random = np.random.default_rng(task.seed)
    landscape = Landscape.of(task, random, reducing=task.limit)
    root = CutBound(task, landscape, landscape.root, random)
    yield from bound_root(task, landscape, root, _PATIENCE, random)
