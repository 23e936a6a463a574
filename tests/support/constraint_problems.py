"""Small weighted constraint problems, in the two usual encodings."""

import itertools
import random

from satmax.problem.cnf import HARD_WEIGHT, Cnf


def _tables(rng, domains):
    """`domains` lists each value as the literals that are all false exactly when it is taken."""
    clauses = []
    for _ in range(5):
        for values in itertools.product(*rng.sample(domains, rng.choice([1, 2, 2, 3]))):
            if rng.random() < 0.8:
                weight = HARD_WEIGHT if rng.random() < 0.1 else rng.randint(1, 20)
                clauses.append(([literal for value in values for literal in value], weight))
    return clauses


def one_hot(seed):
    """Three domains of three values, which may or may not exclude each other, and one plain variable."""
    rng = random.Random(seed)
    groups = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    clauses = [(group, HARD_WEIGHT) for group in groups]
    for group in groups:
        if rng.random() < 0.6:
            clauses += [([-first, -second], HARD_WEIGHT) for first, second in itertools.combinations(group, 2)]
        if rng.random() < 0.4:
            clauses.append(([rng.choice(group), 10], 15))
    domains = [[[-value] for value in group] for group in groups] + [[[10], [-10]]]
    return Cnf.from_lists(10, clauses + _tables(rng, domains))


def log_encoded(seed):
    """Numbers of one, two and three bits."""
    numbers = [[1, 5], [2, 3, 8], [4], [6, 7]]
    domains = [list(itertools.product(*([bit, -bit] for bit in bits))) for bits in numbers]
    return Cnf.from_lists(8, _tables(random.Random(seed), domains))
