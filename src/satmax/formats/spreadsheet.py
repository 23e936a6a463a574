"""Graphs with named vertices: tables as spreadsheets save them, and edge lists with names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from satmax.formats.column_titles import (
    DEFAULT_WEIGHT,
    OTHER_WEIGHT,
    ROWS_JUDGED,
    edge_columns,
    find_title,
    is_known_header,
    is_numeric,
)
from satmax.formats.detection import ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.edges import COUNTS_TWICE, Edges, no_such_attribute, numbered
from satmax.formats.matrix_tables import named_matrix
from satmax.formats.numerals import column_weights, is_number, plain_number
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.table_rows import Row, rows_of, separator_of
from satmax.formats.text_encodings import as_typed, trimmed


def read_csv(text: Text, request: Request) -> Document:
    separator = separator_of(text)
    rows = _without_title(rows_of(text, separator))
    if not rows:
        raise text.error("the table has no row with two vertices")
    if (matrix := named_matrix(text, rows, request, separator)) is not None:
        return matrix
    header = rows.pop(0) if _has_header(text, rows, request.options) else None
    source, target, weight = edge_columns(header, rows, request.weight)
    if header is not None:
        rows = [row for row in rows if row.cells != header.cells]  # Joined exports repeat their header.
    width = len((header or rows[0]).cells)
    for row in text.watched(rows):
        if not row.cell(source) or not row.cell(target):
            cause = f"; {CUT_OFF}" if row is rows[-1] and not text.ends_line else ""
            found = quoted(separator.join(row.cells))
            raise text.error(f"an edge needs two vertices, but the row is {found}{cause}", row.line)
        if len(row.cells) > width:
            hint = "; a number or name that holds a comma needs quotes" if separator == "," else ""
            raise text.error(f"the row has {len(row.cells)} columns, but the first has {width}{hint}", row.line)
    lines = [row.line for row in rows]
    weights: Sequence[int | Fraction] = [1] * len(rows)
    if weight is not None:
        weights = column_weights(text, [row.cell(weight) for row in rows], lines, request.options, separator)
    return _named_graph(text, [row.cells[column] for row in rows for column in (source, target)], weights, lines)


def read_named_edges(text: Text, request: Request) -> Document:
    """Lines of two names and perhaps a weight, which networkx writes as {'weight': 2}."""
    rows = []
    for line in text.lines():
        words = re.sub(r"(^|\s)(#|%|//|```).*", "", trimmed(line)).split(maxsplit=2)
        if (delimited := re.fullmatch(r"([^{,;|]++)([,;|])([^{,;|]++)\2(\{.*\})", " ".join(words))) is not None:
            words = [delimited[1], delimited[3], delimited[4]]
        if len(words) == 1:
            raise text.error(f"an edge needs two vertices, but the line is {quoted(words[0])}", text.line)
        if words:
            rows.append(Row(text.line, words))
    if rows and is_known_header(rows[0]):
        del rows[0]
    weights, attributes = [], [row.cell(2) for row in rows if row.cell(2).startswith("{")]
    if attributes and request.weight not in (DEFAULT_WEIGHT, None) and str(request.weight) not in "".join(attributes):
        text.warn(no_such_attribute(request.weight))
    for row in text.watched(rows):
        word = as_typed(row.cell(2)) or "1"
        if word.startswith("{") and word.endswith("}"):
            found = re.search(rf"""['"]{re.escape(str(request.weight))}['"]: *(?:np\.\w+\()?([^,)}}]*)""", word)
            word = found[1] if found else "1"
        weights.append(plain_number(text, word, row.line))
    return _named_graph(text, [name for row in rows for name in row.cells[:2]], weights, [row.line for row in rows])


