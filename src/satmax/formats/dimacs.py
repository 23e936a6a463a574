"""Formula files: DIMACS CNF, the dialects of WCNF, and the length-first format of the weighted jnh files."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.formats.at_most_lines import AtMostLines
from satmax.formats.detection import WEIGHTED, ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF, Body, Header, compare_counts, formula_of, header_of, header_words, scan
from satmax.formats.source import Text
from satmax.kernels._scanner import Grammar
from satmax.problem.clauses import NEGATIVE, Clauses
from satmax.problem.formula import store_of
from satmax.problem.rows import Rows

# A body up to this size is kept while it is scanned, since a pipe cannot be read again if its zeros prove missing.
_KEPT_BYTES = 2**24
# What follows the name of the format, and how many words that can be.
_HEADERS = {
    "cnf": ("VARIABLES CLAUSES", (0, 2)),
    "wcnf": ("VARIABLES CLAUSES [TOP]", (0, 2, 3)),
    "pwcnf": ("VARIABLES CLAUSES TOP PARTS", (4,)),
}


def read_dimacs(text: Text, request: Request) -> Document:
    grammar = Grammar.CNF if request.format == "cnf" else Grammar.WCNF
    is_stated = request.stated or WEIGHTED in text.sample()[0]
    header = _read_header(text, request.format)
    extra = AtMostLines(text, grammar is Grammar.WCNF, header.top)
    blocks = _without_parts(text) if request.format == "pwcnf" else text.blocks()
    body = _scan_clauses(text, extra.sift(blocks), grammar, header, request.lines)
    if extra.rows and request.nae:
        raise text.error("--nae applies to clauses, and this is a linear constraint", extra.lines[0])
    if header.clauses is not None:
        header = header._replace(clauses=max(header.clauses - len(extra.rows), 0))
    seen = body.seen
    if seen.unclosed_line and body.size < (header.clauses or 0):
        message = f"the file ends within clause {body.size} of {header.clauses}: {CUT_OFF}"
        raise text.error(message, seen.unclosed_line)
    if header.clauses is None:
        # With no count to check against, the layout is the only sign of damage.
        if seen.unclosed_line and not text.ends_line:
            raise text.error(f"the file ends before the last clause's closing 0: {CUT_OFF}", seen.unclosed_line)
        if seen.unclosed_line:
            text.warn("the last clause has no closing 0", seen.unclosed_line)
        if seen.wrapped_line not in (0, seen.unclosed_line):
            text.warn("the clause has no 0 on this line, so it is read as going on in the next", seen.wrapped_line)
    if header.line is None and not is_stated and _may_be_unweighted(body):
        choices = ("cnf", "if it is a literal"), ("wcnf", "if it is a weight")
        raise ambiguity(text, "with no header, a clause's first number has two meanings", *choices)
    if header.top and float(header.top) == 0:
        text.warn("the top weight is 0, which makes every clause hard", header.line)
    _warn_of_inner_zeros(text, header, body)
    if grammar is Grammar.CNF and header.clauses is not None:
        body = _without_stray_zeros(body, header.clauses)
    document = _document(text, header, body, request)
    if grammar is Grammar.CNF:
        store_of(document.formula).cnf_clauses = body.size
    if extra.rows:
        store_of(document.formula).add_rows(Rows.from_lists(extra.rows))
    return document._replace(row_lines=np.array(extra.lines, np.int64))


def read_length_first(text: Text, request: Request) -> Document:
    text.skip_comments()
    words, line = header_words(text)
    if len(words) != 2:
        raise text.error(f"expected the numbers of variables and clauses, found {quoted(' '.join(words))}", line)
    header = header_of(text, line, *words)
    body = scan(text, text.blocks(), Grammar.LENGTH_FIRST, header, request.lines)
    if body.seen.unclosed_line:
        raise text.error(f"the file ends within a clause: {CUT_OFF}", body.seen.unclosed_line)
    return _document(text, header, body, request)


def _read_header(text: Text, kind: str) -> Header:
    text.skip_comments()
    if text.sample()[0][:1] not in ("p", "P"):
        return Header()
    words, line = header_words(text)
    form, counts = _HEADERS[kind]
    if [word.lower().removesuffix("+") for word in words[:2]] != ["p", kind] or len(words) - 2 not in counts:
        raise text.error(f"expected the header 'p {kind} {form}', found {quoted(' '.join(words))}", line)
    return header_of(text, line, *words[2:5]) if words[2:] else Header(line=line)


def _without_parts(text: Text) -> Iterator[bytes]:
    """In UpMax's format each line starts with the number of its part, which only guides a search."""
    return filter(None, (re.sub(rb"(?m)^[ \t]*+[0-9]++(?=[ \t]++\S)", b"", block) for block in text.whole_lines()))


