"""`explain` and `solutions` on models of every kind of constraint and number, beside plain enumeration."""

import math
import operator
import os
import random
from fractions import Fraction
from functools import partial

import pytest

import satmax
from support.models import integer_model, random_comparison

BATCHES = int(os.environ.get("SATMAX_BATCHES", 12))
# Each gives a number as the user passes it, and what it means in a constraint.
NUMBERS = [
    lambda rng: (whole := rng.randint(-9, 9), whole),
    lambda rng: (float(fraction := Fraction(rng.randint(-300, 300), rng.choice([3, 7, 12, 60]))), fraction),
    lambda rng: (long := rng.uniform(-9, 9) * math.pi, Fraction(repr(long))),
    lambda rng: (huge := rng.randint(-3, 3) * 10**25 + rng.randint(-3, 3), huge),
    lambda rng: (fraction := Fraction(rng.randint(-99, 99), rng.randint(1, 10**12)), fraction),
]


WEIGHTS = [
    lambda rng: rng.randint(-3, 9),
    lambda rng: rng.random(),
    lambda rng: rng.choice([1e13, rng.random(), 2**70]),
]


def random_row(rng, atoms):
    """Many always hold, or never do."""
    number, compare = rng.choice(NUMBERS), rng.choice([operator.le, operator.ge, operator.lt, operator.ne, operator.eq])
    terms = [(*number(rng), *atom) for atom in rng.sample(atoms, rng.randint(1, 4))]
    limit = rng.choice([0, 1, rng.randint(-20, 20), 10**4, -(10**4), 10**30])
    return (
        compare(sum(given * variable for given, _, variable, _ in terms), limit),
        lambda values: compare(sum(exact * values[name] for _, exact, _, name in terms), limit),
    )


def random_constraint(rng, atoms):
    if rng.random() < 0.35:
        return random_comparison(rng, atoms, rng.randint(0, 2))
    (row, holds), (other, other_holds) = random_row(rng, atoms), random_row(rng, atoms)
    return (row, holds) if rng.random() < 0.6 else (row | other, lambda values: holds(values) or other_holds(values))


def seeded(batch):
    for seed in range(25 * batch, 25 * batch + 25):
        yield seed, (rng := random.Random(seed)), *integer_model(rng)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_explain(batch):
    conflicts = 0
    for seed, rng, model, atoms, points in seeded(batch):
        hard, soft, assumed = ([random_constraint(rng, atoms) for _ in range(rng.randint(0, 3))] for _ in range(3))
        for place, (constraint, _) in enumerate(hard + soft):
            (model.add_hard if place < len(hard) else model.add_soft)(constraint, label=place)
        demands_soft, assumed = rng.random() < 0.5, assumed[: rng.randrange(3)]
        found = satmax.explain(model, assumptions=[each for each, _ in assumed], soft=demands_soft)

        def can_hold(pairs, points=points):
            return any(all(holds(point) for _, holds in pairs) for point in points)

        assert found.status == ("feasible" if can_hold(hard + soft * demands_soft + assumed) else "infeasible"), seed
        if found.status == "infeasible":
            members = [(hard + soft)[place] for place in found.conflict]
            members += [pair for pair in assumed if any(pair[0] is each for each in found.assumptions)]
            assert found.minimal and not can_hold(members), seed
            assert all(can_hold(members[:at] + members[at + 1 :]) for at in range(len(members))), seed
            conflicts += 1
    assert 0 < conflicts < 25


@pytest.mark.parametrize("batch", range(BATCHES))
def test_solutions(batch):
    listed = 0
    for seed, rng, model, atoms, points in seeded(batch):
        (constraint, holds), (assumption, obeys) = random_constraint(rng, atoms), random_constraint(rng, atoms)
        model.add_hard(constraint)
        weigh = partial(rng.choice(WEIGHTS), rng)
        soft = [(*random_constraint(rng, atoms), weigh()) for _ in range(rng.randint(0, 3))]
        prices = [(weigh(), *atom) for atom in rng.sample(atoms, rng.randint(0, 3))]
        for wish, _, weight in soft:
            model.add_soft(wish, weight)
        model.minimize(sum(price * variable for price, variable, _ in prices))
        costs = {
            tuple(point.values()): sum(Fraction(str(weight)) for _, met, weight in soft if not met(point))
            + sum(Fraction(str(price)) * point[name] for price, _, name in prices)
            for point in points
            if holds(point) and obeys(point)
        }
        optimal, solver = rng.random() < 0.5, satmax.Solver(model, threads=1)
        expected = sorted(cost for cost in costs.values() if not optimal or cost == min(costs.values()))[:12]
        results = zip(range(12), solver.solutions(optimal=optimal, assumptions=[assumption]), strict=False)
        found = {tuple(result.values.values()): Fraction(result.cost) for _, result in results}
        assert [*found.values()] == expected and found.items() <= costs.items(), seed
        listed += len(found)
    assert listed
