"""Xian and Zhu's non-oblivious local search (2015), with weights and clauses of any length.

In formula (14), which `non-oblivious-printed` follows, a clause of length b with i true literals adds
`weight * alpha(b, i)` to the objective. `non-oblivious` divides that term by 2^(b - 1). For one length this changes
nothing. For several, it makes every local optimum lose at most the sum of `weight / 2^(b - 1)`, where the printed
objective promises that only with the shortest length in place of b.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, exact_sum, float_below, starts_of
from satmax.base.budget import Budget
from satmax.flips.polish import polish
from satmax.kernels import _climbing
from satmax.problem.cnf import Cnf
from satmax.relax.rounding.probabilities import RandomAssignment, fair_guarantee, objection, round_assignment
from satmax.search.engine import engine
from satmax.search.options import Options
from satmax.search.task import Task, Turns

# The steps of the objective are at most 1/4 and are scaled by at most this, which keeps gains within 128 bits.
LARGEST_SCALE = 2**61
# Beyond this length no such scale makes all steps whole.
_LONGEST_EXACT = 62


class Climbed(NamedTuple):
    assignment: Assignment
    flips: int
    finished: bool  # It is a local optimum.


@engine(objection=objection)
def run(task: Task) -> Turns:
    cnf, start, printed = task.cnf, task.best.assignment, task.name == "non-oblivious-printed"
    if start is None:
        start = np.random.default_rng(task.seed).integers(2, size=cnf.variables, dtype=np.bool_)
    if task.limit.expired():
        assignment, flips, finished = start, 0, False
    elif task.kind == "nae":
        assignment, flips, finished = max_nae_sat(_without_mirror_images(cnf), start, task.limit, printed=printed)
    else:
        assignment, flips, finished = max_sat(cnf, start, task.limit, printed=printed)
    within_promise = _within_printed_promise if printed else _within_promise
    if finished and not within_promise(cnf, assignment):
        # Only rounded steps can cause this, with very long clauses. Conditional expectations keep either promise.
        fair = RandomAssignment.fair(cnf.variables)
        assignment, _, finished = round_assignment(cnf, fair, Options("in-order"), task.seed, task.limit)
    task.report.statistics["flips"] = flips
    if finished and (guarantee := fair_guarantee(cnf, task.kind)) is not None:
        task.report.guarantee = float_below(guarantee)
    task.offer(polish(cnf, assignment, task.limit) if task.options.polish else assignment)
    yield


def max_nae_sat(clauses: Cnf, start: Assignment, budget: Budget, *, printed: bool = False) -> Climbed:
    """Algorithms 1 and 2: flips any variable that raises the objective. Each clause counts as not-all-equal."""
    lengths = np.flatnonzero(np.bincount(clauses.lengths))
    steps = _steps(lengths.tolist(), printed)
    origins = np.zeros(clauses.longest + 1, np.int64)
    origins[lengths] = starts_of(lengths + 1)[:-1] + 1
    narrow = int(steps.max(initial=1)) * clauses.total < 2**61
    return Climbed(*_climbing.climb(clauses, start, steps, origins, 0, narrow, budget))


def max_sat(cnf: Cnf, start: Assignment, budget: Budget, *, printed: bool = False) -> Climbed:
    """Algorithm 3: Algorithm 2, then the complement if more weight is all false than all true."""
    climbed = max_nae_sat(cnf, start, budget, printed=printed)
    if not climbed.finished:
        return climbed
    better = min(climbed.assignment, ~climbed.assignment, key=lambda assignment: cnf.cost(assignment) or 0)
    return climbed._replace(assignment=better)


@cache
def alphas(length: int) -> tuple[Fraction, ...]:
    """The coefficients alpha_0 to alpha_k of formula (3). A unit clause is never not-all-equal, and has 0 and 0."""
    values = [Fraction(0)]
    for numerator, denominator in _differences(length):
        values.append(values[-1] + Fraction(numerator, denominator))
    return tuple(values)


def beta(length: int) -> int:
    """The least whole number that makes all coefficients whole."""
    return math.lcm(*(alpha.denominator for alpha in alphas(length)))


def _differences(length: int) -> Iterator[tuple[int, int]]:
    """The numerator and denominator of alpha_i - alpha_(i-1), for i from 1 to k."""
    numerator, binomial = 2 ** (length - 1) - 1, 1
    for true in range(length):
        yield numerator, (length - true) * binomial
        binomial = binomial * (length - true) // (true + 1)
        numerator -= binomial


def _steps(lengths: list[int], printed: bool) -> Indices:
    """The scaled differences of each length in turn, between zeros. They are exact if 61 bits can hold them."""
    scale, longest = LARGEST_SCALE, max(lengths, default=0)
    # Dividing every length's terms by the same power of 2 leaves the printed objective's flips as they are.
    shifts = {length: (longest if printed else length) - 1 for length in lengths}
    if longest <= _LONGEST_EXACT:
        scale = min(scale, math.lcm(*(beta(length) << shifts[length] for length in lengths)))
    steps, first = np.zeros(sum(lengths) + len(lengths) + 1, np.int64), 1
    for length in lengths:
        # The differences shrink towards the middle, and mirror with the opposite sign beyond it.
        for index, (numerator, denominator) in zip(range(length // 2), _differences(length), strict=False):
            if not (step := (numerator * scale >> shifts[length]) // denominator):
                break
            steps[first + index], steps[first + length - 1 - index] = step, -step
        first += length + 1
    return steps


def _without_mirror_images(cnf: Cnf) -> Cnf:
    lengths = cnf.lengths[::2]
    if lengths.min(initial=cnf.longest) < cnf.longest:
        return cnf.select(np.arange(len(cnf)) % 2 == 0)
    literals = cnf.literals.reshape(len(cnf), cnf.longest)[::2].ravel()
    return Cnf(cnf.variables, literals, starts_of(lengths), cnf.weights[::2].copy())


def _within_printed_promise(cnf: Cnf, assignment: Assignment) -> bool:
    """Theorems 2 and 3: whether the cost is at most all weight of the normal form over 2^k, for the least length k."""
    return (cnf.cost(assignment) or 0) << int(cnf.lengths.min(initial=cnf.longest)) <= cnf.total


def _within_promise(cnf: Cnf, assignment: Assignment) -> bool:
    """Whether the cost is at most the sum of `weight / 2^length` over the normal form, in exact arithmetic."""
    if not (cost := cnf.cost(assignment)):
        return True
    order = np.argsort(cnf.lengths.astype(np.min_scalar_type(cnf.longest)), kind="stable")
    lengths, firsts = np.unique(cnf.lengths[order], return_index=True)
    groups = zip(lengths.tolist(), np.split(cnf.weights[order], firsts[1:]), strict=True)
    return bool(cost << cnf.longest <= sum(exact_sum(weights) << cnf.longest - length for length, weights in groups))
