"""Graphs with named vertices: tables as spreadsheets save them, and edge lists with names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from satmax.base.errors import InputError
from satmax.formats.attributed_graph import AttributedEdge, edge_weights
from satmax.formats.column_titles import has_title
from satmax.formats.document import Document, Request
from satmax.formats.edge_columns import asking_for_option, columns_of, edge_columns, untitled_edge_columns
from satmax.formats.edges import COUNTS_TWICE, Edges, note_bare_edge, numbered
from satmax.formats.matrix_tables import named_matrix
from satmax.formats.numerals import column_weights, is_missing, plain_number
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.table_header import has_header, is_known_header, without_comments, without_title
from satmax.formats.table_rows import Row, rows_of, separator_of
from satmax.formats.text_encodings import as_typed, trimmed

_TOTAL = r"(?:grand )?totals?|sum"
# A key and its value in a dict as Python prints it. A nested dict or list is one value.
_ATTRIBUTE = re.compile(
    r"""(?:'([^']*)'|"([^"]*)"): *(?:np\.\w+\()?('[^']*'|"[^"]*"|\{[^{}]*\}|\[[^\[\]]*\]|[^,)}]*)"""
)


def read_csv(text: Text, request: Request) -> Document:
    separator = separator_of(text)
    is_quoted = re.match(r'"[^\n]*"\n"', text.sample()[0]) is not None
    rows = without_comments(rows_of(text, separator))
    if is_quoted and _has_row_names(rows):
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])
    return _table(text, request, rows, separator)


def read_named_edges(text: Text, request: Request) -> Document:
    """Lines of two names and perhaps a weight, which networkx writes as {'weight': 2}."""
    rows = []
    for line in text.lines():
        content = trimmed(line)
        if comment := re.match(r"(#|%|//|```)+", content):
            rows.append(Row(text.line, ["#", *content[comment.end() :].split()], is_comment=True))
            continue
        pair, brace, attributes = content.partition("{") if content.endswith("}") else (content, "", "")
        words = re.sub(r"\s(#|%|//|```).*", "", pair).split()
        if brace and (delimited := re.fullmatch(r"([^,;|]++)([,;|])([^,;|]++)\2", " ".join(words))):
            words = [delimited[1], delimited[3]]
        elif not brace or len(words) != 2:
            words, brace = re.sub(r"\s(#|%|//|```).*", "", content).split(maxsplit=2), ""
        if len(words) == 1:
            raise text.error(f"an edge needs two vertices, but the line is {quoted(words[0])}", text.line)
        if words:
            rows.append(Row(text.line, [*words, brace + attributes] if brace else words))
    if not any(row.cell(2).startswith("{") for row in rows if not row.is_comment):
        table = without_comments([row._replace(cells=" ".join(row.cells).split()) for row in rows])
        if table and is_known_header(table[0]):
            return _table(text, request, table, " ")
    return _listed_edges(text, request, [row for row in rows if not row.is_comment])


def _listed_edges(text: Text, request: Request, rows: list[Row]) -> Document:
    edges, weights = [], {}
    for row in text.watched(rows):
        third = as_typed(row.cell(2))
        if third.startswith("{") and third.endswith("}"):
            attributes = {found[1] or found[2] or "": found[3] for found in _ATTRIBUTE.finditer(third)}
            edges.append(AttributedEdge(row.cells[0], row.cells[1], attributes, row.line))
        elif third:
            weights[row.line] = plain_number(text, third, row.line)
    weights.update(zip((edge.line for edge in edges), edge_weights(text, request, edges, {}), strict=True))
    if weights and (bare := next((row for row in rows if row.line not in weights), None)):
        note_bare_edge(text, bare.line, is_last=bare is rows[-1])
    names, lines = [name for row in rows for name in row.cells[:2]], [row.line for row in rows]
    return _named_graph(text, names, [weights.get(line, 1) for line in lines], lines)