def _without_title(rows: list[Row]) -> list[Row]:
    start = next((index for index, row in enumerate(rows[:ROWS_JUDGED]) if is_known_header(row)), None)
    if start is not None and not any(_is_edge_like(row, rows[start]) for row in rows[:start]):
        return rows[start:]
    # Above a header of unknown words, a title shows by being narrower than it.
    widths = Counter(len(row.filled) for row in rows)
    usual = widths.most_common(1)[0][0] if rows else 0
    start = next((index for index, row in enumerate(rows) if len(row.filled) >= max(usual, 2)), len(rows))
    if start < len(rows) and (usual < 3 or is_number(rows[start].cells[-1])):
        start = next(index for index, row in enumerate(rows) if len(row.filled) > 1)
    return rows[start:]


def _is_edge_like(row: Row, header: Row) -> bool:
    return len(header.filled) > 2 and row.filled == header.filled and is_number(row.cells[-1])


def _has_header(text: Text, rows: list[Row], options: frozenset[str]) -> bool:
    if options & {"header", "no-header"}:
        return "header" in options
    first, rest = rows[0], rows[1:]
    ends = first.filled[:2]
    names = {row.cell(column) for row in rest for column in ends}
    recurs = any(first.cells[column] in names for column in ends)
    if is_known_header(first) and (len(first.filled) > 2 or not recurs or first.cells[ends[0]].lower() == "source"):
        return True
    # pandas titles unnamed columns 0, 1, 2.
    counting = [first.cells[column] for column in first.filled] == ["0", "1", "2"][: len(first.filled)]
    titled = len(first.filled) > 2 and not is_number(first.cells[-1]) and is_numeric(rest, first.filled[-1])
    choices = ("csv:header", "for a header"), ("csv:no-header", "for an edge")
    doubt = ambiguity(text, f"{quoted(', '.join(first.cells))} can be a header or an edge", *choices, line=first.line)
    if recurs and titled:
        if find_title(first, OTHER_WEIGHT) != first.filled[-1]:
            raise doubt
        return True
    if recurs or (is_number(first.cells[-1]) and not (counting and rest and not any(map(is_number, names)))):
        return False
    if not rest and len(first.filled) == 2:
        return False
    if any(not is_number(first.cells[column]) and is_numeric(rest, column) for column in first.filled):
        return True
    raise doubt


def _named_graph(text: Text, names: list[str], weights: Sequence[int | Fraction], lines: list[int]) -> Document:
    text.check_budget()
    labels = vertex_labels(text, list(dict.fromkeys(names)))
    ends, vertices = numbered([labels[name] for name in names])
    edges = Edges.of(ends, weights, np.array(lines, np.int64))
    if edges.is_mirrored():
        text.warn(COUNTS_TWICE)
    return edges.document(vertices)


def vertex_labels(text: Text, names: list[str]) -> Mapping[str, str | int]:
    """The vertex that each spelling stands for. Warns of names that are probably slips."""
    numbers = {name: number for name in text.watched(names) if (number := _whole_number(name)) is not None}
    if len(numbers) == len(names):
        return numbers
    if 2 * len(numbers) > len(names):
        odd = next(name for name in names if name not in numbers)
        text.warn(f"most vertices are whole numbers, but {quoted(odd)} is not; it is read as a vertex of its own")
    if text.in_code_page and not all(name.isascii() for name in names):
        text.warn("the file is not UTF-8, so names are read as Windows-1252; if they look wrong, save it as UTF-8")
    # An accent may be stored within its letter or after it, and a pasted name may hold a no-break space.
    labels = {name: unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in names}
    looks: dict[str, str] = {}
    for label in text.watched(labels.values()):
        look = re.sub(r"\x1b\[[\d;]*m|\s|\.$", "", unicodedata.normalize("NFKC", as_typed(label))).casefold()
        if (other := looks.setdefault(look, label)) != label:
            text.warn(f"{quoted(other)} and {quoted(label)} look alike, but are read as two vertices")
            break
    return labels


def _whole_number(name: str) -> int | None:
    """7, 7.0 and 7E+00 are one number. 007 is a name."""
    if not re.fullmatch(r"[-+]?(0|[1-9][0-9]{0,99})(\.[0-9]{1,30})?([eE]\+[0-9]{1,2})?", word := as_typed(name)):
        return None
    number = int(word) if word.isdigit() else Fraction(word)
    return number.numerator if number.denominator == 1 else None
