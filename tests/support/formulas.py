"""Seeded random formulas, and brute force that shares no code with the package."""

import random
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

from satmax import Formula, Status
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.formula import store_of
from satmax.problem.rows import Rows

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of real instances is absent")

WEIGHTS = ("unit", "small", "spread", "extreme")


def row_sum(terms, assignment):
    return sum(
        size << place
        for size, literal, width in terms
        for place in range(width)
        if bool(assignment[abs(literal) - 1 + place]) == (literal > 0)
    )


def row_holds(row, assignment):
    terms, bound, equal = row
    return row_sum(terms, assignment) == bound if equal else row_sum(terms, assignment) >= bound


@dataclass
class Problem:
    """Clauses as (literals, weight, nae). The weight of a hard clause is None. Rows as `Rows.from_lists` takes them."""

    variables: int
    clauses: list
    rows: list = field(default_factory=list)

    def formula(self):
        formula = Formula()
        store_of(formula).declare(self.variables)
        for literals, weight, nae in self.clauses:
            if weight is None:
                formula.add_hard(literals, nae=nae)
            else:
                formula.add_soft(literals, weight, nae=nae)
        store_of(formula).add_rows(Rows.from_lists(self.rows))
        return formula

    def cost(self, assignment):
        """None if a hard clause or a row fails."""
        if not all(row_holds(row, assignment) for row in self.rows):
            return None
        cost = 0
        for literals, weight, nae in self.clauses:
            values = {bool(assignment[abs(literal) - 1]) == (literal > 0) for literal in literals}
            if True not in values or (nae and False not in values):
                if weight is None:
                    return None
                cost += weight
        return cost

    @cached_property
    def costs(self):
        """The cost of each feasible assignment, by the number whose bit i is variable i + 1."""
        numbers = np.arange(2**self.variables)
        costs, feasible = np.zeros(len(numbers), object), np.ones(len(numbers), bool)
        for literals, weight, nae in self.clauses:
            true = sum(((numbers >> abs(literal) - 1 & 1) == (literal > 0) for literal in literals), 0 * numbers)
            failed = (true == 0) | (nae & (true == len(literals)))
            if weight is None:
                feasible &= ~failed
            else:
                costs[failed] += weight
        if self.rows:
            feasible &= [
                all(row_holds(row, number >> np.arange(self.variables) & 1) for row in self.rows) for number in numbers
            ]
        return dict(zip(numbers[feasible].tolist(), costs[feasible], strict=True))

    @property
    def optimum(self):
        """None if infeasible."""
        return min(self.costs.values(), default=None)

    def check(self, result, *, proved=False):
        """Asserts that all the result says is true, and with `proved` that it is final."""
        optimum = self.optimum
        if proved:
            assert result.status == (Status.INFEASIBLE if optimum is None else Status.OPTIMAL)
        if result.status == Status.INFEASIBLE:
            assert optimum is None
        elif optimum is not None:
            assert result.lower_bound <= optimum
        if result.status in (Status.OPTIMAL, Status.FEASIBLE):
            assert result.cost == self.cost(result.assignment) is not None
        if result.status == Status.OPTIMAL:
            assert result.cost == result.lower_bound == optimum


def random_problem(
    seed, *, variables=None, clauses=None, lengths=(1, 2, 3), hard=0.2, nae=0.0, weights=None, messy=False
):
    """`hard` and `nae` are shares. `messy` adds empty clauses, repeats, tautologies, and zero or negative weights."""
    rng = random.Random(seed)
    variables = variables or rng.randint(1, 10)
    count = rng.randint(1, 6 * variables) if clauses is None else clauses
    draw = {
        "unit": lambda: 1,
        "small": lambda: rng.randint(1, 9),
        "spread": lambda: rng.randint(1, 10 ** rng.randint(0, 9)),
        "extreme": lambda: rng.choice([rng.randint(1, 3), *[(2**64 - 2) // count - rng.randint(0, 3)] * 4]),
    }[weights or rng.choice(WEIGHTS)]
    made = []
    for _ in range(count):
        length = rng.choice(lengths)
        if messy and rng.random() < 0.2:
            chosen = rng.choices(range(1, variables + 1), k=rng.randint(0, length))
        else:
            chosen = rng.sample(range(1, variables + 1), min(length, variables))
        weight = None if rng.random() < hard else draw() * (rng.choice([1, 1, 1, 0, -1]) if messy else 1)
        made.append(([rng.choice([variable, -variable]) for variable in chosen], weight, rng.random() < nae))
    return Problem(variables, made)


def problem_of(cnf: Cnf):
    return Problem(
        cnf.variables, [(clause, None if weight == HARD_WEIGHT else weight, False) for clause, weight in cnf]
    )
