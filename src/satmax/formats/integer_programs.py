"""MPS and LP files, through HiGHS's readers. Every variable must be an integer with bounds."""

import math
import os
import re
import tempfile
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from satmax.base.errors import InputError
from satmax.base.text import printable
from satmax.contract.rows import Row, Rows
from satmax.formats.columns import Columns
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.formula import Formula, store_of

Exact = int | Fraction

_WIDEST = 40  # Digits of a variable's range.
_BOUNDING_PASSES = 10
# HiGHS holds doubles. It drops entries up to the first size, and takes any number from the second on as infinite.
_SMALLEST, _INFINITE = 1e-12, 1e20
_LONG_NUMBER = re.compile(r"(?<![\w.#])[0-9]{16,}(?![\w.])")
_ENDS = {"mps": r"^ENDATA", "lp": r"(?<!\S)end\s*(\\.*\s*)*\Z"}
# It reads on after these, as if the entry were not there.
_DAMAGE = re.compile(r"not defined|duplicate|ignored|same name", re.I)


class _Constraint(NamedTuple):
    """The terms, which are sizes and columns, add up to `bound` or more."""

    name: str
    terms: list[tuple[Exact, int]]
    bound: Exact
    equal: bool


def read_integer_program(text: Text, request: Request) -> Document:
    """The cost is the objective, or if that is maximised, the value is."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds linear constraints")
    content = "\n" * (text.line - 1) + as_typed(b"".join(text.blocks()).decode())
    lines = _first_lines(content)
    program = _parsed(text, content, request.format)
    names = [printable(name).replace(" ", "_") for name in program.col_names_]
    if len(set(names) - {""}) < program.num_col_:
        raise text.error(
            "two variables have one name, or one has none; in MPS, the entries of a column must stand together"
        )
    constraints = _constraints(program)
    ranges = [_range(text, program, column, lines.get(name)) for column, name in enumerate(names)]
    _bound_by_rows(ranges, constraints, text)
    for name, (low, high) in zip(names, ranges, strict=True):
        if not high - low < 2**_WIDEST:
            cause = "has no bound" if math.isinf(high - low) else f"has more than 2^{_WIDEST} values"
            raise text.error(f"the integer variable {quoted(name)} {cause}; give it bounds", lines.get(name))
    columns = Columns(
        names, [int(low) for low, _ in ranges], [int(max(high - low, 0)).bit_length() for low, high in ranges]
    )
    for column, ((low, high), width) in enumerate(zip(ranges, columns.widths, strict=True)):
        if high - low != 2**width - 1:
            constraints.append(_Constraint(names[column], [(-1, column)], -int(high), False))

    formula, firsts = Formula(), columns.firsts
    store_of(formula).declare(sum(columns.widths))
    store_of(formula).add_rows(Rows.from_lists(_row(each, columns, firsts) for each in text.watched(constraints)))
    _add_objective(formula, program, columns)
    return Document(
        formula,
        lines=np.zeros(formula.soft_count, np.int64) if request.lines else None,
        row_lines=np.array([lines.get(constraint.name, 0) for constraint in constraints], np.int64),
        row_names=[printable(constraint.name) for constraint in constraints],
        sense="max" if program.sense_.name == "kMaximize" else "min",
        columns=columns,
    )


def _first_lines(content: str) -> dict[str, int]:
    """The line on which each word first stands, outside comments."""
    lines: dict[str, int] = {}
    for number, line in reversed(list(enumerate(content.split("\n"), 1))):
        if not line.startswith(("*", "\\")):
            lines.update(dict.fromkeys(line.replace(":", " ").split(), number))
    return lines


def _parsed(text: Text, content: str, format: str) -> Any:
    import highspy

    if not re.search(_ENDS[format], content, re.I | re.M):
        raise text.error(f"the file has no {'ENDATA' if format == 'mps' else 'End'} at its end: {CUT_OFF}")
    for found in _LONG_NUMBER.finditer(content):
        if float(found[0]) < _INFINITE and Decimal(repr(float(found[0]))) != Decimal(found[0]):
            line = content.count("\n", 0, found.start()) + 1
            raise text.error(
                f"the number {quoted(found[0])} has more digits than this format keeps; OPB keeps all", line
            )
    highs, remarks = highspy.Highs(), list[str]()
    for option, value in (
        ("log_to_console", False),
        ("small_matrix_value", _SMALLEST),
        ("large_matrix_value", _INFINITE),
    ):
        highs.setOptionValue(option, value)
    highs.cbLogging.subscribe(lambda event: remarks.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, f"model.{format}"), "w", encoding="utf-8") as file:
            file.write(content + "\n")
        try:
            failed = highs.readModel(path).name == "kError"
            model = highs.getModel()
            model.lp_.col_names_, model.lp_.row_names_  # noqa: B018  Decoding them may fail.
        except (UnicodeDecodeError, RuntimeError, ValueError, IndexError):
            failed = True
    complaints = [
        printable(" ".join(cause[1].replace(path, "the file").split()))[:200]
        for remark in remarks
        if (cause := re.match(r"(?:WARNING|ERROR):(.*)", remark))
    ]
    damage = [complaint for complaint in complaints if failed or _DAMAGE.search(complaint)]
    if failed or damage:
        raise text.error(f"the file cannot be read as {format.upper()}" + "".join(f": {cause}" for cause in damage[:1]))
    for complaint in complaints:
        text.warn(complaint)
    if model.hessian_.dim_:
        raise text.error("the objective is quadratic; products are read from OPB files, and a satmax.Model takes them")
    if not np.isfinite([*model.lp_.col_cost_, *model.lp_.a_matrix_.value_, model.lp_.offset_]).all():
        raise text.error(f"a coefficient is not a number below {_INFINITE:g}")
    return _Program(model.lp_)


class _Program:
    """HiGHS copies a whole list each time that one is read, so they are read once."""

    def __init__(self, given: Any) -> None:
        self._given = given

    def __getattr__(self, name: str) -> Any:
        self.__dict__[name] = found = getattr(self._given, name)
        return found


def _constraints(program: Any) -> list[_Constraint]:
    matrix = program.a_matrix_
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    exact = {value: exact_weight(value) for value in set(values)}
    terms: list[list[tuple[Exact, int]]] = [[] for _ in range(program.num_row_)]
    for column in range(program.num_col_):
        for at in range(starts[column], starts[column + 1]):
            terms[indices[at]].append((exact[values[at]], column))
    names = program.row_names_ or [f"row {number + 1}" for number in range(program.num_row_)]
    constraints = []
    for name, row, lower, upper in zip(names, terms, program.row_lower_, program.row_upper_, strict=True):
        if lower != -math.inf:
            constraints.append(_Constraint(name, row, exact_weight(lower), lower == upper))
        if upper not in (math.inf, lower):
            constraints.append(
                _Constraint(name, [(-size, column) for size, column in row], -exact_weight(upper), False)
            )
    return constraints


def _range(text: Text, program: Any, column: int, line: int | None) -> list[Any]:
    """The least and the greatest value, which may be infinite."""
    low, high = program.col_lower_[column], program.col_upper_[column]
    kind = program.integrality_[column].name if program.integrality_ else "kContinuous"
    if kind != "kInteger" and not (kind == "kContinuous" and low == high and float(low).is_integer()):
        what = "continuous" if kind == "kContinuous" else "semi-continuous or semi-integer"
        name = quoted(program.col_names_[column])
        raise text.error(f"the variable {name} is {what}, and satmax takes only integers; use a MIP solver", line)
    if math.isnan(low) or math.isnan(high) or low == math.inf or high == -math.inf:
        raise text.error(f"a bound of {quoted(program.col_names_[column])} is not a number", line)
    return [low if math.isinf(low) else math.ceil(low), high if math.isinf(high) else math.floor(high)]


def _bound_by_rows(ranges: list[list[Any]], constraints: list[_Constraint], text: Text) -> None:
    """Many files leave out the bounds that their rows imply."""
    for _ in range(_BOUNDING_PASSES):
        if not any(math.isinf(high - low) for low, high in ranges):
            return
        for _, given, bound, equal in text.watched(constraints):
            for sign in (1, -1)[: 1 + equal]:
                terms: list[tuple[Any, list[Any]]] = [(sign * size, ranges[column]) for size, column in given if size]
                most = [size * ends[size > 0] for size, ends in terms]
                if any(map(math.isinf, most)):
                    continue
                slack = sum(most) - sign * bound
                for size, ends in terms:
                    if math.isinf(ends[size < 0]):
                        ends[size < 0] = ends[size > 0] - (slack // abs(size)) * (1 if size > 0 else -1)


def _row(constraint: _Constraint, columns: Columns, firsts: list[int]) -> Row:
    bound = constraint.bound - sum(size * columns.lows[column] for size, column in constraint.terms)
    scale = math.lcm(bound.denominator, *{size.denominator for size, _ in constraint.terms})
    terms = [(int(size * scale), firsts[at], columns.widths[at]) for size, at in constraint.terms if columns.widths[at]]
    return terms, int(bound * scale), constraint.equal


def _add_objective(formula: Formula, program: Any, columns: Columns) -> None:
    sign = 1 if program.sense_.name == "kMaximize" else -1
    clauses, weights, constant = list[list[int]](), list[Exact](), exact_weight(program.offset_)
    for given, first, low, width in zip(program.col_cost_, columns.firsts, columns.lows, columns.widths, strict=True):
        if cost := exact_weight(given):
            clauses += ([sign * (first + place)] for place in range(width))
            weights += (cost * 2**place for place in range(width))
            constant += cost * low
    if constant:  # A clause that always fails adds to the cost, and one that always holds to the value.
        clauses.append([] if sign < 0 else [1, -1])
        weights.append(constant)
    try:
        formula.add_soft_clauses(clauses, weights)
    except InputError as error:
        raise InputError(f"the objective does not fit: {error.message}") from None
