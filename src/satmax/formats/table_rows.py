"""Cuts a table's text into rows of cells."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from satmax.formats.source import Text
from satmax.formats.text_encodings import trimmed

# A comma comes last: where it fits as well as another separator, it is a decimal comma or part of a name.
_SEPARATORS = "\t;|,"


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]


def separator_of(text: Text) -> str:
    """The separator that Excel's first line names, or else the one that cuts the most lines alike."""
    sample = text.sample()[0]
    if named := re.match(r'"?sep=([^\n"\w])"?[,;\t]*\n', sample, re.I):
        text.take_line()
        return named[1]
    lines = [line.strip(" ") for line in re.sub(r'"[^"]*"', "_", sample).split("\n") if not line.startswith("#")]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line.strip(separator + " \t"))
        return max(counts.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    if best == "\t" and any(re.search("[,;]\t", line) for line in lines):  # The tabs only line the columns up.
        best = max(";,", key=agreement)
    # In "a b 1,5", spaces separate and the comma is a decimal one.
    spaced = best == "," and all(
        re.fullmatch(r"[^\s,]+ +[^\s,]+ +\S*\d,\d+", line) for line in lines[:-1] or lines if "," in line
    )
    return best if agreement(best) and not spaced else " "


def rows_of(text: Text, separator: str) -> list[Row]:
    """The rows that are not empty, without the empty cells at their ends."""
    rows: list[Row] = []
    lines = (re.sub(r'"[ \t\x1a]+$', '"', line) if '"' in line else line for line in text.lines())
    if separator != " ":
        padded = re.compile(rf'"[ ]+(?={re.escape(separator)})')
        lines = (padded.sub('"', line) for line in lines)
    start = text.line
    try:
        for raw in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            cells = [trimmed(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                # A name may start with #, as a hashtag does. A comment has a space after it, or is alone.
                comment = re.match(r"#(\s|$)|```" if len(cells) > 1 else "#|```", cells[0])
                rows.append(Row(start, cells, comment is not None))
            start = text.line + 1
    except csv.Error:
        raise text.error("the quotes in this row do not pair up, or a cell is too long", start) from None
    return rows
