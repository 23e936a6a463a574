"""Which columns of a table hold the edges, in a file or in memory."""

import re

from satmax.base.errors import InputError
from satmax.formats.numerals import is_number
from satmax.formats.quoting import quoted
from satmax.formats.table_rows import Row

ROWS_JUDGED = 30
DEFAULT_WEIGHT = "weight"
_END = r"(?:node|vertex|vertices|end|endpoint|id|name)"
SOURCE = rf"(?:{_END}? ?(?:source|src|from|start|origin|tail) ?{_END}?|{_END} ?[1a])"
TARGET = rf"(?:{_END}? ?(?:target|dst|dest|destination|to|end|head) ?{_END}?|{_END} ?[2b])"
_WEIGHT, OTHER_WEIGHT = r"(?:edge )?weights?\b.*", r"w|wt|value|cost|capacity|strength|score|count"
_NOT_WEIGHTS = r"id|key|index|label|type|name|date|year|time|notes?|comments?"


def find_title(header: Row, pattern: str) -> int | None:
    titles = (re.sub(r"[\s_.:#-]+", " ", cell).strip() for cell in header.cells)
    return next((column for column, title in enumerate(titles) if re.fullmatch(pattern, title, re.I)), None)


def is_known_header(row: Row) -> bool:
    if any(is_number(cell) for cell in row.cells):
        return False
    ends = find_title(row, SOURCE) is not None and find_title(row, TARGET) is not None
    return ends or (len(row.filled) > 2 and find_title(row, _WEIGHT) is not None)


def is_numeric(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows[:ROWS_JUDGED]]
    return 2 * sum(map(is_number, cells)) > len(cells)


def edge_columns(header: Row | None, rows: list[Row], title: str | None) -> tuple[int, int, int | None]:
    """Where the two vertices and the weight are. A column with no title, such as pandas' index, is passed over.

    `title` is the user's `weight=`. The default one stands for any title that means a weight.
    """
    first = header or rows[0]
    line = first.line or None
    weight = source = target = None
    if header is not None:
        source, target = find_title(header, SOURCE), find_title(header, TARGET)
        known = (find_title(header, pattern) for pattern in (_WEIGHT, OTHER_WEIGHT))
        weight = next((found for found in known if found is not None), None)
        if title not in (DEFAULT_WEIGHT, None):
            weight = _titled(header, str(title))
    spare = [column for column in first.filled if column != weight]
    if source is None or target is None or source == target:
        in_order = first.filled[2:3] == [weight] or (len(first.filled) <= 3 and len(spare) > 1)
        weight_first = weight is None and len(spare) > 2 and is_numeric(rows, spare[0]) > is_numeric(rows, spare[2])
        if not in_order or weight_first:
            message = "cannot tell which columns hold the edges; give them the header source, target and weight"
            raise InputError(message, line=line)
        source, target = spare[:2]
    if title is None:
        return source, target, None
    spare = [column for column in spare if column not in (source, target)]
    if header is None or weight is not None:
        return source, target, spare[0] if weight is None and spare else weight
    spare = [column for column in spare if not re.fullmatch(_NOT_WEIGHTS, header.cells[column], re.I)]
    spare = [column for column in spare if any(re.search(r"\d", row.cell(column)) for row in rows[:ROWS_JUDGED])]
    if len(spare) > 1:
        titles = " and ".join(quoted(header.cells[column]) for column in spare[:2])
        message = f"several columns could hold the weights, such as {titles}; give the right one the header weight"
        raise InputError(message, line=line)
    return source, target, spare[0] if spare else None


def _titled(header: Row, title: str) -> int:
    for wanted, cells in (title, header.cells), (title.casefold(), [cell.casefold() for cell in header.cells]):
        if wanted in cells:
            return cells.index(wanted)
    titles = ", ".join(quoted(cell) for cell in header.cells[:ROWS_JUDGED] if cell)
    raise InputError(f"no column has the title {quoted(title)}; the titles are {titles}", line=header.line or None)