def _scan_clauses(text: Text, blocks: Iterator[bytes], grammar: Grammar, header: Header, lines: bool) -> Body:
    """Clauses end at their zeros, unless the zeros make no sense and one clause a line does."""
    kept: list[bytes] = []
    size = 0

    def keeping() -> Iterator[bytes]:
        nonlocal size
        for block in blocks:
            size += len(block)
            if size <= _KEPT_BYTES:
                kept.append(block)
            yield block

    def by_lines() -> Body:
        body = scan(text, chain(kept, blocks), grammar, header, lines, one_per_line=True)
        if header.clauses not in (None, body.size):
            raise text.error("some clauses have no closing 0, and the header's count does not match the lines either")
        text.warn("some clauses have no closing 0; each line is read as one clause")
        return body

    try:
        body = scan(text, keeping(), grammar, header, lines)
    except InputError as error:
        # A weight that was taken for a literal can be what failed. A fault with no line is one of the file as a whole.
        if header.clauses is not None and error.line is not None and size <= _KEPT_BYTES:
            with suppress(InputError):
                return by_lines()
        raise
    seen = body.seen
    if header.clauses is None:
        zeros_missing = body.size == 1 and seen.unclosed_line > 0 and seen.filled_lines > 1
    else:
        zeros_missing = body.size < header.clauses == seen.filled_lines and seen.wrapped_line > 0
    if not zeros_missing:
        return body
    if size > _KEPT_BYTES:
        raise text.error("the clause has no closing 0", seen.wrapped_line)
    return by_lines()


def _warn_of_inner_zeros(text: Text, header: Header, body: Body) -> None:
    """Clauses may share a line, so a 0 that was meant as a literal shows only in the counts."""
    seen = body.seen
    if not seen.shared_line or body.size in (header.clauses, seen.filled_lines):
        return
    # Where all clauses stand on one line or run across lines, the file clearly does not keep to one a line.
    has_empty = not np.diff(body.clauses.starts).all()
    if has_empty or header.clauses == seen.filled_lines or (seen.filled_lines > 1 and not seen.wrapped_line):
        others = f", and on {seen.shared_lines - 1:,} more" if seen.shared_lines > 1 else ""
        text.warn(
            f"a 0 ends a clause in the middle of this line{others}; variables count from 1, so 0 cannot be a literal",
            seen.shared_line,
        )


def _may_be_unweighted(body: Body) -> bool:
    """Whether the weights look like literals: whole, never 0 or h, and some of them negative."""
    _, _, weights, flags = body.clauses
    return bool(body.scale == 1 and (flags & NEGATIVE).any() and weights.all() and weights.max() <= MAX_VARIABLE)


def _without_stray_zeros(body: Body, declared: int) -> Body:
    """Zeros after the last clause that the header counts are not empty clauses."""
    literals, starts, weights, flags = body.clauses
    if body.size <= declared or starts[declared] < len(literals):
        return body
    clauses = Clauses(literals, starts[: declared + 1], weights[:declared], flags[:declared])
    return body._replace(clauses=clauses, lines=None if body.lines is None else body.lines[:declared])


def _document(text: Text, header: Header, body: Body, request: Request) -> Document:
    formula = formula_of(body.clauses, body.scale, request.nae)
    compare_counts(text, header, formula.variables, body.size)
    if body.seen.ignored_line:
        text.warn("the text after the mark that ends the file is ignored", body.seen.ignored_line)
    store_of(formula).declare(header.variables or 0)
    return Document(formula, lines=body.lines)
