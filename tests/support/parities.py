"""Seeded systems of parities in every way that they are written, with near misses, and their optima by enumeration."""

import itertools
import random
from typing import NamedTuple

import numpy as np

import satmax
from satmax.problem.formula import store_of
from satmax.problem.rows import Rows


class System(NamedTuple):
    formula: satmax.Formula
    optimum: int | None
    inputs: list  # The literals of the first variables in a best assignment.


def forbidding(literals, odd):
    """The clauses that say that the number of true literals is odd, or even."""
    choices = itertools.product((1, -1), repeat=len(literals))
    return [[*map(int.__mul__, signs, literals)] for signs in choices if signs.count(-1) % 2 != odd]


def random_system(seed):
    rng, formula, rows = random.Random(seed), satmax.Formula(), []
    count = top = rng.randint(10, 15)
    points = np.arange(2**count)[:, None] >> np.arange(count) & 1 == 1
    costs, clauses, is_planted = np.zeros(len(points)), [], rng.random() < 0.85
    hidden, misses = rng.randrange(len(points)), rng.choice([0, 0, 0.15])

    def truth(literal):
        return points[:, abs(literal) - 1] == (literal > 0)

    def add(clause, weight):
        clauses.append((clause, weight))
        costs[~np.any([*map(truth, clause)], axis=0)] += weight or np.inf

    for _ in range(rng.randint(3, count + 1)):
        literals = [at * rng.choice((1, -1)) for at in rng.sample(range(1, count + 1), rng.randint(1, 9))]
        sums, style, miss = np.sum([*map(truth, literals)], axis=0), rng.randrange(4), rng.random() < misses
        odd, weight = int(sums[hidden] % 2 if is_planted else rng.randrange(2)), rng.choice([0, 0, 0, 1, 5])
        if style == 0 and len(literals) <= 5:
            for place, clause in enumerate(forbidding(literals, odd)):
                if place or weight or not miss:
                    add(clause, weight + (miss and not place))
                if miss and place == 1 and not weight:  # So that the count of the clauses does not betray it.
                    add(clause, 0)
        elif style == 1:  # In a near miss, the number that is doubled cannot reach every sum.
            most, width = max(len(literals) // 2 - miss, 0), rng.choice([1, 3])
            halves = [(-2 << at, top + 1 + at, width) for at in range(3 // width)]
            rows += [([*((1, each, 1) for each in literals), *halves], odd, True), (halves, -2 * most, False)]
            rows[-1:] = rows[-1:] if width > 1 or miss else []
            costs[(sums % 2 != odd) | (sums // 2 > most)] = np.inf
            top += 3
        else:  # In a near miss, a gate within the chain has a price.
            output, value = literals[0], truth(literals[0])
            for literal in literals[1:]:
                top += 1
                clauses += [(clause, 0) for clause in forbidding([output, literal, top], 0)]
                output, value = top, value ^ truth(literal)
                if miss and rng.random() < 0.3:
                    clauses.append(([top], 2))
                    costs[~value] += 2
            clauses.append(([output if odd else -output], weight))
            costs[value != odd] += weight or np.inf
    heaviest = rng.choice([1, 1, 30, 10**12])
    for at in range(1, count + 1):
        if rng.random() < 0.85:
            add([at * rng.choice((1, -1, -1, -1))], rng.randint(1, heaviest))
    for _ in range(rng.choice([0, 0, 1, 4])):
        add([at * rng.choice((1, 1, -1)) for at in rng.sample(range(1, count + 1), 3)], rng.choice([0, 0, 0, 3]))
    rng.shuffle(clauses)
    for clause, weight in clauses:
        formula.add_soft(clause, weight) if weight else formula.add_hard(clause)
    store_of(formula).add_rows(Rows.from_lists(rows))
    store_of(formula).declare(top)
    best = int(np.argmin(costs))
    inputs = [(at + 1) * (1 if value else -1) for at, value in enumerate(points[best])]
    return System(formula, None if costs[best] == np.inf else int(costs[best]), inputs)
