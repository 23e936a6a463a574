"""Where a table starts, and whether its first row is a header. A row that may be an edge is never dropped unasked."""

import re
from collections import Counter
from itertools import chain, pairwise

from satmax.base.errors import InputError
from satmax.formats.column_titles import ENDS, EXACT_ENDS, QUANTITY, WEIGHT, has_ends, has_title, titled
from satmax.formats.detection import ambiguity
from satmax.formats.numerals import is_missing, is_number
from satmax.formats.quoting import quoted
from satmax.formats.source import Text
from satmax.formats.table_rows import Row

_ROWS_JUDGED = 30
_ROWS_TYPED = 4  # So few rows show no order, and no usual weight.
# Single letters are as likely to be vertices.
_HEADER_ENDS = (*(pair for pair in ENDS if len(pair[0]) > 1), ("start", "end"))


def is_known_header(row: Row) -> bool:
    if any(map(is_number, row.cells)):
        return has_ends(row.cells, EXACT_ENDS) and len(row.filled) > 3  # A further title may be a year.
    if len(row.filled) > 2 and (titled(row.cells, WEIGHT) or has_ends(row.cells)):
        return True
    return has_ends(row.cells, _HEADER_ENDS)


def without_comments(rows: list[Row]) -> list[Row]:
    """A header may be written as a comment, as NumPy does, or start with the title #."""
    body = [row for row in rows if not row.is_comment]
    if any(map(is_known_header, body[:_ROWS_JUDGED])):
        return body
    for comment, below in pairwise(rows[:_ROWS_JUDGED]):
        cells = [comment.cells[0].lstrip("# "), *comment.cells[1:]]
        header = Row(comment.line, cells[1:] if not cells[0] and len(cells) > len(below.cells) else cells)
        fits = comment.is_comment and not below.is_comment and len(header.cells) == len(below.cells)
        if fits and is_known_header(header) and has_ends(header.cells):
            body.insert(body.index(below), header)
            break
    return body


def without_title(text: Text, rows: list[Row], options: frozenset[str]) -> list[Row]:
    known = next((index for index, row in enumerate(rows[:_ROWS_JUDGED]) if is_known_header(row)), None)
    if known is not None and "no-header" not in options:
        header, edge = rows[known], _first_edge(rows, known)
        if edge is None or "header" in options:
            return rows[known:]
        # Below an edge, start and end are one more edge, unless nothing ties the rows above to the graph.
        is_tied = _recurs(header, rows) or (_recurs(rows[edge], rows) and not has_ends(header.cells, EXACT_ENDS))
        if len(header.filled) > 2 or not is_tied:
            cause = f"{_shown(rows[edge])} can be a title above the header, or an edge"
            raise _doubt(text, cause, "for a title", rows[edge])
    usual = max(Counter(len(row.cells) for row in rows).most_common(1), default=(0, 0))[0]
    start = next((index for index, row in enumerate(rows) if len(row.cells) >= usual and row.filled[1:]), None)
    if start is None:
        return next((rows[index:] for index, row in enumerate(rows) if row.filled[1:]), [])
    # A title may be as wide as the header below it, which is then the last row of words above the numbers.
    below = rows[start : start + _ROWS_JUDGED]
    last = next((index for index, row in enumerate(below) if any(map(is_number, row.cells))), 0) - 1
    if last > 0 and "no-header" not in options and below[last].filled == below[last + 1].filled:
        has_numbered_ends = all(is_number(below[last + 1].cells[column]) for column in below[last].filled[:2])
        is_fuller = len(below[last].filled) > len(below[0].filled)
        if below[last].filled[1:] and (has_numbered_ends or is_fuller or has_title(below[last].cells[-1], QUANTITY)):
            start += last
    edge = _first_edge(rows, start)
    return rows[start if edge is None else edge :]


