"""OPB and WBO, the formats of the Pseudo-Boolean Competition."""

import math
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base import limits
from satmax.base.arrays import Indices, Literals, Mask, places_of_runs, starts_of, whole_numbers
from satmax.base.errors import InputError
from satmax.formats.columns import BooleanColumns
from satmax.formats.definitions import define_products, define_truth
from satmax.formats.detection import ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.text_encodings import block_as_typed
from satmax.formats.unread import LP_SOLVE
from satmax.kernels._sum_scanner import SumScanner
from satmax.problem.clauses import NEGATIVE, Clauses
from satmax.problem.file_terms import Sense
from satmax.problem.formula import Formula, store_of
from satmax.problem.rounded_fractions import NO_CONSTRAINT, meant_in_constraints
from satmax.problem.rows import Rows
from satmax.problem.store import Store
from satmax.problem.weights import scaled_weights

# As in cpp/formats/sum_scanner.hpp.
_AT_LEAST, _AT_MOST, _EQUAL, _ABOVE, _BELOW, _MIN, _MAX, _TOP = range(8)
_NO_ARROW, _IF, _ONLY_IF, _IFF = range(4)
_NUMERAL, _ABSENT = 2**62, -(2**62)

_HEADER = re.compile(r"\s*\*\s*#variable=\s*([0-9]{1,18})\s+#constraint=\s*([0-9]{1,18})")
_NUMBERED = re.compile(r"[xX]0*([0-9]{1,9})")
# A solution lists the variables that only the header counts, unless they outnumber the file's terms by more than this.
_MOST_UNUSED = 2**16
_FAULTS = {
    "cut": f"the last statement has no closing ';': {CUT_OFF}",
    "semicolon": "found {token} where the statement should end; is a ';' missing?",
    "variable": "expected a variable such as x1 or ~x1, found {token}",
    "coefficient": "the last coefficient has no variable",
    "relation": "a constraint must end with a relation and a number, as in '>= 1 ;'",
    "weight": "a soft constraint starts with its weight, as in [3]",
    "arrow": "{token} stands between literals and one constraint, as in x1 ==> +1 x2 +1 x3 >= 1 ;",
    "keyword": "expected 'min:', 'max:' or 'soft:' at the start of a statement, found {token}",
    "limit": "a variable number is above the limit of {limits.MAX_VARIABLE:,}",
    "token": "the token {token} is longer than the limit of {limits.MAX_TOKEN:,} bytes",
}


class _Statements(NamedTuple):
    """The numbers are int64, or Python's integers and fractions."""

    kinds: NDArray[np.uint8]
    arrows: NDArray[np.uint8]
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
        raise ambiguity(text, f"it may be {LP_SOLVE}", ("opb", "if every variable is 0 or 1"))
    skipped, header = text.line > 1, _HEADER.match(text.sample()[0])
    statements, scanner = _scan(text)
    if skipped and not all(map(_NUMBERED.fullmatch, scanner.names)):
        raise ambiguity(text, "its first lines start with c, as comments do", ("opb", "if they are constraints"))
    _check_layout(text, statements, scanner, None if header is None else int(header[2]))
    if (declared := int(header[1]) if header else 0) > limits.MAX_VARIABLE:
        raise text.error(_FAULTS["limit"].format(limits=limits), 1)
    factors, columns = _numbered(statements.factors, scanner.names, declared)
    statements, formula = statements._replace(factors=factors), Formula()
    store = store_of(formula)
    store.declare(max(declared * columns.is_numbered, int(np.abs(factors).max(initial=0))))
    constraints = statements.kinds < _MIN
    rows, is_soft = _rows(store, statements, constraints), statements.weights[constraints] != _ABSENT
    holding = define_truth(store, rows.select(is_soft))
    store.add_rows(rows.select(~is_soft))
    weights, lines = statements.weights[constraints][is_soft], statements.lines[constraints]
    row_lines = lines[~is_soft]
    for top in np.flatnonzero((statements.kinds == _TOP) & (statements.bounds != _ABSENT)):
        store.add_rows(_below_top(holding, weights, statements.bounds[[top]]))
        row_lines = np.append(row_lines, statements.lines[top])
    clause_lines = _add_costs(text, store, statements, holding, weights, lines[is_soft])
    has_objective = (statements.kinds >= _MIN).any() or is_soft.any()
    sense: Sense | None = "max" if (statements.kinds == _MAX).any() else "min" if has_objective else None
    return Document(
        formula, sense=sense, lines=clause_lines if request.lines else None, row_lines=row_lines, columns=columns
    )


def _scan(text: Text) -> tuple[_Statements, SumScanner]:
    scanner = SumScanner(text.line, limits.MAX_VARIABLE, limits.MAX_TOKEN)
    for block in text.watched(chain(filter(None, map(block_as_typed, text.whole_lines())), [b""])):
        if fault := scanner.feed(block):
            raise text.error(_FAULTS[fault].format(token=quoted(scanner.token), limits=limits), scanner.line)
    statements = _Statements(*scanner.release())
    return _with_numerals(text, statements, scanner) if scanner.numerals else statements, scanner


def _with_numerals(text: Text, statements: _Statements, scanner: SumScanner) -> _Statements:
    """With the numbers that the scanner left as text."""
    pairs = text.watched(zip(scanner.numerals, scanner.numeral_lines, strict=True))
    decimals = [_decimal(text, numeral, line) for numeral, line in pairs]
    places, owners = np.arange(len(statements.kinds)), np.full(len(decimals), NO_CONSTRAINT)
    of_terms = places.repeat(np.diff(statements.term_starts))
    for numbers, of in (statements.bounds, places), (statements.coefficients, of_terms):
        chosen = (numbers >= _NUMERAL) & (statements.kinds[of] < _MIN)
        owners[numbers[chosen] - _NUMERAL] = of[chosen]
    exact = np.array(meant_in_constraints(decimals, owners), object)
    resolved = {}
    for name in "bounds", "weights", "coefficients":
        numbers = getattr(statements, name)
        resolved[name], long = numbers.astype(object), numbers >= _NUMERAL
        resolved[name][long] = exact[numbers[long] - _NUMERAL]
    return statements._replace(**resolved)


