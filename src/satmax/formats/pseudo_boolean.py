"""OPB and WBO, the formats of the Pseudo-Boolean Competition."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base import limits
from satmax.base.arrays import Indices, Literals, Mask, starts_of, whole_numbers
from satmax.base.errors import InputError
from satmax.contract.rows import Rows
from satmax.formats._sum_scanner import SumScanner
from satmax.formats.columns import Columns
from satmax.formats.detection import ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed
from satmax.problem.clauses import NEGATIVE, Clauses
from satmax.problem.formula import Formula, store_of
from satmax.problem.store import Store
from satmax.problem.weights import scaled_weights

# As in cpp/formats/sum_scanner.hpp.
_AT_LEAST, _AT_MOST, _EQUAL, _ABOVE, _BELOW, _MIN, _MAX, _TOP = range(8)
_NUMERAL, _ABSENT = 2**62, -(2**62)

_HEADER = re.compile(r"\s*\*\s*#variable=\s*([0-9]{1,18})\s+#constraint=\s*([0-9]{1,18})")
_FAULTS = {
    "cut": f"the last statement has no closing ';': {CUT_OFF}",
    "semicolon": "found {token} where the statement should end; is a ';' missing?",
    "variable": "expected a variable such as x1 or ~x1, found {token}",
    "coefficient": "the last coefficient has no variable",
    "relation": "a constraint must end with a relation and a number, as in '>= 1 ;'",
    "weight": "a soft constraint starts with its weight, as in [3]",
    "keyword": "expected 'min:', 'max:' or 'soft:' at the start of a statement, found {token}",
    "limit": "a variable number is above the limit of {limits.MAX_VARIABLE:,}",
    "token": "the token {token} is longer than the limit of {limits.MAX_TOKEN:,} bytes",
}


class _Statements(NamedTuple):
    """The numbers are int64, or Python's integers and fractions."""

    kinds: NDArray[np.uint8]
    lines: Indices
    bounds: NDArray[Any]
    weights: NDArray[Any]
    term_starts: Indices
    coefficients: NDArray[Any]
    factor_starts: Indices
    factors: Literals

    def terms_of(self, chosen: Mask) -> Mask:
        return np.repeat(chosen, np.diff(self.term_starts))


