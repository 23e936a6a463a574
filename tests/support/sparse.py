"""Seeded small formulas in normal form on which reductions fire, and their costs by brute force."""

import random
from functools import lru_cache

import numpy as np

from satmax.problem.cnf import HARD_WEIGHT, Cnf

INFINITE = 2**100


def draw_weight(rng, kind, hard):
    if rng.random() < hard:
        return HARD_WEIGHT
    huge = [2**58 + rng.randint(-2, 2), 2**64 - 2 - rng.randint(0, 2), rng.randint(1, 3)]
    return {"unit": 1, "small": rng.randint(1, 4), "huge": rng.choice(huge)}[kind]


def regular_clauses(rng, variables, degrees, lengths, singletons=0.0):
    """Every variable has both signs and about one of the degrees. A singleton's only negation is a unit clause."""
    pool, clauses = [], []
    for variable in range(1, variables + 1):
        degree, literal = rng.choice(degrees), rng.choice([variable, -variable])
        if rng.random() < singletons:
            clauses.append([-literal])
            pool += [literal] * (degree - 1)
        else:
            negated = rng.randint(1, degree // 2)
            pool += [literal] * (degree - negated) + [-literal] * negated
    rng.shuffle(pool)
    while pool:
        length = rng.choice(lengths)
        clauses.append(list({abs(literal): literal for literal in pool[-length:]}.values()))
        del pool[-length:]
    return clauses


def sparse_cnf(
    seed, *, variables=(2, 7), degrees=(2, 3, 3, 4, 6), lengths=None, singletons=None, hard=None, weights=None
):
    rng = random.Random(seed)
    count = rng.randint(*variables)
    lengths = lengths or rng.choice([(1, 2, 2, 3), (2,), (2, 3), (1, 2, 3, 4), (3,)])
    clauses = regular_clauses(
        rng, count, degrees, lengths, rng.choice([0, 0, 0.5]) if singletons is None else singletons
    )
    kind = weights or rng.choice(["unit", "small", "huge"])
    hard = rng.choice([0, 0.2, 0.7]) if hard is None else hard
    return Cnf.from_lists(count, [(clause, draw_weight(rng, kind, hard)) for clause in clauses])


@lru_cache(4)
def all_costs(cnf):
    """Entry k is the cost of the assignment whose bit i is variable i + 1. At least INFINITE if a hard clause fails."""
    numbers, costs = np.arange(2**cnf.variables), np.zeros(2**cnf.variables, object)
    for clause, weight in cnf:
        named = sum(1 << abs(literal) - 1 for literal in clause)
        failing = sum(1 << -literal - 1 for literal in clause if literal < 0)
        costs[numbers & named == failing] += INFINITE if weight == HARD_WEIGHT else weight
    return costs


def optimum_of(cnf):
    """None if infeasible."""
    least = all_costs(cnf).min()
    return None if least >= INFINITE else least


def assignment_of(number, variables):
    return (number >> np.arange(variables) & 1).astype(bool)


def number_of(assignment):
    return sum(1 << index for index, value in enumerate(assignment.tolist()) if value)
