"""Adjacency matrices as tables: bare, or with the vertices' names along the top, down the side, or both."""

from collections.abc import Hashable, Sequence

import numpy as np

from satmax.formats.detection import ambiguity, is_adjacency
from satmax.formats.document import Document, Request
from satmax.formats.edges import Edges
from satmax.formats.numerals import column_weights, is_number
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.table_header import is_known_header
from satmax.formats.table_rows import Row, rows_of, separator_of

NOT_SQUARE = "an adjacency matrix needs one row and one column of numbers for each name, and no others"


def read_bare_matrix(text: Text, request: Request) -> Document:
    separator = separator_of(text)
    rows = [row for row in rows_of(text, separator) if not row.is_comment]
    if rows and not rows[0].cells[0] and (named := named_matrix(text, rows, request, separator)) is not None:
        return named
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            cause = f": {CUT_OFF}" if row is rows[-1] and not text.ends_line else ""
            raise text.error(
                f"the row has {len(row.cells)} entries, but the first has {len(rows[0].cells)}{cause}", row.line
            )
    if rows and len(rows) != len(rows[0].cells):
        raise text.error(f"an adjacency matrix must be square, but this has {len(rows)} rows of {len(rows[0].cells)}")
    return _graph(text, rows, range(len(rows)), request, separator)


def named_matrix(text: Text, rows: list[Row], request: Request, separator: str) -> Document | None:
    """None if the table is not one. With names on one side only, it must be symmetric and have a zero diagonal."""
    matrix = _named_matrix(text, rows, request, separator)
    names = {name for name in rows[0].cells[1:] if name and not is_number(name)}
    named_rows = [row for row in rows[1:] if row.cells[0] in names and is_number(row.cell(1))]
    if matrix is None and len({row.cells[0] for row in named_rows}) > 1 and not is_known_header(rows[0]):
        raise text.error(NOT_SQUARE, rows[0].line)
    return matrix


def _named_matrix(text: Text, rows: list[Row], request: Request, separator: str) -> Document | None:
    top, side = rows[0].cells, [row.cells[0] for row in rows]
    if len(rows) < 3 or not len(rows) - 1 <= len(top) <= len(rows) + 1:
        return None
    inner = [Row(row.line, row.cells[1:]) for row in rows]
    if sorted(top[1:]) == sorted(side[1:]) and not is_number(top[0]) and _holds_numbers(inner[1:]):
        by_name = dict(zip(side[1:], inner[1:], strict=True))
        names, body = top[1:], [by_name[name] for name in top[1:]]
        # pandas numbers the rows and columns of three untitled edges in just this way.
        if request.format == "csv" and names in (["0", "1"], ["0", "1", "2"]) and not _is_undirected(body):
            if "header" in request.options:
                return None
            choices = ("matrix", "for a matrix"), ("csv:header", "for edges")
            raise ambiguity(text, "its numbered rows can be an adjacency matrix or edges", *choices, line=rows[0].line)
    elif "no-header" not in request.options and not is_known_header(rows[0]) and _is_adjacency(rows[1:]):
        names, body = top, rows[1:]
        if len(top) == 3 and is_number(top[2]) and top != ["0", "1", "2"] and "header" not in request.options:
            choices = ("csv:header", "for a matrix"), ("csv:no-header", "for edges")
            raise ambiguity(text, "its rows can be an adjacency matrix or four edges", *choices, line=rows[0].line)
    elif not top[0] and not is_known_header(rows[0]) and _is_adjacency(inner[1:]):  # Beside pandas' row numbers.
        names, body = top[1:], inner[1:]
    elif _is_adjacency(inner):
        names, body = side, inner
    elif len(rows) > 3 and _is_adjacency(rows):  # A bare one, below a title.
        return _graph(text, rows, range(len(rows)), request, separator)
    else:
        return None
    if len(set(names)) != len(body) or any(len(row.cells) > len(body) for row in body):
        raise text.error(NOT_SQUARE, rows[0].line)
    return _graph(text, body, names, request, separator)


def _holds_numbers(rows: list[Row]) -> bool:
    return all(not cell or is_number(cell) for row in rows for cell in row.cells)


def _is_undirected(rows: list[Row]) -> bool:
    """Whether the matrix is symmetric or triangular."""
    pairs = [(rows[i].cell(j), rows[j].cell(i)) for i in range(len(rows)) for j in range(i)]
    has_empty_half = any(not "".join(half).strip("0.,") for half in zip(*pairs, strict=True))
    return has_empty_half or all(lower == upper for lower, upper in pairs)


def _is_adjacency(rows: list[Row]) -> bool:
    return len(rows) > 2 and is_adjacency([row.cells for row in rows]) and _holds_numbers(rows)


def _graph(text: Text, rows: list[Row], names: Sequence[Hashable], request: Request, separator: str) -> Document:
    ends = [(index, column) for index, row in enumerate(text.watched(rows)) for column in row.filled]
    cells, lines = [rows[index].cells[column] for index, column in ends], [rows[index].line for index, _ in ends]
    weights = column_weights(text, cells, lines, request.options, separator)
    return Edges.of(np.array(ends) + 1, weights, np.array(lines, np.int64)).from_matrix(text.warn).document(names)
