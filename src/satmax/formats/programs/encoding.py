"""A program of bounded integers as a formula, whose variables are the binary digits of each column above its low."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from satmax.base.arrays import (
    Assignment,
    Indices,
    Literals,
    exact_products,
    exact_sums,
    narrowest,
    places_of_runs,
    places_within,
    starts_of,
    whole_numbers,
)
from satmax.formats.definitions import define_products, define_truth
from satmax.formats.programs.matrix import REQUIRED, Ends, Matrix, Whole, merged
from satmax.formats.programs.program import OBJECTIVE, Program
from satmax.problem.clauses import Clauses
from satmax.problem.formula import Formula, store_of
from satmax.problem.rows import Rows
from satmax.problem.store import Store
from satmax.problem.weights import in_lowest_terms

_WIDEST = 40  # A column of more digits is a sum of several numbers.


class Digits(NamedTuple):
    """Of the file's own columns, one run after another."""

    lows: Whole
    widths: Indices

    @classmethod
    def of(cls, low: Ends, high: Ends) -> "Digits":
        spans = narrowest(np.maximum(high - low, 0))
        if spans.max(initial=0) < 2**53:
            return cls(narrowest(low), np.frexp(spans)[1].astype(np.int64))
        return cls(narrowest(low), np.array([span.bit_length() for span in spans.tolist()], np.int64))

    def values(self, assignment: Assignment) -> list[int]:
        digits = assignment[: self.widths.sum()].astype(np.int64)
        numbers = exact_sums(digits * _powers(places_within(self.widths)), starts_of(self.widths))
        return (numbers + self.lows).tolist()  # type: ignore[no-any-return, unused-ignore]

    def assignment(self, values: list[int]) -> Assignment | None:
        """None if a value is beyond its digits."""
        numbers = np.array(values, object) - self.lows
        if (numbers >> self.widths.astype(object)).any():
            return None
        digits: Assignment = np.repeat(numbers, self.widths) >> places_within(self.widths).astype(object) & 1 == 1
        return digits


class Encoded(NamedTuple):
    formula: Formula
    digits: Digits
    sources: Indices  # For each hard constraint: its row or, for a column's bounds, the number of rows plus that.


class _Sums(NamedTuple):
    """Sum i is `constants[i]` and the terms `starts[i]:starts[i + 1]`: numbers as in `Rows`, or two literals."""

    starts: Indices
    constants: Whole
    coefficients: Whole
    literals: Literals
    widths: Indices
    partners: Literals  # 0 is none.

    def joined(self, other: "_Sums") -> "_Sums":
        starts = np.append(self.starts, self.starts[-1] + other.starts[1:])
        fields: list[Any] = [*zip(self, other, strict=True)][1:]
        return _Sums(starts, *map(np.concatenate, fields))

    def combined(self, matrix: Matrix) -> "_Sums":
        """The sum of each row, if these are the sums of the columns."""
        if (np.diff(self.starts) == 1).all() and (self.coefficients == 1).all():
            starts, terms, coefficients = matrix.starts, matrix.columns, matrix.values
        else:
            starts, terms = places_of_runs(self.starts, matrix.columns)
            coefficients = exact_products(np.repeat(matrix.values, np.diff(starts)), self.coefficients[terms])
            starts = starts[matrix.starts]
        by_term = self.literals[terms], self.widths[terms], self.partners[terms]
        return _Sums(starts, matrix.sums(self.constants), coefficients, *by_term)


def encoded(program: Program, low: Ends, high: Ends) -> Encoded:
    """The box holds some optimum. Bounds of the program's own that are tighter than their digits become rows."""
    formula, matrix, own = Formula(), program.matrix, program.own
    store, digits = store_of(formula), Digits.of(low[:own], high[:own])
    store.declare(int(digits.widths.sum()))
    columns = _column_sums(digits)
    if len(program.products):
        columns = columns.joined(_product_sums(digits, program.products))
    objective = columns.combined(matrix.take(np.array([OBJECTIVE])))
    is_constraint = np.arange(matrix.size) != OBJECTIVE
    if len(program.products):
        columns = _without_partners(
            store, columns, np.intersect1d(matrix.columns[matrix.starts[OBJECTIVE + 1] :], program.products[:, 0])
        )
    defining = matrix.take(np.flatnonzero(matrix.roles != REQUIRED))
    helpers = define_truth(store, _rows(columns, defining.take(np.argsort(defining.guards)).sides(False)[0]))
    columns = columns.joined(_plain_sums(np.zeros(len(helpers), np.int64), helpers))

    # A guard that its bounds fix has no digit.
    guards, is_fixed = np.abs(matrix.guards) - 1, np.append(np.diff(columns.starts) == 0, True)
    is_on = np.append(columns.constants != 0, False)[guards] == (matrix.guards > 0)
    is_required = is_constraint & (matrix.roles == REQUIRED)
    plain, guarded = (
        np.flatnonzero(is_required & is_fixed[guards] & is_on),
        np.flatnonzero(is_required & ~is_fixed[guards]),
    )
    sides, rows = matrix.take(plain).sides(False)
    store.add_rows(_rows(columns, sides))
    limited = np.flatnonzero(program.high[:own] < digits.lows + (_powers(digits.widths) - 1))
    store.add_rows(_rows(columns, _upper_bounds(limited, program.high[limited])))
    sources = [plain[rows], matrix.size + limited]
    sides, rows = matrix.take(guarded).sides()
    switches = np.sign(sides.guards) * columns.literals[columns.starts[np.abs(sides.guards) - 1]]
    store.add_rows(_rows(columns, sides).unless(-switches))
    _add_objective(store, objective, program)
    return Encoded(formula, digits, np.concatenate([*sources, guarded[rows]]))