def has_header(text: Text, rows: list[Row], options: frozenset[str]) -> bool:
    if options & {"header", "no-header"}:
        return "header" in options
    first, rest = rows[0], rows[1:]
    titles, recurs = [first.cells[column] for column in first.filled], _recurs(first, rows)
    doubt = _doubt(text, f"{_shown(first)} can be a header or an edge", "for a header", first)
    if is_known_header(first):
        if recurs and len(titles) == 2 and not has_ends(titles, EXACT_ENDS):
            raise doubt
        return True
    if rest and not first.cells[0] and all(row.cells[0] for row in rest):  # The corner above pandas' index.
        return True
    if rest and titles == ["0", "1", "2"][: len(titles)] and _may_be_column_numbers(first, rest):
        raise doubt
    if is_number(titles[0]) or is_number(titles[-1]) or (len(titles) == 2 and (recurs or not rest)):
        return False
    if len(titles) < 4 and any(map(is_missing, titles)):
        return False
    if _heads_numbers(first, rest[:_ROWS_JUDGED]) and (not recurs or has_title(titles[-1], QUANTITY)):
        return True
    raise doubt


def _first_edge(rows: list[Row], start: int) -> int | None:
    """The first row above `start` that may be an edge and not a title."""
    if not start:
        return None
    top, columns = rows[start], rows[start].filled
    is_header = is_known_header(top) or not any(map(is_number, top.cells))
    below = {cell for row in rows[start + is_header :] for cell in row.cells[: columns[1] + 1] if cell}
    others = [*rows[:start], *[top] * (not is_known_header(top))]
    above = Counter(cell for row in others if row.filled[1:] for cell in set(row.cells[:2]) if cell)
    is_numbered = bool(below) and all(map(is_number, below))
    allows_prose = has_ends(top.cells, EXACT_ENDS) or not any(" " in name for name in below)
    for index, row in enumerate(rows[:start]):
        filled = [cell for cell in row.cells if cell]
        cells = filled if filled[1:] else re.split(r"[\s,;|]+", filled[0])  # An edge may have another separator.
        fits = len(cells) == len(columns) and (len(cells) == 2 or is_number(cells[-1]))
        known = [name for name in cells[:2] if name in below or above[name] > 1]
        if not filled[1:]:
            is_edge = fits and len(known) > (len(cells) == 2)
        elif known and (fits or not all(map(is_number, known))):
            is_edge = True
        elif is_numbered or (allows_prose and any(re.search(r"[ :]|\d{4}-\d\d", cell) for cell in cells)):
            is_edge = all(map(is_number, cells[:2]))
        else:
            is_edge = fits or not is_header
        if is_edge:
            return index
    return None


def _recurs(row: Row, rows: list[Row]) -> bool:
    """Whether one of the row's first two cells is a vertex of a different row."""
    ends = row.filled[:2]
    names = chain.from_iterable(map(other.cell, ends) for other in rows if other.cells != row.cells)
    return not {row.cells[column] for column in ends}.isdisjoint(names)


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    columns = (column for column in row.filled if not is_number(row.cells[column]))
    cells = (filter(None, (other.cell(column) for other in below)) for column in columns)
    return any(2 * sum(map(is_number, filled)) > len(below) for filled in cells)


def _may_be_column_numbers(first: Row, rest: list[Row]) -> bool:
    """pandas titles unnamed columns 0, 1, 2. Such a row is an edge if it is like the others, which go on from it."""
    source, target, *weight = first.filled
    ends = [(row.cell(source), row.cell(target)) for row in rest]
    names, weights = set(chain.from_iterable(ends)), {row.cell(column) for row in rest for column in weight}
    if ("0", "1") in ends or names.isdisjoint(("0", "1")):
        return True
    if len(rest) > 2 and weights and all("." in cell for cell in weights):
        return True
    is_ordered = all(one[0].zfill(20) <= other[0].zfill(20) for one, other in pairwise(ends))
    goes_on = not {"0", "1"}.isdisjoint(ends[0]) and ("0" in names or is_ordered)
    return len(rest) > _ROWS_TYPED and (not goes_on or (bool(weights) and "2" not in weights))


def _shown(row: Row) -> str:
    return quoted(", ".join(row.cells))


def _doubt(text: Text, cause: str, meaning: str, row: Row) -> InputError:
    return ambiguity(text, cause, ("csv:header", meaning), ("csv:no-header", "for an edge"), line=row.line)
