"""Makes every continuous column an integer, in steps of 1 / grid, or removes it. Some optimum is always kept.

A grid is right if some rows force it, or if it holds the vertices of the linear program that is left once the
integers are fixed. That is so if its matrix has entries of 1 and -1, and at most two in each row or in each column: it
is then totally unimodular if its signs balance (Heller and Tompkins 1956), and else its vertices are half-integral.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Indices, Mask, narrowest
from satmax.formats.programs.matrix import (
    DEFINES_BOTH_WAYS,
    Exact,
    Matrix,
    Whole,
    components,
    finite,
    is_finite,
    rounded_inwards,
    times,
)
from satmax.formats.programs.pinning import pinning_rows
from satmax.formats.programs.program import OBJECTIVE, Program, Refusal
from satmax.formats.programs.substitution import Definition, substituted

# A finer grid is taken only for a column that cannot be removed.
_FINEST_PREFERRED = 10**6
_LONGEST_CHAIN = 16  # Of equations that force a grid one after another.
_CONTINUOUS = "the variable {name} is continuous, and satmax takes only those that it can make whole; use a MIP solver"


class WholeProgram:
    """The `program` has only integers. The steps that led to it map its points to those of the file, and back."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._steps: list[Whole | list[Definition]] = []  # Grids, or the columns removed.
        self.keeps_every_solution = True
        if program.whole.all():
            return
        self._refine(np.where(program.low == program.high, _denominators(program.low), 0))
        is_factor = np.isin(np.arange(len(program.low)), program.products)
        for _ in range(_LONGEST_CHAIN):
            if self.program.whole[is_factor].all() or not self._force(*_forced_grids(self.program)):
                break
        self._refuse_any(is_factor)
        matrix = self.program.matrix
        self._remove(np.bincount(matrix.columns[matrix.starts[OBJECTIVE + 1] :], minlength=len(is_factor)) == 1)
        self.keeps_every_solution = bool(self.program.whole.all())
        grids = _vertex_grids(self.program)
        self._refine(np.where(grids <= _FINEST_PREFERRED, grids, 0))
        if not self.program.whole.all():
            pins = pinning_rows(self.program)
            self._force(np.isin(np.arange(len(is_factor)), pins[:, 0]).astype(np.int64), pins)
        self._remove(~is_factor)
        self._refine(_vertex_grids(self.program))
        self._refuse_any(~is_factor)

    @property
    def definitions(self) -> list[Definition]:
        return [definition for step in self._steps if isinstance(step, list) for definition in step]

    def file_values(self, point: list[int]) -> list[Exact]:
        """For the values of the same columns in `program`."""
        if not self._steps:
            return [*point]
        values: list[Exact] = self.program.point(point)[0].tolist()  # An equation may hold products.
        for step in reversed(self._steps):
            if isinstance(step, list):
                for column, terms, constant, *_ in reversed(step):
                    values[column] = constant + sum(value * values[other] for other, value in terms.items())
            else:
                for column in np.flatnonzero(step != 1).tolist():
                    values[column] = Fraction(values[column], int(step[column]))
        return values[: self.program.own]

    def own_point(self, values: Sequence[Exact]) -> list[Exact]:
        """For the values of the file's columns. They need not lie on the grids."""
        point = np.array(values, object)
        for step in self._steps:
            if isinstance(step, list):
                point[[definition.column for definition in step]] = 0
            else:
                point *= step[: len(point)]
        return point.tolist()  # type: ignore[no-any-return, unused-ignore]

    def _refine(self, grids: Whole) -> bool:
        """Takes the grids, other than 0, of columns that are not whole yet. Says whether there were any."""
        program, (products, ones, others) = self.program, self.program.products.T
        if not (chosen := ~program.whole & (grids != 0)).any():
            return False
        grids, whole = np.where(chosen, grids.astype(object), 1), program.whole | chosen
        grids[products], whole[products] = grids[ones] * grids[others], whole[ones] & whole[others]
        matrix, scales = program.matrix.divided(narrowest(grids)[program.matrix.columns])
        low, high = times(program.low, grids), times(program.high, grids)
        rounded_inwards(low, high, np.flatnonzero(chosen))
        scale = program.scale * int(scales[OBJECTIVE])
        self.program = replace(program, low=low, high=high, whole=whole, matrix=matrix, scale=scale)
        self._steps.append(grids)
        return True

    def _force(self, grids: Whole, premises: Indices) -> bool:
        """Refines by grids that hold only while certain rows do."""
        self.program = replace(self.program, premises=np.concatenate([self.program.premises, premises]))
        return self._refine(grids)

    def _remove(self, columns: Mask) -> None:
        self.program, definitions = substituted(self.program, columns & ~self.program.whole)
        self._steps.append(definitions)

    def _refuse_any(self, columns: Mask) -> None:
        if len(left := np.flatnonzero(columns & ~self.program.whole)):
            raise Refusal(left[0], _CONTINUOUS)


