"""Which columns of a table hold the edges, in a file or in memory."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from satmax.base.errors import InputError
from satmax.formats.column_titles import (
    DEFAULT_WEIGHT,
    DOUBTFUL,
    ENDS,
    LABEL,
    QUANTITY,
    ROW_MARK,
    are_twins,
    has_title,
    named_weights,
    names_limit,
    titled,
    words_of,
)
from satmax.formats.detection import ambiguity
from satmax.formats.numerals import is_number
from satmax.formats.quoting import quoted
from satmax.formats.source import Text

CELLS_JUDGED = 30
_MOST_CHOICES = 3
_UNKNOWN_ENDS = "cannot tell which columns hold the edges; give them the header source, target and weight"
_TIMESTAMP = r"1\d{9}(?:\d{3})*(?:\.\d+)?|(?:19|20)\d\d(?:\d{4}|\d{10})?(?:\.0)?"

# From the cause, and the titles that the weight may have, to an error that says how to choose.
Ask: TypeAlias = Callable[[str, list[str]], InputError]


class Column(NamedTuple):
    title: str
    cells: list[str]  # The first that are not empty.

    @property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.cells)) > len(self.cells)

    @property
    def counts_rows(self) -> bool:
        numbers = [int(found[1]) for cell in self.cells if (found := re.fullmatch(r"(\d{1,18})(\.0)?", cell))]
        return len(numbers) == len(self.cells) > 1 and all(after == before + 1 for before, after in pairwise(numbers))

    @property
    def holds_timestamps(self) -> bool:
        return all(re.fullmatch(_TIMESTAMP, cell) for cell in self.cells)

    @property
    def may_be_weight(self) -> bool:
        """Amounts such as $5, 5 km and 1/2 count, so that they are refused and not passed over."""
        if has_title(self.title, QUANTITY):
            return any(re.search(r"\d", cell) for cell in self.cells)
        if has_title(self.title, LABEL) or (has_title(self.title, DOUBTFUL) and self.holds_timestamps):
            return False
        amounts = (re.fullmatch(r"[^\w#]?\s?(\d[\d.,]*+)(?:/\d+|\D*)", cell) for cell in self.cells)
        count = sum(amount is not None and is_number(amount[1]) for amount in amounts)
        return any(map(is_number, self.cells)) or 2 * count > len(self.cells)


def columns_of(titles: list[str], rows: Iterable[list[str]]) -> list[Column]:
    columns = [Column(title, []) for title in titles]
    for row in rows:
        for column, cell in zip(columns, row, strict=False):
            if cell and len(column.cells) < CELLS_JUDGED:
                column.cells.append(cell)
    return columns


def edge_columns(columns: list[Column], weight: str | None, ask: Ask) -> tuple[int, int, int | None]:
    """Where the two vertices and the weight are, under a header. `weight` is the title that the user asks for."""
    titles = [column.title for column in columns]
    named = named_weights(titles, weight or DEFAULT_WEIGHT)
    if not named and weight not in (DEFAULT_WEIGHT, None):
        known = ", ".join(quoted(title) for title in titles[:CELLS_JUDGED] if title)
        raise InputError(f"no column has the title {quoted(str(weight))}; the titles are {known}")
    ends = _titled_ends(titles) or _other_ends(columns, set(named))
    if weight is None:
        return *ends, None
    if len(named) > 1 and len({titles[place] for place in named}) < len(named):
        raise InputError(f"several columns have the title {quoted(titles[named[0]])}; rename all but the weights")
    places = named or [
        place
        for place, column in enumerate(columns)
        if place not in ends and column.may_be_weight and not _is_index(column, place < min(ends))
    ]
    if len(places) > 1:
        listed = " and ".join(quoted(titles[place]) for place in places[:2])
        raise ask(f"several columns could hold the weights, such as {listed}", [titles[place] for place in places])
    if places and not named and not _is_plain_weight(columns[places[0]], places[0] > max(ends)):
        raise ask(f"the column {quoted(titles[places[0]])} may or may not hold the weights", [titles[places[0]]])
    return *ends, places[0] if places else None


def untitled_edge_columns(columns: list[Column]) -> tuple[int, int, int | None]:
    """With no header, a row is two vertices and perhaps a weight."""
    places = [place for place, column in enumerate(columns) if column.cells]
    if len(places) == 2:
        return places[0], places[1], None
    if len(places) != 3 or columns[places[0]].is_numeric > columns[places[2]].is_numeric:
        raise InputError(_UNKNOWN_ENDS)
    return places[0], places[1], places[2]


def asking_for_option(text: Text, format: str, line: int | None) -> Ask:
    def ask(cause: str, titles: list[str]) -> InputError:
        # An option holds no colon, and is easier to type without spaces.
        names = [title if re.fullmatch(r"[\w.-]+", title) else words_of(title).replace(" ", "_") for title in titles]
        choices = [(f"{format}:weight={name}", "for that weight") for name in names[:_MOST_CHOICES] if name]
        return ambiguity(text, cause, *choices, (f"{format}:weight=", "to weigh each edge 1"), line=line)

    return ask


def _titled_ends(titles: list[str]) -> tuple[int, int] | None:
    for source, target in ENDS:
        sources, targets = titled(titles, source), titled(titles, target)
        if sources and targets:
            if len(sources) + len(targets) > 2:
                raise InputError(_UNKNOWN_ENDS)
            return sources[0], targets[0]
    return None


def _other_ends(columns: list[Column], named: set[int]) -> tuple[int, int]:
    """The two columns that are left, or the only two that belong together, or the two before the weight."""
    places = [place for place, column in enumerate(columns) if words_of(column.title) and place not in named]
    free = [place for place in places if not _is_quantity(columns[place])]
    free = free if len(places) == 2 else [place for place in free if not _marks_rows(columns[place])]
    pairs = [pair for pair in pairwise(free) if _belong_together(*(columns[place] for place in pair))]
    if len(pairs) == 1 and pairs[0][0] in free[:2]:
        return pairs[0]
    if len(free) < 2 or len(pairs) > 1 or any(not column.title and column.cells for column in columns[free[0] :]):
        raise InputError(_UNKNOWN_ENDS)
    first, second = (columns[place] for place in free[:2])
    if len(free) == 2:
        is_clear = free == places[:2] or first.is_numeric == second.is_numeric
    else:
        shared = [len(set(second.cells) & set(other.cells)) for other in (first, columns[free[2]])]
        is_labelled = has_title(first.title, LABEL) > has_title(second.title, LABEL)
        is_numbered = is_labelled or (first.counts_rows and shared[0] <= shared[1])
        is_clear = free[1] + 1 < free[2] or (len(free) == 3 and columns[free[2]].is_numeric and not is_numbered)
    has_numbers_as_titles = len(free) == 3 and all(words_of(columns[place].title).isdigit() for place in free)
    if not is_clear and not has_numbers_as_titles:
        raise InputError(_UNKNOWN_ENDS)
    return free[0], free[1]


def _is_quantity(column: Column) -> bool:
    """A title of one character may as well be a vertex's."""
    return len(words_of(column.title)) > 1 and has_title(column.title, QUANTITY) and column.is_numeric


def _marks_rows(column: Column) -> bool:
    times = [re.match(r"\d\d?:\d\d|\d{4}-\d\d-\d\d|\d+/\d+/\d", cell) for cell in column.cells]
    return has_title(column.title, ROW_MARK) or (bool(times) and all(times))


def _belong_together(first: Column, second: Column) -> bool:
    return are_twins(first.title, second.title) or not all(map(is_number, set(first.cells) & set(second.cells)))


def _is_index(column: Column, precedes_vertices: bool) -> bool:
    """R and Excel make up a title for the index."""
    is_untitled = not words_of(column.title) or (column.counts_rows and has_title(column.title, "x|column 1"))
    return (is_untitled and precedes_vertices) or column.title.startswith("Unnamed: 0") or column.title == "#"


def _is_plain_weight(column: Column, follows_vertices: bool) -> bool:
    if names_limit(column.title):
        return False
    if has_title(column.title, QUANTITY):
        return True
    is_flag = set(column.cells) == {"0", "1"}
    is_mark = column.counts_rows or column.holds_timestamps or is_flag or has_title(column.title, DOUBTFUL)
    return follows_vertices and bool(words_of(column.title)) and not is_mark
