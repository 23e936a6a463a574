"""0.778 for clauses of any length: one vector relaxation, rounded in several ways, of which the best is kept.

This follows the scheme of Asano and Williamson (2002), but is not their algorithm. The function f3 is weakest on short
clauses, and a hyperplane on long ones. Mixed as 0.7785 to 0.2215, they satisfy a clause of any length with 0.7784 of
its relaxed value. docs/vectors.md has the coefficients.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Assignment, Floats
from satmax.problem.cnf import Cnf
from satmax.relax.rounding.functions import probabilities
from satmax.relax.rounding.probabilities import RandomAssignment, objection, round_assignment
from satmax.relax.vectors.clause_vectors import FALSE, ClauseProgram, signed_vertices, solve_and_round
from satmax.relax.vectors.hyperplanes import by_hyperplanes
from satmax.relax.vectors.low_rank import Losses, Point, truths
from satmax.relax.vectors.thresholds import by_thresholds
from satmax.search.engine import engine
from satmax.search.options import Options
from satmax.search.task import Task, Turns

RATIO = Fraction(778, 1000)
# A longer clause gets its share from f3 alone, which spares the square's many pairs.
LONGEST_SQUARED = 24


@engine(objection=objection)
def run(task: Task) -> Turns:
    def by_f3(point: Point, _: np.random.Generator) -> Iterator[Assignment]:
        yield round_assignment(
            task.cnf, chances_of(point), Options(task.options.rounding), task.seed, task.limit
        ).assignment

    roundings = [by_f3, by_hyperplanes, by_thresholds]
    yield from solve_and_round(task, relaxation, RATIO if task.kind == "sat" else None, roundings)


def chances_of(point: Point) -> RandomAssignment:
    return probabilities("lp-f3", (1 + truths(point).astype(np.float64)) / 2)


def relaxation(cnf: Cnf) -> ClauseProgram:
    losses, lengths = [], cnf.lengths
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        chosen = cnf.select(lengths == length)
        members = np.insert(signed_vertices(chosen.literals.reshape(-1, length)), 0, FALSE, axis=1)
        constants, left, right = (np.array(column) for column in zip(*_pieces(length), strict=True))
        losses.append(Losses(members, chosen.weights.astype(np.float64), constants, left, right))
    return ClauseProgram(losses=losses)


def _pieces(length: int) -> Iterator[tuple[float, Floats, Floats]]:
    """Over false and the literals. For signs, each piece is 1 if the clause fails, and at most 0 if it holds."""
    everything, false = np.ones(length + 1), np.eye(1, length + 1)[0]
    yield 1 - length / 2, false / 2, everything - false  # 1 less the sum of y, as in the linear relaxation.
    if length == 3:  # Karloff and Zwick's three, whose mean is the square below.
        for pair in false + np.eye(4)[1:]:
            yield 0.0, pair / 4, everything - pair
    elif 2 <= length <= LONGEST_SQUARED:
        yield 1 - (length + 1) ** 2 / (4 * length), everything / (4 * length), everything