def read_pseudo_boolean(text: Text, request: Request) -> Document:
    """Variable xN is variable N, unless the file has x0 or other names. The cost is the objective."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds pseudo-Boolean constraints")
    if text.suffix == ".lp" and not request.stated:
        raise ambiguity(
            text, "it looks like lp_solve's format, which is not read", ("opb", "if every variable is 0 or 1")
        )
    skipped, header = text.line > 1, _HEADER.match(text.sample()[0])
    statements, scanner = _scan(text)
    if skipped and scanner.names:
        raise ambiguity(text, "its first lines start with c, as comments do", ("opb", "if they are constraints"))
    _check_layout(text, statements, scanner, None if header is None else int(header[2]))
    if (declared := int(header[1]) if header else 0) > limits.MAX_VARIABLE:
        raise text.error(_FAULTS["limit"].format(limits=limits), 1)
    factors, columns = _numbered(statements.factors, scanner.names)
    statements, formula = statements._replace(factors=factors), Formula()
    store = store_of(formula)
    store.declare(len(columns.names) if columns else max(declared, int(np.abs(factors).max(initial=0))))
    constraints = statements.kinds < _MIN
    rows, is_soft = _rows(store, statements, constraints), statements.weights[constraints] != _ABSENT
    holding = _define_truth(store, rows.select(is_soft))
    store.add_rows(rows.select(~is_soft))
    weights, lines = statements.weights[constraints][is_soft], statements.lines[constraints]
    row_lines = lines[~is_soft]
    for top in np.flatnonzero((statements.kinds == _TOP) & (statements.bounds != _ABSENT)):
        store.add_rows(_below_top(holding, weights, statements.bounds[[top]]))
        row_lines = np.append(row_lines, statements.lines[top])
    clause_lines = _add_costs(text, store, statements, holding, weights, lines[is_soft])
    sense: Literal["min", "max"] = "max" if (statements.kinds == _MAX).any() else "min"
    return Document(
        formula, sense=sense, lines=clause_lines if request.lines else None, row_lines=row_lines, columns=columns
    )


def _scan(text: Text) -> tuple[_Statements, SumScanner]:
    scanner = SumScanner(text.line, limits.MAX_VARIABLE, limits.MAX_TOKEN)
    for block in text.watched(_whole_lines(text)):
        if fault := scanner.feed(block):
            raise text.error(_FAULTS[fault].format(token=quoted(scanner.token), limits=limits), scanner.line)
    statements = _Statements(*scanner.release())
    if numerals := scanner.numerals:
        pairs = text.watched(zip(numerals, scanner.numeral_lines, strict=True))
        exact = np.array([_exact(text, numeral, line) for numeral, line in pairs], object)
        resolved = {}
        for name in "bounds", "weights", "coefficients":
            numbers = getattr(statements, name)
            resolved[name], long = numbers.astype(object), numbers >= _NUMERAL
            resolved[name][long] = exact[numbers[long] - _NUMERAL]
        statements = statements._replace(**resolved)
    return statements, scanner


def _whole_lines(text: Text) -> Iterator[bytes]:
    """Blocks that end with a line, and then an empty one."""
    partial: list[bytes] = []
    for block in text.blocks():
        head, end, tail = (block if block.isascii() else as_typed(block.decode()).encode()).rpartition(b"\n")
        if end:
            yield b"".join([*partial, head, end])
            partial = []
        partial.append(tail)
    yield b"".join([*partial, b" "])
    yield b""


def _exact(text: Text, numeral: str, line: int) -> int | Fraction:
    try:
        number = Decimal(numeral)
    except InvalidOperation:
        raise text.error(f"expected a number, found {quoted(numeral)}", line) from None
    # Expanding 1e999999999 would take minutes.
    if number and abs(number.adjusted()) > limits.MAX_TOKEN:
        raise text.error(f"written out, the number {quoted(numeral)} has more than {limits.MAX_TOKEN:,} digits", line)
    exact = Fraction(number) if number else Fraction(0)
    return exact.numerator if exact.denominator == 1 else exact


def _check_layout(text: Text, statements: _Statements, scanner: SumScanner, promised: int | None) -> None:
    kinds, lines = statements.kinds, statements.lines
    count = int(np.count_nonzero(kinds < _MIN))
    if line := scanner.unclosed_line:
        if not text.ends_line and (scanner.any_closed or line != lines[-1]):
            raise text.error(_FAULTS["cut"], int(lines[-1]))
        if count != promised and (scanner.any_closed or promised is not None or len(kinds) > count):
            raise text.error(_FAULTS["cut"] if line == lines[-1] else "is a ';' missing after this constraint?", line)
        text.warn("a constraint has no closing ';', so it is taken to end with its line", line)
    if promised not in (None, count):
        text.warn(f"the header counts {promised} constraints, but the file has {count}", 1)
    if len(heads := lines[kinds >= _MIN]) > 1:
        raise text.error("a file has at most one 'min:', 'max:' or 'soft:'", int(heads[1]))
    if (kinds == _MAX).any() and len(soft := lines[statements.weights != _ABSENT]):
        raise text.error("a soft constraint does not go with 'max:'", int(soft[0]))


def _numbered(factors: Literals, names: list[str]) -> tuple[Literals, Columns | None]:
    """With x0 or a name, the variables that occur count from 1: each xN by its number, then the names as they came."""
    variables = np.abs(factors)
    if not names and variables.min(initial=2) > 1:
        return factors - np.sign(factors), None
    present, places = np.unique(variables, return_inverse=True)
    numbered = [f"x{number - 1}" for number in present[: len(present) - len(names)].tolist()]
    return (np.sign(factors) * (places + 1)).astype(np.int32), Columns.boolean(numbered + names)


def _rows(store: Store, statements: _Statements, chosen: Mask) -> Rows:
    kinds, terms = statements.kinds[chosen], statements.terms_of(chosen)
    literals = statements.factors[statements.factor_starts[:-1][terms]]
    if len(products := np.flatnonzero(np.diff(statements.factor_starts)[terms] > 1)):
        literals[products] = _define_products(store, statements, np.flatnonzero(terms)[products])
    starts = starts_of(np.diff(statements.term_starts)[chosen])
    by_term = literals, np.ones(len(literals), np.uint8), statements.coefficients[terms]
    rows = _made_whole(Rows(starts, *by_term, statements.bounds[chosen], kinds == _EQUAL))
    signs = np.where((kinds == _AT_MOST) | (kinds == _BELOW), -1, 1)
    bounds = rows.bounds * signs + (kinds >= _ABOVE).astype(np.int64)
    return rows._replace(coefficients=rows.coefficients * np.repeat(signs, rows.lengths), bounds=bounds)


def _made_whole(rows: Rows) -> Rows:
    if rows.coefficients.dtype != object:
        return rows
    coefficients, bounds = [], []
    for terms, bound, _ in rows.each():
        scale = math.lcm(bound.denominator, *{size.denominator for size, _, _ in terms})
        coefficients += [int(size * scale) for size, _, _ in terms]
        bounds.append(int(bound * scale))
    return rows._replace(coefficients=whole_numbers(coefficients), bounds=whole_numbers(bounds))


def _define_products(store: Store, statements: _Statements, terms: Indices) -> Literals:
    """A hidden variable for each term, which equal products share."""
    factors, starts, places = (
        statements.factors.tolist(),
        statements.factor_starts.tolist(),
        dict[frozenset[int], int](),
    )
    found = [places.setdefault(frozenset(factors[starts[at] : starts[at + 1]]), len(places)) for at in terms.tolist()]
    rows = Rows.from_lists(([(1, literal, 1) for literal in product], len(product), False) for product in places)
    return store.define(rows)[found]


def _define_truth(store: Store, rows: Rows) -> Literals:
    """For each row, a literal that is true just when it holds, so that every assignment's cost is exact."""
    sides = store.define(rows.inequalities()[0])
    holding, others = sides[: rows.size].copy(), sides[rows.size :]
    pairs = zip(holding[rows.equal].tolist(), others.tolist(), strict=True)
    holding[rows.equal] = store.define(
        Rows.from_lists(([(1, one, 1), (1, other, 1)], 2, False) for one, other in pairs)
    )
    return holding