def _denominators(ends: Whole) -> Whole:
    return np.array([end.denominator if is_finite(end) else 1 for end in ends], object)


def _row_grids(matrix: Matrix, is_open: Mask) -> tuple[Whole, Whole]:
    """For rows that have such entries: the greatest of them, and the grid of `(end - the rest) / that`."""
    sizes, firsts = np.abs(matrix.values), matrix.starts[:-1]
    greatest = np.maximum.reduceat(np.where(is_open, sizes, 0), firsts).astype(object)
    common = np.gcd.reduceat(sizes, firsts).astype(object)
    for ends in matrix.lower, matrix.upper:
        common = np.gcd(common, np.where(finite(ends), ends, 0))
    return greatest, greatest // common


def _forced_grids(program: Program) -> tuple[Whole, Indices]:
    """Those of the columns that an equation gives in terms of integers, and each column with its equations' origins."""
    matrix, grids = program.matrix, np.zeros(len(program.low), object)
    matrix = matrix.take(np.flatnonzero(matrix.equations & (matrix.counts(~program.whole[matrix.columns]) == 1)))
    is_open = ~program.whole[matrix.columns]
    if matrix.size:
        grids[matrix.columns[is_open]] = _row_grids(matrix, is_open)[1]
    grids[program.products[:, 0]] = 0
    return grids, np.column_stack([matrix.columns[is_open], matrix.origins])


def _vertex_grids(program: Program) -> Whole:
    """One grid for each set of continuous columns that rows connect, or 0 if their matrix is not of the kind above."""
    count, matrix = len(program.low), program.matrix
    if program.whole.all():
        return np.zeros(count, object)
    has_ends = finite(matrix.lower) | finite(matrix.upper)
    matrix = matrix.take(np.flatnonzero(has_ends & (matrix.counts(~program.whole[matrix.columns]) > 0)))
    is_open = ~program.whole[matrix.columns]
    greatest, row_grids = _row_grids(matrix, is_open) if matrix.size else (matrix.lower, matrix.lower)
    rows, columns, values = matrix.owners[is_open], matrix.columns[is_open], matrix.values[is_open]
    lengths = matrix.counts(is_open)
    is_shared = lengths[rows] > 1  # A row with one entry is as good as a bound.
    parts = components(count + matrix.size, columns[is_shared], count + rows[is_shared])[:count]

    def spoiled(entries: Mask) -> Mask:
        return np.isin(parts, parts[columns[entries]])

    # Where a row must fail, its columns would need to stay strictly beyond its end.
    unfit = spoiled((np.abs(values) != greatest[rows]) | (matrix.roles[rows] == DEFINES_BOTH_WAYS))
    by_rows = ~spoiled(lengths[rows] > 2)
    by_columns = ~spoiled(np.bincount(columns[is_shared], minlength=count)[columns] > 2) & ~by_rows
    halves = np.zeros(len(rows), np.bool_)
    for suits, pairs, nodes in (by_rows, rows, columns), (by_columns, columns, rows):
        chosen = np.flatnonzero(is_shared & suits[columns])
        halves[chosen] = _unbalanced(pairs[chosen], nodes[chosen], values[chosen] > 0)
    grids = np.ones(count + matrix.size, object)
    for ends in program.low, program.high:
        np.lcm.at(grids, parts[~program.whole], _denominators(ends[~program.whole]))
    np.lcm.at(grids, parts[columns], row_grids[rows])
    return np.where(~unfit & (by_rows | by_columns), grids[parts] * (1 + spoiled(halves)), 0)


def _unbalanced(pairs: Indices, nodes: Indices, is_positive: Mask) -> Mask:
    """For entries of which at most two share a pair: where no signs for the nodes make each pair's two differ."""
    order = np.argsort(pairs, kind="stable")
    joined = np.flatnonzero(np.diff(pairs[order]) == 0)
    one, other = order[joined], order[joined + 1]
    # Node i has the copies 2i and 2i + 1, for its two signs.
    tails, heads = 2 * nodes[one], 2 * nodes[other] + (is_positive[one] == is_positive[other])
    parts = components(2 * int(nodes.max(initial=0)) + 2, np.append(tails, tails ^ 1), np.append(heads, heads ^ 1))
    mask: Mask = parts[2 * nodes] == parts[2 * nodes + 1]
    return mask