def _powers(exponents: Indices) -> Whole:
    return 1 << (exponents if exponents.max(initial=0) < 62 else exponents.astype(object))


def _plain_sums(constants: Whole, literals: Literals) -> _Sums:
    ones = np.ones(len(literals), np.int64)
    return _Sums(np.arange(len(literals) + 1), constants, ones, literals, ones, np.zeros_like(literals))


def _column_sums(digits: Digits, widest: int = _WIDEST) -> _Sums:
    counts = -(-digits.widths // widest)
    places = places_within(counts) * widest
    literals = (np.repeat(starts_of(digits.widths)[:-1], counts) + places + 1).astype(np.int32)
    widths = np.minimum(np.repeat(digits.widths, counts) - places, widest)
    return _Sums(starts_of(counts), digits.lows, _powers(places), literals, widths, np.zeros_like(literals))


def _product_sums(digits: Digits, products: Indices) -> _Sums:
    """Each factor is its low, as the coefficient of the literal 0, and its digits. Every pair of those gives a term."""
    (_, ones, others), single = products.T, _column_sums(digits, 1)
    coefficients = np.insert(
        single.coefficients.astype(np.result_type(single.coefficients, digits.lows)), single.starts[:-1], digits.lows
    )
    literals, firsts = np.insert(single.literals, single.starts[:-1], 0), starts_of(digits.widths + 1)
    counts = (digits.widths[ones] + 1) * (digits.widths[others] + 1)
    owners = np.repeat(np.arange(len(counts)), counts)
    one, other = np.divmod(places_within(counts), digits.widths[others][owners] + 1)
    one, other = firsts[ones][owners] + one, firsts[others][owners] + other
    sizes = exact_products(coefficients[one], coefficients[other])
    higher, lower = np.maximum(literals[one], literals[other]), np.minimum(literals[one], literals[other])
    kept = (higher != 0) & (sizes != 0)
    starts, partners = starts_of(np.bincount(owners[kept], minlength=len(counts))), lower * (lower != higher)
    return _Sums(starts, sizes[higher == 0], sizes[kept], higher[kept], np.ones(kept.sum(), np.int64), partners[kept])


def _without_partners(store: Store, columns: _Sums, used: Indices) -> _Sums:
    """In the columns that are used, a hidden variable stands for each product of two literals."""
    terms = places_of_runs(columns.starts, used)[1]
    terms, literals = terms[columns.partners[terms] != 0], columns.literals.copy()
    pairs = np.column_stack([literals[terms], columns.partners[terms]]).ravel()
    literals[terms] = define_products(store, np.arange(0, len(pairs) + 1, 2), pairs)
    return columns._replace(literals=literals)


def _upper_bounds(columns: Indices, highs: Ends) -> Matrix:
    none, upper = np.zeros(len(columns), np.int64), np.full(len(columns), math.inf, object)
    return Matrix(np.arange(len(columns) + 1), columns, none - 1, -highs, upper, none, none, none)


def _rows(columns: _Sums, sides: Matrix) -> Rows:
    sums = columns.combined(sides)
    by_term = sums.literals, sums.widths.astype(np.uint8), sums.coefficients
    return Rows(sums.starts, *by_term, narrowest(sides.lower - sums.constants), sides.lower == sides.upper)


def _add_objective(store: Store, objective: _Sums, program: Program) -> None:
    """The formula's cost is the objective, or if that is maximised, its value is."""
    widths, scale, maximises = objective.widths, Fraction(program.scale), program.maximises
    places = places_within(widths)
    literals, partners = np.repeat(objective.literals, widths) + places, np.repeat(objective.partners, widths)
    prices = exact_products(np.repeat(objective.coefficients, widths), _powers(places))
    if len(program.products):  # They repeat the digits of their factors.
        order, prices = merged(partners.astype(np.int64) * (store.variables + 1) + literals, prices)
        literals, partners, prices = literals[order][prices != 0], partners[order][prices != 0], prices[prices != 0]
    is_pair = partners != 0
    constant = int(objective.constants[OBJECTIVE]) / scale + program.offset
    if maximises:  # A digit is then worth what it would have cost. A pair's clause is worth its price unless both hold.
        constant = -constant - sum(prices[is_pair].tolist()) / scale
        literals, prices = np.where(is_pair, literals, -literals), np.where(is_pair, prices, -prices)
    literals, lengths = -np.column_stack([literals, partners]).ravel(), 1 + is_pair
    unit = math.lcm(scale.numerator, constant.denominator)
    prices = exact_products(prices, whole_numbers([int(unit / scale)]))
    if constant:  # A clause that always fails adds to the cost, and one that always holds to the value.
        literals, lengths = np.append(literals, [1, -1] * maximises), np.append(lengths, 2 * maximises)
        prices = np.append(prices, whole_numbers([int(constant * unit)]))
    none = np.zeros(len(prices), np.uint8)
    clauses = Clauses(literals[literals != 0].astype(np.int32), starts_of(lengths), none, none).reweighted(prices)
    weights, unit = in_lowest_terms(clauses.weights, unit)
    store.extend(clauses._replace(weights=weights), unit)
