"""Linear OPB and WBO, the formats of the Pseudo-Boolean Competition."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.formats.decoding import as_typed
from satmax.formats.document import Document, Request
from satmax.formats.numerals import plain_number
from satmax.formats.quoting import quoted
from satmax.formats.source import Text
from satmax.problem.formula import Formula, store_of
from satmax.problem.sum_encodings import ClauseWriter

Exact = int | Fraction

_TOKEN = re.compile(r"(?:min|max|soft)\s*:|[<>]=?|=|[;\[\]*]|(?:[-+]\s*+)?[0-9.]+(?:e[-+]?[0-9]+)?|[-+]|~?\w+|\S", re.I)
_LITERAL = re.compile(r"(~?)x([0-9]{1,18})")
_HEADER = re.compile(r"\*\s*#variable=\s*([0-9]{1,18})\s+#constraint=\s*([0-9]{1,18})")
_SHORT_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_RELATIONS = (">=", "<=", "=", ">", "<")


class _Constraint(NamedTuple):
    line: int
    terms: list[tuple[Exact, int]]
    relation: str
    bound: Exact
    weight: Exact | None  # None if it is hard.


def read_pseudo_boolean(text: Text, request: Request) -> Document:
    """Variable xN is variable N, and helpers follow the last of them. The cost is the objective."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds pseudo-Boolean constraints")
    parser = _Parser(text)
    for line, words in parser.statements():
        parser.take(line, words)
    if parser.promised not in (None, len(parser.constraints)):
        text.warn(f"the header counts {parser.promised} constraints, but the file has {len(parser.constraints)}", 1)
    builder = _Builder(text, parser.variables)
    for weight, literal in parser.objective:
        builder.add_soft(parser.objective_line, [literal if parser.maximises else -literal], weight)
    failures = [(constraint.weight, builder.add(constraint)) for constraint in text.watched(parser.constraints)]
    if parser.top is not None:
        paid = [(weight, failure) for weight, failure in failures if weight is not None]
        builder.add(_Constraint(parser.top_line, paid, "<", parser.top, None))
    store_of(builder.formula).declare(builder.writer.variables)
    store_of(builder.formula).helpers = range(parser.variables + 1, builder.writer.variables + 1)
    return Document(builder.formula, lines=np.array(builder.lines, np.int64) if request.lines else None)


