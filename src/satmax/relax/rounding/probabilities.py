"""From a random assignment to a definite one, in the three ways of Hori and Asano's section 6."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Floats, Indices, float_below
from satmax.base.budget import Budget
from satmax.flips.polish import polish
from satmax.kernels import _probabilities
from satmax.problem.cnf import Cnf
from satmax.search.options import Options
from satmax.search.task import Kind, Task

# Far above the relative error of the kernel's expected cost. A cost this close to it is settled in exact arithmetic.
_DOUBT = 2.0**-26
# What a method keeps back from a time limit for rounding and checking: this much, but no more than this share.
_SECONDS_PER_LITERAL = 6e-7
_LEAST_RESERVE = 0.05
_LARGEST_RESERVED_SHARE = 0.5
# Beyond this length, a float cannot tell the guarantees apart.
_LONGEST_THAT_MATTERS = 64


class RandomAssignment(NamedTuple):
    """Variable i + 1 is true with probability `numerators[i] / denominator`, independently of the others."""

    numerators: Indices
    denominator: int

    @classmethod
    def fair(cls, variables: int) -> "RandomAssignment":
        return cls(np.ones(variables, np.int64), 2)

    @property
    def probabilities(self) -> Floats:
        return self.numerators / self.denominator

    def expected_cost(self, cnf: Cnf, budget: Budget) -> float | None:
        """None if the budget ended first."""
        cost = _probabilities.expected_cost(cnf, self.probabilities, budget)
        return None if math.isnan(cost) else cost


class Rounded(NamedTuple):
    assignment: Assignment
    expected_cost: float | None  # None if the budget ended before it was known.
    meets_expectation: bool  # The rounding promises a cost of at most the expected one, and this was checked.


def objection(cnf: Cnf) -> str | None:
    """That of every method that rounds probabilities."""
    return "it takes no hard clauses" if cnf.hard_count else None


def round_assignment(cnf: Cnf, chances: RandomAssignment, options: Options, seed: int, budget: Budget) -> Rounded:
    """Rounds, and polishes if asked. When the budget ends, the variables still open take their likelier value."""
    expected = chances.expected_cost(cnf, budget)

    def finish(assignment: Assignment) -> Assignment:
        return polish(cnf, assignment, budget) if options.polish else assignment

    def surely_meets_expectation(assignment: Assignment) -> bool:
        return expected is not None and _cost(cnf, assignment) <= expected * (1 - _DOUBT)

    if options.rounding == "random":
        drawn = np.random.default_rng(seed).integers(chances.denominator, size=cnf.variables) < chances.numerators
        drawn = finish(drawn)
        if not options.polish:
            return Rounded(drawn, expected, False)
        if surely_meets_expectation(drawn):
            return Rounded(drawn, expected, True)
        # The draw was unlucky, and polishing promises the expectation.
    assignment = finish(_probabilities.round(cnf, chances.probabilities, options.rounding == "greedy", 0.0, budget)[0])
    if surely_meets_expectation(assignment):
        return Rounded(assignment, expected, True)
    if (exact := _round_exactly(cnf, chances, budget)) is None:
        return Rounded(assignment, expected, False)
    safe, exactly_expected = exact
    if _cost(cnf, assignment) > exactly_expected:
        assignment = finish(safe)
    return Rounded(assignment, -float_below(-exactly_expected), True)


def round_and_offer(task: Task, chances: RandomAssignment, guarantee: Fraction | None) -> None:
    """Rounds as the task's options say. `guarantee` is the share of the optimum that the expectation reaches."""
    offer_rounded(task, round_assignment(task.cnf, chances, task.options, task.seed, task.limit), guarantee)


def offer_rounded(task: Task, rounded: Rounded, guarantee: Fraction | None) -> None:
    task.report.expected_cost = rounded.expected_cost
    if guarantee is not None and rounded.meets_expectation:
        task.report.guarantee = float_below(guarantee)
    task.offer(rounded.assignment)


def fair_guarantee(cnf: Cnf, kind: Kind) -> Fraction | None:
    """The share of all weight that fair coins satisfy at least, which the shortest clause decides."""
    if kind == "mixed":
        return None
    shortest = int(cnf.lengths.min(initial=_LONGEST_THAT_MATTERS))
    return 1 - Fraction(2 if kind == "nae" else 1, 2**shortest)


def budget_before_rounding(task: Task) -> Budget:
    """The budget for finding probabilities, which leaves enough for rounding them."""
    reserve, seconds = _LEAST_RESERVE + _SECONDS_PER_LITERAL * len(task.cnf.literals), task.limit.seconds_left()
    work = task.limit.allowance()
    budget = task.limit.within(work - min(reserve, _LARGEST_RESERVED_SHARE * work))
    budget.deadline -= min(reserve, _LARGEST_RESERVED_SHARE * seconds)
    task.report.wrapping_up_at = budget.deadline
    return budget


def _cost(cnf: Cnf, assignment: Assignment) -> int:
    cost = cnf.cost(assignment)
    assert cost is not None, "the methods that round take no hard clauses"
    return cost


def _round_exactly(cnf: Cnf, chances: RandomAssignment, budget: Budget) -> tuple[Assignment, Fraction] | None:
    """Rounding in order with exact fractions, and the expected cost. None if the budget ended first."""
    if budget.expired():
        return None
    numerators, whole = chances.numerators.tolist(), chances.denominator
    # For each variable, its clauses that can still fail: the literal's chance to be false, and its sign.
    places: dict[int, list[tuple[int, int, bool]]] = {}
    risks: list[Fraction] = []
    for index in range(len(cnf)):
        if budget.expired():
            return None
        clause = cnf.literals[cnf.starts[index] : cnf.starts[index + 1]].tolist()
        falsities = [whole - numerators[literal - 1] if literal > 0 else numerators[-literal - 1] for literal in clause]
        if all(falsities):
            for literal, falsity in zip(clause, falsities, strict=True):
                places.setdefault(abs(literal) - 1, []).append((len(risks), falsity, literal > 0))
            risks.append(Fraction(int(cnf.weights[index]) * math.prod(falsities), whole ** len(clause)))
    expected = sum(risks, Fraction(0))
    # A variable that is already certain keeps its value, which is why the clauses that it satisfies were left out.
    assignment = chances.numerators == whole
    for variable, entries in sorted(places.items()):
        if budget.expired():
            return None
        if 0 < numerators[variable] < whole:
            slope = sum(risks[index] / (falsity if positive else -falsity) for index, falsity, positive in entries)
            assignment[variable] = value = slope > 0
            for index, falsity, positive in entries:
                risks[index] *= Fraction(0 if positive == value else whole, falsity)
    return assignment, expected