def _has_row_names(rows: list[Row]) -> bool:
    """R's write.table quotes a name at the start of each row, and gives that column no title."""
    if len(rows) < 2 or any(len(row.cells) != len(rows[0].cells) + 1 for row in rows[1:]):
        return False
    names = [row.cells[0] for row in rows[1:]]
    return names == rows[0].cells or names == [str(number) for number in range(1, len(rows))]


def _table(text: Text, request: Request, rows: list[Row], separator: str) -> Document:
    rows = without_title(text, rows, request.options)
    if not rows:
        raise text.error("the table has no row with two vertices")
    if (matrix := named_matrix(text, rows, request, separator)) is not None:
        return matrix
    first, is_header = rows[0], has_header(text, rows, request.options)
    if is_header:
        rows = [row for row in rows if row.cells != first.cells]  # Joined exports repeat their header.
    columns = columns_of(first.cells, (row.cells for row in text.watched(rows)))
    ask = asking_for_option(text, "csv", first.line)
    try:
        source, target, weight = (
            edge_columns(columns, request.weight, ask) if is_header else untitled_edge_columns(columns)
        )
    except InputError as error:
        error.line = first.line
        raise
    width = len(first.cells)
    for row in text.watched(rows):
        if not row.cell(source) or not row.cell(target):
            cause = f"; {CUT_OFF}" if row is rows[-1] and not text.ends_line else ""
            found = quoted(separator.join(row.cells))
            raise text.error(f"an edge needs two vertices, but the row is {found}{cause}", row.line)
        if len(row.cells) > width:
            hint = "; a number or name that holds a comma needs quotes" if separator == "," else ""
            raise text.error(f"the row has {len(row.cells)} columns, but the first has {width}{hint}", row.line)
    if rows[1:] and min(source, target) > 0 and has_title(rows[-1].cells[0], _TOTAL):
        raise text.error("the last row holds totals, not an edge; remove it", rows[-1].line)
    lines = [row.line for row in rows]
    weights: Sequence[int | Fraction] = [1] * len(rows)
    if weight is not None and request.weight is not None:
        weights = column_weights(text, [row.cell(weight) for row in rows], lines, request.options, separator)
    return _named_graph(text, [row.cells[column] for row in rows for column in (source, target)], weights, lines)


def _named_graph(text: Text, names: list[str], weights: Sequence[int | Fraction], lines: list[int]) -> Document:
    text.check_budget()
    labels = _vertex_labels(text, names, lines)
    ends, vertices = numbered([labels[name] for name in names])
    edges = Edges.of(ends, weights, np.array(lines, np.int64))
    if edges.is_mirrored():
        text.warn(COUNTS_TWICE)
    return edges.document(vertices)


def _vertex_labels(text: Text, ends: list[str], lines: list[int]) -> Mapping[str, str | int]:
    """The vertex that each spelling stands for. Warns of names that are probably slips."""
    names = list(dict.fromkeys(ends))
    numbers = {name: number for name in text.watched(names) if (number := _whole_number(name)) is not None}
    if len(numbers) == len(names):
        return numbers
    if 2 * len(numbers) > len(names):
        others = [name for name in names if name not in numbers]
        if missing := next((name for name in others if is_missing(name) or has_title(name, _TOTAL)), None):
            raise text.error(f"expected a vertex, found {quoted(missing)}", lines[ends.index(missing) // 2])
        text.warn(f"most vertices are whole numbers, but {quoted(others[0])} is not; it is read as a vertex of its own")
    if text.in_code_page and not all(name.isascii() for name in names):
        text.warn("the file is not UTF-8, so names are read as Windows-1252; if they look wrong, save it as UTF-8")
    # An accent may be stored within its letter or after it, and a pasted name may hold a no-break space.
    labels = {name: unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in names}
    if 2 * len(numbers) > len(names):
        labels.update((name, str(number)) for name, number in numbers.items())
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
