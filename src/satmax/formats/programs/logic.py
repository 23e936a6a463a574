"""Semi-continuous columns, equivalences, special ordered sets and Gurobi's functions, as rows with guards."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from satmax.base.arrays import Indices, Mask
from satmax.formats.programs import scanned
from satmax.formats.programs.matrix import DEFINES, DEFINES_BOTH_WAYS, Ends, Exact, Matrix, Row, is_finite
from satmax.formats.programs.program import Refusal


class Logic:
    """Collects rows over the file's columns and binary helpers, which count from `first_helper`."""

    def __init__(self, low: Ends, high: Ends, whole: Mask, first_helper: int, file_rows: int) -> None:
        self.rows: list[Row] = []
        self.helpers = 0
        self._low, self._high, self._whole = low, high, whole
        self._first_helper, self._file_rows = first_helper, file_rows
        self._zero_helpers: dict[int, int] = {}

    def check_binary(self, columns: Indices) -> None:
        if len(wrong := columns[~self._is_binary(columns)]):
            raise Refusal(wrong[0], "the variable {name} stands for a truth value, so it must be binary")

    def add_semi_continuous(self, columns: Indices) -> None:
        """Each is 0, or within its bounds. Those are widened to take in 0."""
        for column in columns.tolist():
            low, high, origin = self._low[column], self._high[column], self._file_rows + column
            if not low <= 0 <= high:
                self._low[column], self._high[column] = min(low, 0), max(high, 0)
                self.rows.append(Row({column: 1}, low, high, origin, -self._zero_helper(column, origin) - 1))

    def add_equivalence(self, row: Row, is_required: bool) -> None:
        """The row's guard is true if the row holds. It `is_required` to hold under the guard too."""
        if is_finite(row.lower) and is_finite(row.upper) and row.lower != row.upper:
            raise Refusal(abs(row.guard) - 1, "the indicator {name} cannot follow from a row with a range")
        if not is_finite(row.lower) and not is_finite(row.upper):
            row = row._replace(terms={}, lower=0)
        holds, is_negated = self._helper(row._replace(role=DEFINES_BOTH_WAYS)), int(row.guard < 0)
        terms = {abs(row.guard) - 1: 1 - 2 * is_negated, holds: -1}
        self.rows.append(Row(terms, -is_negated, -is_negated if is_required else math.inf, row.origin))

    def add_ordered_set(self, origin: int, columns: Sequence[int], allows_two: bool) -> None:
        """One column may be other than 0, or two that are neighbours."""
        places, count = range(len(columns)), len(columns)
        if not allows_two:
            self._limit_used(origin, columns, [1] * count, 1)
            return
        for parity in 0, 1:
            self._limit_used(origin, columns, [int(place % 2 == parity) for place in places], 1)
            # If both an even and an odd place are used, neither is more than one beyond the other.
            weights = [count + (place if place % 2 == parity else -place) for place in places]
            self._limit_used(origin, columns, weights, 2 * count + 1)

    def add_cases(self, pairs: Sequence[Sequence[int]], matrix: Matrix) -> None:
        """What each row with both columns of a pair says if one is 0. CPLEX writes `abs` so, and bounds follow."""
        partners = {one: other for one, other in pairs if {one, other} <= self._zero_helpers.keys()}
        members = np.isin(matrix.columns, [*partners, *partners.values()])
        for row in matrix.take(np.flatnonzero((matrix.counts(members) == 2) & (matrix.guards == 0))).each():
            for one in filter(partners.__contains__, row.terms):
                for zero in (one, partners[one]) if partners[one] in row.terms else ():
                    rest = {column: value for column, value in row.terms.items() if column != zero}
                    self.rows.append(row._replace(terms=rest, guard=self._zero_helpers[zero] + 1))

    def add_function(self, origin: int, kind: int, result: int, operands: Sequence[tuple[int, Exact]]) -> None:
        """An operand is a column and 1, or a negative place and a constant."""
        if result < 0 or (not operands and kind < scanned.AND) or (kind == scanned.ABS and len(operands) > 1):
            raise Refusal(result, "a function needs a result, and operands: ABS takes one")
        if kind >= scanned.AND:
            self._add_connective(origin, kind == scanned.AND, result, [column for column, _ in operands])
            return
        sign, choices = -1 if kind == scanned.MIN else 1, []
        for factor in (1, -1) if kind == scanned.ABS else (1,):
            for column, constant in operands:
                if column < 0 and not is_finite(constant):  # Gurobi's way to write that there is none.
                    continue
                terms = _added([(result, sign), *[(column, -sign * factor)] * (column >= 0)])
                bound = sign * factor * constant if column < 0 else 0
                self.rows.append(Row(terms, bound, math.inf, origin))
                choices.append(self._helper(Row(terms, -math.inf, bound, origin, role=DEFINES)))
        self.rows.append(Row(dict.fromkeys(choices, 1), 1, math.inf, origin))

    def _add_connective(self, origin: int, needs_all: bool, result: int, operands: list[int]) -> None:
        if min(operands, default=0) < 0:
            raise Refusal(result, "the operands of the AND or OR that gives {name} must be variables")
        self.check_binary(np.array([result, *operands], np.int64))
        sign = 1 if needs_all else -1
        self.rows += (Row(_added([(each, sign), (result, -sign)]), 0, math.inf, origin) for each in operands)
        terms = _added([(result, sign), *((each, -sign) for each in operands)])
        self.rows.append(Row(terms, 1 - len(operands) if needs_all else 0, math.inf, origin))

    def _limit_used(self, origin: int, columns: Sequence[int], weights: Sequence[int], most: int) -> None:
        """The weights of the columns that are not 0 add up to `most` or less."""
        terms, are_binary = {}, self._is_binary(np.array(columns, np.int64))
        for column, weight, is_binary in zip(columns, weights, are_binary, strict=True):
            if weight and is_binary:
                terms[column] = -weight
            elif weight:
                terms[self._zero_helper(column, origin)] = weight
                most -= weight
        self.rows.append(Row(terms, -most, math.inf, origin))

    def _zero_helper(self, column: int, origin: int) -> int:
        if column not in self._zero_helpers:
            self._zero_helpers[column] = self._helper(Row({column: 1}, 0, 0, origin, role=DEFINES))
        return self._zero_helpers[column]

    def _helper(self, definition: Row) -> int:
        self.helpers += 1
        self.rows.append(definition._replace(guard=self._first_helper + self.helpers))
        return self._first_helper + self.helpers - 1

    def _is_binary(self, columns: Indices) -> Mask:
        mask: Mask = self._whole[columns] & (self._low[columns] >= 0) & (self._high[columns] <= 1)
        return mask


def _added(terms: Iterable[tuple[int, int]]) -> dict[int, int]:
    sums = Counter[int]()
    for column, value in terms:
        sums[column] += value
    return {column: value for column, value in sums.items() if value}
