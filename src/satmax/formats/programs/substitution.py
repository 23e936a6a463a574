"""Removes continuous columns by the equations that define them."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Mask
from satmax.formats.programs.matrix import Exact, Matrix, Row, is_finite
from satmax.formats.programs.program import OBJECTIVE, Program

# Substitution may add this many entries for each that there is, and so stays linear. A small program may fill up.
_MOST_FILL, _FREE_ENTRIES = 10, 200_000


class Definition(NamedTuple):
    """The column is the constant plus the terms, which may name columns that were removed later."""

    column: int
    terms: dict[int, Exact]
    constant: Exact
    origin: int
    users: list[int]  # The origins of the other rows into which it was put.


def substituted(program: Program, candidates: Mask) -> tuple[Program, list[Definition]]:
    """A column that is removed is fixed at 0. Its equation becomes the row that keeps it within its bounds."""
    matrix = program.matrix
    is_touched = matrix.counts(candidates[matrix.columns]) > 0
    if not (is_touched & matrix.equations).any():
        return program, []
    is_touched[OBJECTIVE] = True
    rows = matrix.take(np.flatnonzero(is_touched)).each()
    # While it takes in constants, the objective's ends are those of `sum == 0`.
    rows[OBJECTIVE] = rows[OBJECTIVE]._replace(lower=0, upper=0)
    places, is_candidate = defaultdict(set), candidates.tolist()
    for place, row in enumerate(rows):
        for column in row.terms:
            if is_candidate[column]:
                places[column].add(place)
    low, high, whole = program.low.copy(), program.high.copy(), program.whole.copy()
    definitions, room = [], _MOST_FILL * len(matrix.columns) + _FREE_ENTRIES
    for column in sorted(places, key=lambda column: len(places[column])):
        equations = [
            at for at in places[column] - {OBJECTIVE} if rows[at].lower == rows[at].upper and not rows[at].guard
        ]
        if not equations:
            continue
        at = min(equations, key=lambda at: (len(rows[at].terms), at))
        if (entries := len(rows[at].terms) * len(places[column])) > room:
            continue
        room -= entries
        equation, users = rows[at], sorted(places.pop(column) - {at})
        pivot = equation.terms.pop(column)
        terms = {other: _quotient(-value, pivot) for other, value in equation.terms.items()}
        origins = [rows[user].origin for user in users]
        definitions.append(Definition(column, terms, _quotient(equation.lower, pivot), equation.origin, origins))
        rows[at] = Row({column: 1}, low[column], high[column], equation.origin)
        for user in [*users, at]:
            rows[user] = _inserted(rows[user], definitions[-1])
        if not is_finite(low[column]) and not is_finite(high[column]):
            rows[at] = Row({}, 0, math.inf, equation.origin)  # It stays, since a conflict may need to name it.
        for user, other in product([*users, at], filter(places.__contains__, terms)):
            (places[other].add if other in rows[user].terms else places[other].discard)(user)
        low[column], high[column], whole[column] = 0, 0, True
    objective = rows[OBJECTIVE]
    factor = math.lcm(*{value.denominator for value in objective.terms.values()})
    rows[OBJECTIVE] = objective._replace(lower=-math.inf, upper=math.inf)
    changed = Matrix.stack([Matrix.of(rows), matrix.take(np.flatnonzero(~is_touched))])
    scale, offset = program.scale * factor, program.offset - Fraction(objective.lower) / program.scale
    return replace(program, low=low, high=high, whole=whole, matrix=changed, scale=scale, offset=offset), definitions


def _inserted(row: Row, definition: Definition) -> Row:
    """Changes the row's terms in place."""
    factor = row.terms.pop(definition.column)
    for column, value in definition.terms.items():
        row.terms[column] = row.terms.get(column, 0) + factor * value
        if not row.terms[column]:
            del row.terms[column]
    lower, upper = (end - factor * definition.constant if is_finite(end) else end for end in (row.lower, row.upper))
    return row._replace(lower=lower, upper=upper)


def _quotient(number: Exact, divisor: Exact) -> Exact:
    return Fraction(number) / divisor if number % divisor else number // divisor