class _Parser:
    def __init__(self, text: Text) -> None:
        self.variables = self.objective_line = self.top_line = 0
        self.promised: int | None = None
        self.objective: list[tuple[Exact, int]] = []
        self.maximises = False
        self.top: Exact | None = None
        self.constraints: list[_Constraint] = []
        self._text = text

    def statements(self) -> Iterator[tuple[int, list[str]]]:
        """The first line and the words of each, without its semicolon."""
        words: list[str] = []
        first = 0
        for number, line in self._lines():
            if line.startswith("*"):
                if number == 1 and (header := _HEADER.match(line)):
                    self.variables, self.promised = self._checked_variable(int(header[1]), 1), int(header[2])
                continue
            for word in self._text.watched(_TOKEN.findall(line)):
                first = first if words else number
                if word != ";":
                    words.append("".join(word.split()).lower())
                elif words:
                    yield first, words
                    words = []
        if words:
            raise self._text.error("the last statement has no closing ';', so the file may be cut off", first)

    def take(self, line: int, words: list[str]) -> None:
        error = self._text.error
        if words[0] in ("min:", "max:", "soft:"):
            if self.objective_line or self.top_line:
                raise error("a file has at most one 'min:', 'max:' or 'soft:'", line)
            if words[0] != "soft:":
                self.objective, self.maximises = self._terms(words[1:], line), words[0] == "max:"
                self.objective_line = line
            elif len(words) > 2:
                raise error(f"expected ';' after the top cost, found {quoted(words[2])}", line)
            else:
                self.top, self.top_line = self._number(words[1], line) if words[1:] else None, line
            return
        weight = None
        if words[0] == "[":
            if words[2:3] != ["]"] or self.maximises:
                raise error("a soft constraint starts with its weight, as in [3], and does not go with 'max:'", line)
            weight, words = self._number(words[1], line), words[3:]
        if len(words) < 2 or words[-2] not in _RELATIONS:
            raise error("a constraint must end with a relation and a number, as in '>= 1 ;'", line)
        terms = self._terms(words[:-2], line)
        self.constraints.append(_Constraint(line, terms, words[-2], self._number(words[-1], line), weight))

    def _lines(self) -> Iterator[tuple[int, str]]:
        """An objective may be longer than `Text.lines` allows."""
        number, partial = self._text.line, list[bytes]()
        for block in self._text.blocks():
            *whole, rest = block.split(b"\n")
            for piece in self._text.watched(whole):
                yield number, as_typed(b"".join([*partial, piece]).decode()).strip()
                number, partial = number + 1, []
            partial.append(rest)
        yield number, as_typed(b"".join(partial).decode()).strip()

    def _terms(self, words: list[str], line: int) -> list[tuple[Exact, int]]:
        terms: list[tuple[Exact, int]] = []
        coefficient: Exact | None = None
        for word in self._text.watched(words):
            if literal := _LITERAL.fullmatch(word):
                if coefficient is None and terms:
                    raise self._text.error("only linear terms are read, and this is a product of variables", line)
                if not (variable := self._checked_variable(int(literal[2]), line)):
                    raise self._text.error("variables count from x1, not from x0", line)
                self.variables = max(self.variables, variable)
                terms.append((1 if coefficient is None else coefficient, -variable if literal[1] else variable))
                coefficient = None
            elif word in _RELATIONS:
                raise self._text.error(f"found a second relation, {quoted(word)}; is a ';' missing?", line)
            elif coefficient is None and word[0] in "+-.0123456789":
                coefficient = self._number(word + "1" if word in "+-" else word, line)
            elif word != "*":
                raise self._text.error(f"expected a variable such as x1 or ~x1, found {quoted(word)}", line)
        if coefficient is not None:
            raise self._text.error("the last coefficient has no variable", line)
        return terms

    def _number(self, word: str, line: int) -> Exact:
        return int(word) if _SHORT_INTEGER.fullmatch(word) else plain_number(self._text, word, line)

    def _checked_variable(self, variable: int, line: int) -> int:
        if variable > MAX_VARIABLE:
            raise self._text.error(f"a variable number is above the limit of {MAX_VARIABLE:,}", line)
        return variable


class _Builder:
    def __init__(self, text: Text, variables: int) -> None:
        self.formula, self.writer = Formula(), ClauseWriter(variables, text.budget)
        self.lines: list[int] = []
        self._text = text

    def add_soft(self, line: int, clause: list[int], weight: Exact) -> None:
        try:
            self.formula.add_soft(clause, weight)
        except InputError as error:
            raise self._text.error(error.message, line) from None
        self.lines.append(line)

    def add(self, constraint: _Constraint) -> int:
        """For a soft constraint, returns a literal that is true just when it fails, so that every cost is exact."""
        writer, sides, failure = self.writer, _sides(constraint), 0
        if constraint.weight is None:
            for terms, bound in sides:
                writer.at_least(terms, bound)
        else:
            failures = [writer.new_variables() for _ in sides]
            for (terms, bound), failure in zip(sides, failures, strict=True):
                writer.at_least(terms, bound, [failure])
                writer.at_least([(-weight, literal) for weight, literal in terms], 1 - bound, [-failure])
            if len(failures) > 1:
                failure = writer.new_variables()
                writer.clauses += ([-failure, *failures], *([failure, -side] for side in failures))
            self.add_soft(constraint.line, [-failure], constraint.weight)
        for clause in self._text.watched(writer.clauses):
            self.formula.add_hard(clause)
        self.lines += [constraint.line] * len(writer.clauses)
        writer.clauses.clear()
        return failure


def _sides(constraint: _Constraint) -> list[tuple[list[tuple[int, int]], int]]:
    """The constraint as one or two of the form: whole terms, at least a bound."""
    scale = math.lcm(constraint.bound.denominator, *{weight.denominator for weight, _ in constraint.terms})
    signs = [sign for sign, excluded in ((1, "<"), (-1, ">")) if excluded not in constraint.relation]
    strict = "=" not in constraint.relation
    return [
        (
            [(int(sign * scale * weight), at) for weight, at in constraint.terms],
            int(sign * scale * constraint.bound) + strict,
        )
        for sign in signs
    ]
