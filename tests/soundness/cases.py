"""A seed's formula, and a solution of it from a solver that shares no code with satmax."""

import random
import threading
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Cadical153

from soundness.structures import STRUCTURES, Draft
from support.formulas import Problem

MOST_WEIGHT = 2**64 - 2
WEIGHTS = {
    "unit": lambda rng: 1,
    "small": lambda rng: rng.randint(1, 6),
    "common factor": lambda rng: 6 * rng.randint(1, 3),
    "medium": lambda rng: rng.randint(20, 100),
    "spread": lambda rng: rng.randint(1, 10 ** rng.randint(0, 9)),
    "strata": lambda rng: 50 ** rng.randint(0, 3),
    "near ties": lambda rng: rng.randint(1, 3),  # Scaled up once the formula is complete, like the next.
    "at the limit": lambda rng: rng.randint(1, 3),
    "tiny among huge": lambda rng: rng.choice([rng.randint(1, 4), rng.randint(2**48, 2**50)]),
    "decimal": lambda rng: Fraction(rng.randint(1, 400), rng.choice([1, 4, 100])),
    "heavy for hard": lambda rng: rng.randint(1, 9),  # Hard clauses then become soft.
}
# A fault that is off by one shows mostly under small weights, so they come more often.
STYLES = [*WEIGHTS, "small", "small", "unit", "unit", "unit"]
_REFERENCE_SECONDS = 0.15


@dataclass
class Case:
    label: str
    problem: Problem
    witness: np.ndarray | None  # The best assignment known. None if the hard clauses cannot be satisfied.
    poor: np.ndarray | None
    referenced: bool  # RC2 finished.

    @property
    def cost(self):
        return self.problem.cost(self.witness)

    def learn(self, assignment):
        if self.problem.cost(assignment) < self.cost:
            self.witness = assignment


def draw(name, seed, weights="small", flawed=False):
    rng = random.Random(f"{name} {seed}")
    STRUCTURES[name](draft := Draft(rng, partial(WEIGHTS[weights], rng), flawed))
    return Problem(draft.variables, draft.clauses)


def make_case(seed):
    """Consecutive seeds go through the structures, then through the styles of weight."""
    rng, names = random.Random(seed), list(STRUCTURES)
    number, at = divmod(seed, len(names))
    name, weights, flawed = names[at], STYLES[(number + at) % len(STYLES)], number % 2 == 1
    problem, label = draw(name, seed, weights, flawed), f"seed {seed}: {'flawed ' * flawed}{name}"
    if rng.random() < 0.2:
        other = draw(name := rng.choice(names), -seed, weights, rng.random() < 0.5)
        shared = rng.choice([0, 3, min(problem.variables, other.variables) // 2])
        if problem.variables + other.variables - shared <= 300:
            problem, label = _overlap(problem, other, shared), f"{label} and {name} sharing {shared} variables"
    if rng.random() < 0.3:
        problem = _renamed(problem, [0, *rng.sample(range(1, problem.variables + 1), problem.variables)])
    elif rng.random() < 0.05:
        problem = _renamed(problem, range(0, 60 * problem.variables + 1, 60))
    problem = Problem(problem.variables, reweighed(problem.clauses, weights, rng))
    return solved(problem, f"{label}, {weights} weights", rng)


def solved(problem, label="", rng=random):
    formula = _as_wcnf(problem)
    with Cadical153(bootstrap_with=formula.hard) as solver:
        solver.set_phases([rng.choice([variable, -variable]) for variable in range(1, problem.variables + 1)])
        if not solver.solve():
            return Case(label, problem, None, None, True)
        poor = _as_assignment(solver.get_model(), problem)
    with RC2Stratified(formula, adapt=True) as solver:
        stopped = threading.Event()
        timer = threading.Timer(_REFERENCE_SECONDS, lambda: (stopped.set(), solver.interrupt()))
        timer.start()
        model = solver.compute(expect_interrupt=True)
        timer.cancel()
        timer.join()
    finished = model is not None and not stopped.is_set()
    return Case(label, problem, _as_assignment(model, problem) if finished else poor, poor, finished)


def _renamed(problem, numbers):
    clauses = [
        ([numbers[abs(literal)] * (1 if literal > 0 else -1) for literal in literals], weight, nae)
        for literals, weight, nae in problem.clauses
    ]
    return Problem(max(numbers), clauses)


def _overlap(first, second, shared):
    moved = _renamed(second, [number + first.variables - shared for number in range(second.variables + 1)])
    return Problem(moved.variables, first.clauses + moved.clauses)


def reweighed(clauses, weights, rng):
    if weights == "heavy for hard":
        heavy = rng.choice([12, 80, 10**4, 2**50])
        return [(literals, heavy if weight is None else weight, nae) for literals, weight, nae in clauses]
    if weights in ("near ties", "at the limit"):
        total = sum(abs(weight or 0) for _, weight, _ in clauses)
        unit = 2 ** rng.randint(16, 50) if weights == "near ties" else MOST_WEIGHT // total
        # Equal clauses and mirror images that weighed the same still do.
        nudges = defaultdict(lambda: rng.randint(0, 3))
        return [
            (literals, weight and weight * (unit - nudges[frozenset(map(abs, literals))]), nae)
            for literals, weight, nae in clauses
        ]
    return clauses


def _as_wcnf(problem):
    """With the same best assignments. A clause of negative weight gets a switch that makes it fail."""
    formula, switch = WCNF(), problem.variables
    for literals, weight, nae in problem.clauses:
        sides = [[sign * literal for literal in literals] for sign in (1, -1)[: 1 + nae]]
        if weight is None or (weight > 0 and literals):
            for side in sides:
                formula.append(side, weight=weight and int(100 * weight))
        elif weight < 0:
            for side in sides:
                switch += 1
                formula.extend([[-switch, -literal] for literal in side])
            formula.append(list(range(switch - nae, switch + 1)), weight=int(-100 * weight))
    return formula


def _as_assignment(model, problem):
    return np.isin(np.arange(1, problem.variables + 1), model)
