"""Random expressions, each with a plain Python function that evaluates it."""

import itertools
import operator
from fractions import Fraction

import satmax

_COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
_CONNECTIVES = [
    (operator.and_, operator.and_),
    (operator.or_, operator.or_),
    (operator.xor, operator.xor),
    (operator.eq, operator.eq),
    (satmax.Expression.iff, operator.eq),
    (satmax.Expression.implies, operator.le),
]


def random_expression(rng, model, names, depth):
    kind = rng.randrange(7) if depth else 0
    if kind == 0:
        name = rng.choice(names)
        return model.variable(name), lambda values: values[name]
    count = {1: 1, 2: 2, 3: 2}.get(kind, rng.randint(0, 5))
    pairs = [random_expression(rng, model, names, rng.randrange(depth)) for _ in range(count)]
    pairs += pairs[: kind > 3 and rng.random() < 0.2]
    parts = [part for part, _ in pairs]

    def inner(values):
        return [function(values) for _, function in pairs]

    if kind == 1:
        return ~parts[0], lambda values: not inner(values)[0]
    if kind in (2, 3):
        build, direct = rng.choice(_CONNECTIVES)
        return build(*parts), lambda values: direct(*inner(values))
    if kind == 4:
        build, direct = rng.choice([(satmax.all_of, all), (satmax.any_of, any)])
        return build(parts), lambda values: direct(inner(values))
    if kind == 5 or not parts:
        build, direct = rng.choice(
            [(satmax.at_most, operator.le), (satmax.at_least, operator.ge), (satmax.exactly, operator.eq)]
        )
        bound = rng.randint(-1, len(parts) + 1)
        return build(bound, parts), lambda values: direct(sum(inner(values)), bound)
    weights = [Fraction(rng.randint(-5, 9), rng.choice([1, 1, 2])) for _ in parts]
    compare, bound = rng.choice(_COMPARISONS), Fraction(rng.randint(-3, 12), rng.choice([1, 1, 3]))
    return (
        compare(sum(map(operator.mul, weights, parts)), bound),
        lambda values: compare(sum(map(operator.mul, weights, inner(values))), bound),
    )


def all_values(names):
    return [dict(zip(names, bits, strict=True)) for bits in itertools.product([False, True], repeat=len(names))]


def model_over(names):
    model = satmax.Model()
    for name in names:
        model.variable(name)
    return model


def random_quantity(rng, atoms, depth):
    """A sum over `atoms`, which pairs each variable with its name."""
    kind = rng.randrange(8) if depth else 0
    if kind == 0:
        variable, name = rng.choice(atoms)
        return variable, lambda values: values[name]
    if kind == 1:
        return random_comparison(rng, atoms, depth - 1)
    pairs = [
        random_quantity(rng, atoms, rng.randrange(depth)) for _ in range({2: 1, 3: 2}.get(kind, rng.randint(1, 3)))
    ]
    parts = [part for part, _ in pairs]
    weights = [rng.choice([1, -1, 2, -3, 5, Fraction(1, 2), Fraction(-7, 4)]) for _ in range(len(parts) + 1)]
    build, direct = {
        2: (lambda items: abs(items[0] - 1),) * 2,
        3: (lambda items: items[0] * items[1],) * 2,
        4: (lambda items: satmax.maximum([*items, 1]), lambda items: max([*items, 1])),
        5: (satmax.minimum, min),
    }.get(kind, (lambda items: sum(map(operator.mul, weights, [*items, 1])),) * 2)
    return build(parts), lambda values: direct([function(values) for _, function in pairs])


def random_comparison(rng, atoms, depth):
    (left, of_left), (right, of_right) = (random_quantity(rng, atoms, depth) for _ in range(2))
    compare, gap = rng.choice(_COMPARISONS), rng.randint(-2, 2)
    expression, direct = compare(left + gap, right), lambda values: compare(of_left(values) + gap, of_right(values))
    if rng.random() < 0.7:
        return expression, direct
    (other, of_other), (build, join) = random_comparison(rng, atoms, 0), rng.choice(_CONNECTIVES)
    return build(expression, other), lambda values: join(direct(values), of_other(values))


def integer_model(rng):
    """A model with its variables, and every choice of their values."""
    model, atoms, ranges = satmax.Model(), [], {}
    for name in "abcd":
        low = rng.randint(-4, 3)
        ranges[name] = [False, True] if rng.random() < 0.4 else range(low, low + rng.randint(1, 6))
        is_boolean = isinstance(ranges[name], list)
        atoms.append((model.variable(name) if is_boolean else model.integer(name, low, ranges[name][-1]), name))
    return model, atoms, [dict(zip(ranges, values, strict=True)) for values in itertools.product(*ranges.values())]