def _decimal(text: Text, numeral: str, line: int) -> Decimal:
    try:
        number = Decimal(numeral)
    except InvalidOperation:
        raise text.error(f"expected a number, found {quoted(numeral)}", line) from None
    # Expanding 1e999999999 would take minutes.
    if number and abs(number.adjusted()) > limits.MAX_TOKEN:
        raise text.error(f"written out, the number {quoted(numeral)} has more than {limits.MAX_TOKEN:,} digits", line)
    return number or Decimal(0)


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


def _numbered(factors: Literals, names: list[str], declared: int) -> tuple[Literals, BooleanColumns]:
    """With x0 or a name, the variables that occur count from 1: each xN by its number, then the names as they came.

    X1 and x01 count as x1 does, unless the file spells that number in several ways. Then they are names.
    """
    variables, first_name = np.abs(factors), limits.MAX_VARIABLE + 2
    is_named = variables >= first_name
    occurs = np.zeros(variables[~is_named].max(initial=1) + 1, np.bool_)
    occurs[variables[~is_named]] = True
    claims = [int(found[1]) + 1 if (found := _NUMBERED.fullmatch(name)) else first_name for name in names]
    counts = Counter(claims)
    codes = [
        claim if counts[claim] == 1 and claim < first_name and not occurs[claim : claim + 1].any() else first_name + at
        for at, claim in enumerate(claims)
    ]
    variables[is_named] = np.array(codes, np.int32)[variables[is_named] - first_name]
    present, spellings = np.union1d(np.flatnonzero(occurs), np.array(codes, int)), dict(zip(codes, names, strict=True))
    if not len(present) or 1 < present[0] <= present[-1] < first_name:
        listed = np.union1d(present - 1, np.arange(1, 1 + declared * (declared <= len(factors) + _MOST_UNUSED)))
        spelled = {code - 1: name for code, name in spellings.items()}
        return np.sign(factors) * (variables - 1), BooleanColumns(listed, spelled, is_numbered=True)
    spelled = {place: spellings.get(code) or f"x{code - 1}" for place, code in enumerate(present.tolist(), 1)}
    literals = (np.sign(factors) * (np.searchsorted(present, variables) + 1)).astype(np.int32)
    return literals, BooleanColumns(np.arange(1, len(present) + 1), spelled, is_numbered=False)


def _rows(store: Store, statements: _Statements, chosen: Mask) -> Rows:
    kinds, terms = statements.kinds[chosen], statements.terms_of(chosen)
    literals = _term_literals(store, statements, np.flatnonzero(terms))
    starts, arrows = starts_of(np.diff(statements.term_starts)[chosen]), statements.arrows[chosen]
    coefficients = statements.coefficients[terms]
    coefficients[starts[:-1][arrows != _NO_ARROW]] = 0
    by_term = literals, np.ones(len(literals), np.uint8), coefficients
    rows = _made_whole(Rows(starts, *by_term, statements.bounds[chosen], kinds == _EQUAL))
    signs = np.where((kinds == _AT_MOST) | (kinds == _BELOW), -1, 1)
    bounds = rows.bounds * signs + (kinds >= _ABOVE).astype(np.int64)
    rows = rows.replace(coefficients=rows.coefficients * np.repeat(signs, rows.lengths), bounds=bounds)
    return _with_arrows(store, rows, arrows) if arrows.any() else rows


def _with_arrows(store: Store, rows: Rows, arrows: NDArray[np.uint8]) -> Rows:
    """A row with an arrow becomes one that compares its truth with its first literal."""
    has_arrow = arrows != _NO_ARROW
    sides = define_truth(store, rows.select(has_arrow)), rows.literals[rows.starts[:-1][has_arrow]], arrows[has_arrow]
    comparisons = Rows.from_lists(
        ([(1, holds, 1), (-1, literal, 1)] if arrow == _IF else [(-1, holds, 1), (1, literal, 1)], 0, arrow == _IFF)
        for holds, literal, arrow in zip(*(part.tolist() for part in sides), strict=True)
    )
    places = np.where(has_arrow, rows.size + np.cumsum(has_arrow) - 1, np.arange(rows.size))
    return Rows.stack([rows, comparisons]).take(places)


def _made_whole(rows: Rows) -> Rows:
    if rows.coefficients.dtype != object:
        return rows
    coefficients, bounds = [], []
    for terms, bound, _ in rows.each():
        scale = math.lcm(bound.denominator, *{size.denominator for size, _, _ in terms})
        coefficients += [int(size * scale) for size, _, _ in terms]
        bounds.append(int(bound * scale))
    return rows.replace(coefficients=whole_numbers(coefficients), bounds=whole_numbers(bounds))


def _term_literals(store: Store, statements: _Statements, terms: Indices) -> Literals:
    """The literal of each term, or the hidden variable of its product."""
    literals = statements.factors[statements.factor_starts[terms]]
    if len(products := np.flatnonzero(np.diff(statements.factor_starts)[terms] > 1)):
        starts, factors = places_of_runs(statements.factor_starts, terms[products])
        literals[products] = define_products(store, starts, statements.factors[factors])
    return literals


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
        literals = _term_literals(store, statements, np.flatnonzero(terms))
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
