"""From what a scanner saw to the program that the file states."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Indices, Mask, exact_products, narrowest, starts_of
from satmax.formats.programs import scanned
from satmax.formats.programs.logic import Logic
from satmax.formats.programs.matrix import Ends, Matrix, Whole, finite, made_whole, merged, rounded_inwards
from satmax.formats.programs.program import OBJECTIVE, Program, Refusal
from satmax.formats.programs.scanned import Numerals, Scanned
from satmax.problem.rounded_fractions import NO_CONSTRAINT, meant, meant_in_constraints

# Writers spell a bound that is not there as 1e20 or 1e30.
_INFINITE_BOUND = 10**20


def stated_program(file: Scanned) -> Program:
    low, high, whole = _columns(file)
    matrix, scales, products = _matrix(file)
    kinds, own = file.rows.kinds, len(low)
    objective = matrix.take(np.array([file.objective]))
    scale, sign = int(scales[file.objective]), -1 if file.maximises else 1
    if not finite(objective.lower).all():
        raise Refusal(-1, "the constant of the objective must be finite")
    offset = Fraction(-sign * objective.lower[OBJECTIVE], scale)
    no_end = np.array([math.inf], object)
    objective = objective.replace(values=sign * objective.values, lower=-no_end, upper=no_end, guards=np.array([0]))

    logic = Logic(low, high, whole, own + len(products), len(kinds))
    logic.add_semi_continuous(np.flatnonzero(file.columns.flags & scanned.SEMI))
    is_row = (kinds >= scanned.AT_MOST) & (kinds <= scanned.EQUAL)
    logic.check_binary(np.abs(matrix.guards[is_row & (matrix.guards != 0)]) - 1)
    is_plain = is_row & (file.rows.implications <= scanned.IF)
    for row in matrix.take(np.flatnonzero(is_row & ~is_plain)).each():
        logic.add_equivalence(row, file.rows.implications[row.origin] == scanned.IFF)
    plain = matrix.take(np.flatnonzero(is_plain))
    _add_sets_and_functions(logic, file, plain)
    free, helpers = np.full(len(products), math.inf, object), np.ones(logic.helpers, object)
    return Program(
        own,
        np.concatenate([low, -free, 0 * helpers]),
        np.concatenate([high, free, helpers]),
        np.concatenate([whole, whole[products[:, 1:]].all(axis=1), helpers.astype(np.bool_)]),
        Matrix.stack([objective, plain, Matrix.of(logic.rows)]),
        products,
        scale,
        offset,
        file.maximises,
    )


def _meant(file: Scanned, numerals: Numerals, constraints: Indices) -> tuple[Whole, Indices, Whole]:
    """Each is a mantissa times a power of ten over a denominator. What is infinite or absent counts as 0."""
    given, marks = numerals
    if (is_marked := marks >= scanned.INFINITE).any():
        given, marks = np.where(is_marked, 0, given), np.where(is_marked, 0, marks)
    mantissas, exponents, denominators = meant(given, marks, constraints)
    if len(long := np.flatnonzero(numerals[1] == scanned.LONG)):
        words, indices = file.long_numerals.decode().lower().replace("d", "e").split(), numerals[0][long].tolist()
        numbers = [Decimal(f"{'-' * (index < 0)}{words[abs(index) - 1]}") for index in indices]
        ratios = [number.as_integer_ratio() for number in meant_in_constraints(numbers, constraints[long])]
        mantissas, denominators = mantissas.astype(object), denominators.astype(object)
        mantissas[long], denominators[long] = np.array(ratios, object).T
    return mantissas, exponents, denominators


def _scaled(file: Scanned, numerals: Numerals, rows: Indices, count: int, objective: int = -1) -> tuple[Whole, Whole]:
    """The numbers of each row times a factor that makes them whole, and those factors."""
    given, marks = numerals
    if not marks.any():
        return given, np.ones(count, np.int64)
    places, needs_scale = np.zeros(count, np.int64), np.zeros(count, np.bool_)
    needs_scale[rows[marks != 0]] = True
    chosen = slice(None) if needs_scale.all() else np.flatnonzero(needs_scale[rows])
    rows = rows[chosen]
    constraints = np.where(rows == objective, NO_CONSTRAINT, rows)
    mantissas, exponents, denominators = _meant(file, Numerals(given[chosen], marks[chosen]), constraints)
    # The powers of ten stay apart, since a denominator of 19 digits would make every step one on Python integers.
    np.maximum.at(places, rows, -exponents)
    scaled, scales = made_whole(rows, count, mantissas, denominators)
    scaled = exact_products(scaled, _powers_of_ten(exponents + places[rows]))
    values = given.astype(scaled.dtype)
    values[chosen] = scaled
    return values, exact_products(scales, _powers_of_ten(places))


def _powers_of_ten(exponents: Indices) -> Whole:
    return narrowest(10 ** np.arange(exponents.max(initial=0) + 1).astype(object))[exponents]


def _numbers(file: Scanned, numerals: Numerals, absent: float) -> Ends:
    """Each is a bound or a constant that stands alone."""
    count = len(numerals[0])
    numerators, denominators = _scaled(file, numerals, np.arange(count), count)
    numbers, parts = numerators.astype(object), np.flatnonzero(denominators != 1)
    numbers[parts] = list(map(Fraction, numerators[parts].tolist(), denominators[parts].tolist()))
    huge = np.flatnonzero((numerals[1] == scanned.INFINITE) | (np.abs(numerators) // denominators >= _INFINITE_BOUND))
    numbers[huge] = numerals[0][huge] * math.inf
    numbers[numerals[1] == scanned.ABSENT] = absent
    return numbers


def _columns(file: Scanned) -> tuple[Ends, Ends, Mask]:
    flags = file.columns.flags
    low, high = _numbers(file, file.columns.lows, 0), _numbers(file, file.columns.highs, math.inf)
    is_binary, whole = flags & scanned.BINARY != 0, flags & (scanned.INTEGER | scanned.BINARY) != 0
    (lows, _), (highs, high_exponents) = file.columns.lows, file.columns.highs
    low[is_binary & (lows < 0)], high[is_binary & (high_exponents == scanned.ABSENT)] = 0, 1
    # The others are 0, 1 or absent.
    stated = np.flatnonzero((lows != 0) | ((highs != 0) & ((highs != 1) | (high_exponents != 0))))
    if len(wrong := stated[(low[stated] == math.inf) | (high[stated] == -math.inf)]):
        raise Refusal(wrong[0], "the variable {name} has a bound that is infinite on the wrong side")
    high[stated[is_binary[stated] & (high[stated] > 1)]] = 1
    rounded_inwards(low, high, stated[whole[stated]])
    return low, high, whole


def _matrix(file: Scanned) -> tuple[Matrix, Whole, Indices]:
    """A row for each of the file's, the factor by which each was scaled, and the products.

    The ends of a row that is free are its right-hand side.
    """
    entries, count, own = file.entries, len(file.rows.kinds), len(file.columns.lines)
    rows, columns = entries.rows.astype(np.int64), entries.columns.astype(np.int64)
    is_product = entries.partners >= 0
    factors = np.sort(np.column_stack([columns[is_product], entries.partners[is_product]]), axis=1)
    pairs, places = np.unique(factors[:, 0] * own + factors[:, 1], return_inverse=True)
    columns[is_product] = own + places
    products = np.column_stack([own + np.arange(len(pairs)), *np.divmod(pairs, max(own, 1))])

    values, scales = _scaled(file, entries.values, rows, count, file.objective)
    if entries.halved.any():
        values, doubled = made_whole(rows, count, values, entries.halved.astype(np.int64) + 1)
        scales = exact_products(scales, doubled)
    order, values = merged(rows * (own + len(pairs) - scanned.UPPER) + columns, values)
    rows, columns = rows[order], columns[order]

    sides = np.flatnonzero(columns < 0)
    numbers, (mantissas, exponents) = values[sides].astype(object), entries.values
    infinite = np.flatnonzero(exponents[order[sides]] == scanned.INFINITE)
    numbers[infinite] = mantissas[order[sides[infinite]]] * math.inf
    lower, upper = _row_ends(file, rows[sides], columns[sides], numbers)
    kept = np.flatnonzero((columns >= 0) & (values != 0))
    starts, guards = starts_of(np.bincount(rows[kept], minlength=count)), file.rows.subjects.astype(np.int64)
    by_row = lower, upper, np.arange(count), guards, np.zeros(count, np.int64)
    return Matrix(starts, columns[kept], narrowest(values[kept]), *by_row), scales, products


def _row_ends(file: Scanned, rows: Indices, places: Indices, numbers: Ends) -> tuple[Ends, Ends]:
    kinds = file.rows.kinds
    right = np.zeros(len(kinds), object)
    right[rows[places == scanned.RIGHT]] = numbers[places == scanned.RIGHT]
    lower = np.where(kinds == scanned.AT_MOST, -math.inf, right)
    upper = np.where(kinds == scanned.AT_LEAST, math.inf, right)
    upper[rows[places == scanned.UPPER]] = numbers[places == scanned.UPPER]
    is_range = (places == scanned.RANGE) & (kinds[rows] != scanned.FREE) & finite(right[rows])
    ranged, widths = rows[is_range], numbers[is_range]
    rises = (kinds[ranged] == scanned.AT_LEAST) | ((kinds[ranged] == scanned.EQUAL) & (widths > 0))
    for ends, chosen, sign in (upper, rises, 1), (lower, ~rises, -1):
        limited = chosen & finite(widths)
        ends[ranged[chosen]] = sign * math.inf
        ends[ranged[limited]] = right[ranged[limited]] + sign * np.abs(widths[limited])
    never = ((lower == math.inf) | (upper == -math.inf)) & (kinds != scanned.FREE)
    lower[never], upper[never] = 1, 0
    return lower, upper


def _add_sets_and_functions(logic: Logic, file: Scanned, plain: Matrix) -> None:
    kinds, entries = file.rows.kinds, file.entries
    if not len(special := np.flatnonzero(kinds >= scanned.SOS1)):
        return
    chosen = np.flatnonzero(kinds[entries.rows] >= scanned.SOS1)
    numbers = _numbers(file, Numerals(*(part[chosen] for part in entries.values)), 0)
    members: dict[int, list[tuple[int, int | Fraction]]] = {row: [] for row in special.tolist()}
    for row, column, number in zip(
        entries.rows[chosen].tolist(), entries.columns[chosen].tolist(), numbers, strict=True
    ):
        members[row].append((column, number))
    for row, listed in members.items():
        if kinds[row] <= scanned.SOS2:
            in_order = [column for column, _ in sorted(listed, key=lambda member: member[1])]
            logic.add_ordered_set(row, list(dict.fromkeys(in_order)), kinds[row] == scanned.SOS2)
        else:
            logic.add_function(row, int(kinds[row]), int(file.rows.subjects[row]) - 1, listed)
    pairs = (listed for row, listed in members.items() if kinds[row] == scanned.SOS1 and len(listed) == 2)
    logic.add_cases([(one, other) for (one, _), (other, _) in pairs], plain)