def _below_top(holding: Literals, weights: NDArray[Any], top: NDArray[Any]) -> Rows:
    widths = np.ones(len(holding), np.uint8)
    return _made_whole(Rows(np.array([0, len(holding)]), -holding, widths, weights, top, np.array([False]))).negated()


def _add_costs(
    text: Text, store: Store, statements: _Statements, holding: Literals, weights: NDArray[Any], lines: Indices
) -> Indices:
    """Adds the objective and the soft constraints as soft clauses, and returns the line of each."""
    is_objective = (statements.kinds == _MIN) | (statements.kinds == _MAX)
    terms, lengths = statements.terms_of(is_objective), np.diff(statements.factor_starts)
    literals, lengths, prices = (
        statements.factors[np.repeat(terms, lengths)],
        lengths[terms],
        statements.coefficients[terms],
    )
    if (statements.kinds == _MAX).any():  # A term is the value of a clause that holds with it.
        literals = statements.factors[statements.factor_starts[:-1][terms]]
        literals[lengths > 1] = _define_products(store, statements, np.flatnonzero(terms)[lengths > 1])
        lengths = np.ones(len(literals), np.int64)
    else:
        literals = -literals
    prices = np.concatenate([prices, weights])
    lines = np.concatenate([statements.lines[is_objective].repeat(len(lengths)), lines])
    starts = starts_of(np.concatenate([lengths, np.ones(len(holding), np.int64)]))
    try:
        magnitudes, negative, scale = scaled_weights(prices, len(prices))
        flags = (negative * NEGATIVE).astype(np.uint8)
        store.extend(Clauses(np.concatenate([literals, holding]), starts, magnitudes, flags), scale)
    except InputError as error:
        raise text.error(error.message, int(lines[np.abs(prices).argmax()])) from None
    return lines
