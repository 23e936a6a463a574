"""Zwick's algorithm (1999) for not-all-equal clauses of three literals: vectors, turned outwards, then a hyperplane."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Assignment
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.clause_vectors import ClauseProgram, length_objection, signed_vertices, solve_and_round
from satmax.relax.vectors.hyperplanes import PLAIN_RATIO, by_hyperplanes
from satmax.relax.vectors.low_rank import Losses, Point, projections
from satmax.search.engine import engine
from satmax.search.task import Task, Turns
from satmax.views.mirrors import halves

RATIO = Fraction(9087, 10000)
_KEPT = 0.979  # Of each inner product. A numerical search finds the ratio highest here.


def objection(cnf: Cnf) -> str | None:
    if (reason := length_objection(cnf, 3)) is not None:
        return reason
    is_mirrored = all(halves(cnf, length) is not None for length in (1, 2, 3))
    return None if is_mirrored else "it takes only not-all-equal clauses"


@engine(objection=objection)
def run(task: Task) -> Turns:
    # Turning costs a clause of two literals more than a plain hyperplane does.
    if (task.cnf.lengths == 3).all():
        ratio, roundings = RATIO, [turned_outwards]
    else:
        ratio, roundings = PLAIN_RATIO, [turned_outwards, by_hyperplanes]
    yield from solve_and_round(task, relaxation, ratio if task.kind == "nae" else None, roundings)


def relaxation(cnf: Cnf) -> ClauseProgram:
    """The signs of k literals add up to k or -k if all are equal, and otherwise to at most k - 2 in size."""
    losses, constant = [], 0.0
    for length in (1, 2, 3):
        found = halves(cnf, length)
        assert found is not None, "see `objection`"
        weights, ones = cnf.weights[found.clauses].astype(np.float64), np.ones((1, length))
        if length == 1:
            constant = float(weights.sum())
        else:
            scale = 1 / (4 * length - 4)
            shift = np.array([-scale * (length - 2) ** 2])
            losses.append(Losses(signed_vertices(found.literals), weights, shift, scale * ones, ones))
    return ClauseProgram(constant, losses=losses)


def turned_outwards(point: Point, random: np.random.Generator) -> Iterator[Assignment]:
    """Each vector leans a little into a dimension of its own."""
    while True:
        own = random.standard_normal(len(point) - 1)
        yield math.sqrt(_KEPT) * projections(point[1:], random) + math.sqrt(1 - _KEPT) * own > 0
