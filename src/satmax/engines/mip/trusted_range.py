"""The programs on which HiGHS's own bound, and its "infeasible", count. Any other is relaxed until it is one of them.

Neither claim can be checked, so they count only where HiGHS's tolerances stay well below one unit of cost or of a row.

- A column may be 1e-6 off a whole value or beyond a row. Times an entry below 2^17, that is under 1/7 of a unit.
- Sums and cuts lose about 1e-9 of their size. That is under 1/7 of a unit while the terms of a row, or of the cost, add
  up to less than 2^27 with every column at its highest.
- A reduced cost may be 1e-7 on the wrong side, which lifts a bound by as much for each step of each column. The margin
  takes that off.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import starts_of, sums_of_runs
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram

_LARGEST_BITS = 17
_TOTAL_BITS = 27
_WIDEST_COLUMN = 2**20
_MARGIN = 0.3
_MARGIN_PER_STEP = 1e-7


def margin(program: IntegerProgram) -> float:
    """In units of cost."""
    return _MARGIN + _MARGIN_PER_STEP * float((program.high - program.low).sum())


def relaxed(program: IntegerProgram) -> IntegerProgram | None:
    """A program within the range that keeps every point, at no higher cost. None if the columns are too wide."""
    if program.high.max(initial=0) > _WIDEST_COLUMN:
        return None
    for _ in range(2):  # Rounding can lift a size over the edge.
        program = _rounded(program)
    return None if _cost_shift(program.costs, program) or _row_shifts(program).any() else program


def _rounded(program: IntegerProgram) -> IntegerProgram:
    unit = _common_factor(program)
    unit <<= _cost_shift(program.costs // unit, program)
    # No column is negative, so costs are rounded down, and the entries of a row towards its open side.
    program = replace(program, costs=(program.costs // unit).astype(np.int64), unit=program.unit * unit)
    if not (large := _row_shifts(program) > 0).any():
        return program
    parts = [program.keeping(~large)]
    for sign, ends in (1, program.upper), (-1, program.lower):
        side = program.keeping(chosen := large & (sign * ends < NO_LIMIT))
        shifts = _row_shifts(side)
        values, upper = sign * side.values >> np.repeat(shifts, side.lengths), sign * ends[chosen] >> shifts
        side = replace(side, values=values, lower=np.full(len(upper), -NO_LIMIT), upper=upper)
        parts.append(side.keeping(np.ones(len(upper), np.bool_), values != 0))
    names = "columns", "values", "lower", "upper"
    joined: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return replace(program, starts=starts_of(np.concatenate([part.lengths for part in parts])), **joined)


def _common_factor(program: IntegerProgram) -> int:
    return int(np.gcd.reduce(np.abs(program.costs), initial=0)) or 1


def _cost_shift(costs: NDArray[Any], program: IntegerProgram) -> int:
    largest, total = int(np.abs(costs).max(initial=0)), int((np.abs(costs) * program.high).sum())
    return max(0, largest.bit_length() - _LARGEST_BITS, total.bit_length() - _TOTAL_BITS)


def _row_shifts(program: IntegerProgram) -> NDArray[np.int64]:
    """By how many bits each row is too large."""
    sizes, largest = np.abs(program.values), np.zeros(len(program.lower))
    np.maximum.at(largest, np.repeat(np.arange(len(largest)), program.lengths), sizes.astype(np.float64))
    totals = sums_of_runs(sizes * program.high[program.columns], program.starts).astype(np.float64)
    shifts = np.maximum(np.frexp(largest)[1] - _LARGEST_BITS, np.frexp(totals)[1] - _TOTAL_BITS)
    return np.asarray(np.maximum(shifts, 0), np.int64)
