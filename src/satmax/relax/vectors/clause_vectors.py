"""What the vector relaxations with a term for each clause share: solving, proving and rounding."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Floats, Literals
from satmax.problem.cnf import Cnf
from satmax.relax.rounding import probabilities
from satmax.relax.vectors.certificate import Certifier
from satmax.relax.vectors.hyperplanes import Hyperplanes, VectorRounding, by_hyperplanes
from satmax.relax.vectors.low_rank import (
    RANK,
    Edges,
    Losses,
    Members,
    Point,
    Relaxation,
    inner_products,
    random_point,
    shaken,
)
from satmax.relax.vectors.root_bound import too_late_to_start
from satmax.search.task import Task, Turns

FALSE = 1  # As a signed vertex: the opposite of vertex 0.

_PENALTY = 8.0
_STEPS, _SETTLING_STEPS = 15, 60
_EARLY_PENALTY = 1.0
_EARLY_STEPS = (2, 3, 5, 10, 20)  # Each is followed by a hyperplane, so that a short limit still gets a good answer.
_FIRST_UPDATES = 4
_DOUBLINGS = 7
_DOUBLINGS_BEFORE_WIDENING = 2
_TOLERANCE = 2e-4  # Between the relaxed cost and the proved one, as a share of all weight.


class ClauseProgram(NamedTuple):
    """The relaxed cost: a constant, the edges' energy, a term for each row of four signed vertices, and losses."""

    constant: float = 0.0
    edges: Edges = Edges(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    members: Members = np.zeros((0, 4), np.int32)
    weights: Floats = np.zeros(0)
    squared: bool = False  # Which term: see `ClauseTerm` in cpp/vectors/terms.hpp.
    losses: Sequence[Losses] = ()

    def relaxation(self, start: Point, task: Task) -> Relaxation:
        sizes = np.abs(np.concatenate([self.edges.weights, self.weights, *(group.weights for group in self.losses)]))
        relaxation = Relaxation(self.edges, start, task, task.seed, float(sizes.mean()) if len(sizes) else 1.0)
        relaxation.add_clauses(self.members, self.weights, squared=self.squared)
        for group in self.losses:
            relaxation.add_losses(group)
        return relaxation

    def cost(self, point: Point) -> float:
        """The relaxed cost of these vectors, by the definition."""

        def products(one: Members, other: Members) -> Floats:
            found: Floats = inner_products(point, one >> 1, other >> 1) * (1.0 - 2 * ((one ^ other) & 1))
            return found

        tails, heads, weights = self.edges
        false, first, second, third = self.members.T
        splits = [(first, second, third), (second, first, third), (third, first, second)]
        sums = np.array([products(false, alone) + products(*pair) for alone, *pair in splits])
        terms = sums[0] ** 2 if self.squared else np.maximum((sums.sum(axis=0) - sums.min(axis=0)) / 4, 0)
        lost = sum(group.cost(point) for group in self.losses)
        return (
            self.constant
            + lost
            + float((weights * products(2 * tails, 2 * heads)).sum() + (self.weights * terms).sum())
        )


def objection(cnf: Cnf) -> str | None:
    return length_objection(cnf, 3)


def length_objection(cnf: Cnf, longest: int) -> str | None:
    if (reason := probabilities.objection(cnf)) is not None or cnf.longest <= longest:
        return reason
    return f"it takes clauses of at most {longest} literals, and one has {cnf.longest}"


def signed_vertices(literals: Literals) -> Members:
    vertices: Members = 2 * np.abs(literals) + (literals < 0)
    return vertices


def members_of(cnf: Cnf) -> Members:
    """For each clause: false, then its literals in the order of their variables, then false again to make four."""
    members = np.full((len(cnf), 4), FALSE, np.int32)
    literals = np.full((len(cnf), 3), last := np.iinfo(np.int32).max, np.int32)
    literals[np.arange(3) < cnf.lengths[:, None]] = signed_vertices(cnf.literals)
    literals.sort()
    members[:, 1:] = np.where(literals == last, FALSE, literals)
    return members


def canonical_relaxation(cnf: Cnf) -> ClauseProgram:
    """Karloff and Zwick's: with f for false, a clause loses the greatest of 0 and (f + a).(b + c) / 4, for any a."""
    return ClauseProgram(members=members_of(cnf), weights=cnf.weights.astype(np.float64))


def solve_and_round(
    task: Task,
    relax: Callable[[Cnf], ClauseProgram],
    ratio: Fraction | None,
    roundings: Sequence[VectorRounding] = (by_hyperplanes,),
) -> Turns:
    if too_late_to_start(task):
        return
    program, random, total = relax(task.cnf), np.random.default_rng(task.seed), task.cnf.total
    hyperplanes = Hyperplanes(task, ratio, random, roundings)
    point = random_point(task.cnf.variables + 1, random)
    yield from hyperplanes.round(point, 1)  # An answer, however soon the time ends.
    relaxation, proved, previous = program.relaxation(point, task), 0.0, math.inf
    # The program's numbers were rounded as they were made, by less than this in all.
    allowance = total * (len(task.cnf) + 16) * 2.0**-50
    for steps in _EARLY_STEPS:
        yield from relaxation.descend(steps, _EARLY_PENALTY)
        yield from hyperplanes.round(relaxation.point, 1)
    for doubling in range(_DOUBLINGS):
        if doubling == _DOUBLINGS_BEFORE_WIDENING and relaxation.rank == RANK < len(point):
            relaxation = program.relaxation(shaken(point, random, widen=True), task)
        for _ in range(_FIRST_UPDATES << doubling):
            yield from relaxation.descend(_STEPS, _PENALTY)
            relaxation.update_multipliers()
        yield from relaxation.descend(_SETTLING_STEPS, _PENALTY)
        point = relaxation.point
        task.report.statistics["relaxed_cost"] = cost = program.cost(point)
        yield from hyperplanes.round(point, hyperplanes.batch)
        certifier = Certifier(relaxation.lagrangian(), task)
        provable = program.constant + certifier.form.estimate > proved
        if provable and (provable := (yield from certifier.work()) < task.work_left):
            proved = max(proved, program.constant + (yield from certifier.best_bound(random)) - allowance)
            hyperplanes.prove(math.ceil(proved))
        if task.best.closed or (cost - proved if provable else previous - cost) <= _TOLERANCE * total:
            return
        previous = cost
