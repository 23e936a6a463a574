"""Seeded integer programs as plain data, with optima by brute force."""

import itertools
import random
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

# Names that are awkward in one format or another.
_NAMES = ["x[0,1]", "x[1,-1]", "end", "bin", "name", "e1", "RHS", "y(2)", "free_time", "s.t", "MAX", "S1", "load_3"]


class Column(NamedTuple):
    name: str
    low: int | None
    high: int | None
    values: list  # All that it can take, whatever the file states of it.
    is_semi: bool = False

    @property
    def is_binary(self):
        return (self.low, self.high) == (0, 1)


class Row(NamedTuple):
    terms: dict  # By the places of one column or two.
    lower: Fraction | None
    upper: Fraction | None
    indicator: tuple | None = None  # A column, and the value at which the row applies.
    is_lazy: bool = False


@dataclass
class Program:
    columns: list
    objective: dict
    constant: int
    maximises: bool
    rows: list = field(default_factory=list)
    sets: list = field(default_factory=list)  # The order, 1 or 2, and the columns.
    functions: list = field(default_factory=list)  # The name, the result and the operands.

    def allows(self, point):
        functions = {"max": max, "min": min, "abs": lambda values: abs(values[0]), "and": all, "or": any}
        for terms, lower, upper, indicator, _ in self.rows:
            value = total(terms, point)
            holds = (lower is None or lower <= value) and (upper is None or value <= upper)
            if not holds and (indicator is None or point[indicator[0]] == indicator[1]):
                return False
        for order, members in self.sets:
            used = [place for place, member in enumerate(members) if point[member]]
            if used and used[-1] - used[0] >= order:
                return False
        return all(point[to] == functions[name]([point[at] for at in of]) for name, to, of in self.functions)

    def optimum(self):
        points = filter(self.allows, itertools.product(*(column.values for column in self.columns)))
        values = (total(self.objective, point) + self.constant for point in points)
        return (max if self.maximises else min)(values, default=None)


def total(terms, point):
    return sum(size * point[term[0]] * (point[term[1]] if term[1:] else 1) for term, size in terms.items())


def random_program(seed, features):
    """It uses only these of: constant, maximise, products, indicators, sets, semi, lazy and functions."""
    rng = random.Random(seed)

    def uses(feature):
        return feature in features and rng.random() < 0.5

    names, columns, rows = rng.sample(_NAMES, 6), [], []
    for place, name in enumerate(names):
        low = 0 if place < 3 else rng.randint(-3, 2)
        high = 1 if place < 3 else low + rng.randint(2, 3)
        column = Column(name, low, high, [*range(low, high + 1)])
        if place >= 3 and low > 0 and uses("semi"):
            column = column._replace(values=[0, *column.values], is_semi=True)
        elif place >= 3 and rng.random() < 0.4:  # Only a row bounds it.
            column = column._replace(low=rng.choice([low, None]), high=None)
            rows.append(Row({(place,): 2}, Fraction(2 * low - 1), Fraction(2 * high + 1)))
        columns.append(column)

    def terms(denominators):
        chosen = [(place,) for place in rng.sample(range(6), rng.randint(2, 5))]
        chosen += [tuple(sorted(rng.choices(range(6), k=2))) for _ in range(2 * uses("products"))]
        return {term: Fraction(rng.choice([-5, -2, -1, 1, 2, 4]), rng.choice(denominators)) for term in chosen}

    objective = {(place,): 1 for place in range(6)} | terms([1, 1, 4])
    program = Program(columns, objective, rng.randint(-9, 9) * uses("constant"), uses("maximise"), rows)
    planted = [rng.choice(column.values) for column in columns]
    for _ in range(3):
        row, kind = terms([1, 1, 3, 10] if rng.random() < 0.5 else [1, 3]), rng.choice(["<", ">", "=", "range"])
        row = {term: size for term, size in row.items() if len(term) == 1 or kind in "<>"}
        is_linear = max(map(len, row)) == 1
        # A sum of thirds and tenths is no simple fraction to a writer of six digits.
        row = (
            row
            if (total(row, planted) * 3).denominator == 1
            else {term: round(size * 3) or 1 for term, size in row.items()}
        )
        level = Fraction(total(row, planted))
        lower, upper = None if kind == "<" else level, None if kind == ">" else level + 2 * (kind == "range")
        is_single = is_linear and kind != "range"
        indicator = (rng.randrange(3), rng.randrange(2)) if is_single and uses("indicators") else None
        rows.append(Row(row, lower, upper, indicator, is_single and not indicator and uses("lazy")))
    if uses("sets"):
        program.sets.append((rng.randint(1, 2), rng.sample(range(6), 4)))
    if uses("functions"):
        name = rng.choice(["max", "min", "abs", "and", "or"])
        result, *operands = rng.sample(range(3) if name in ("and", "or") else range(2, 6), 3)
        program.functions.append((name, result, operands[: 1 if name == "abs" else 2]))
    return program
