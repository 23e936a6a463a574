"""Tables in memory, read by their titles as a CSV file is."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.budget import Budget
from satmax.base.errors import InputError
from satmax.formats.column_titles import ENDS, has_ends, titled, words_of
from satmax.formats.edge_columns import CELLS_JUDGED, Column, edge_columns
from satmax.formats.matrix_tables import NOT_SQUARE
from satmax.formats.numerals import column_weights, is_number
from satmax.formats.source import Text
from satmax.formats.table_header import is_known_header
from satmax.formats.table_rows import Row


def edges_of_table(titles: Sequence[Any], columns: Sequence[Sequence[Any]], weight: str | None) -> Iterator[Any]:
    """A cell that is None is empty."""
    count = min(map(len, columns), default=0)
    if not count:
        return iter(())
    samples = [
        Column(_text(title), list(islice(filter(None, map(_text, cells)), CELLS_JUDGED)))
        for title, cells in zip(titles, columns, strict=True)
    ]
    if sum(bool(words_of(column.title)) for column in samples) < 2:
        raise InputError("a table of edges needs two columns of vertices")
    chosen = [column for column in edge_columns(samples, weight, _ask) if column is not None]
    for column in chosen:
        if (index := next((index for index, cell in enumerate(columns[column]) if cell is None), None)) is not None:
            raise InputError(f"row {index} of the table has an empty cell in the column {titles[column]!r:.60}")
    parts = [columns[column] for column in chosen]
    if len(parts) == 3 and any(isinstance(cell, str) for cell in parts[2]):
        cells, text = [str(cell).strip() for cell in parts[2]], Text("<table>", iter(()), Budget())
        try:
            parts[2] = column_weights(text, cells, [0] * count, frozenset(), ",")
        except InputError as error:
            cause = getattr(error, "cause", error.message)
            raise InputError(f"in the column {titles[chosen[2]]!r:.60}, {cause}; make it one of numbers") from None
    return zip(*parts, strict=True)


def table_of_frame(frame: Any) -> tuple[list[Any], list[list[Any]]]:
    """The titles and columns of a pandas DataFrame. Its index is among them if that names vertices."""
    names = {title for title in _header(frame.columns).cells if title and not is_number(title)}
    if len(names.intersection(map(str, frame.index))) > 1:
        raise InputError(NOT_SQUARE)
    levels = _header(frame.index.names).cells
    if frame.index.nlevels == 2 or any(titled(levels, end) for pair in ENDS[:-1] for end in pair):
        frame = frame if has_ends(_header(frame.columns).cells) else frame.reset_index(allow_duplicates=True)
    columns = []
    for place in range(frame.shape[1]):
        column = frame.iloc[:, place]
        # A narrow float stays one, so that it counts as its own shortest decimal.
        cells = list(column.to_numpy()) if column.dtype in (np.float32, np.float16) else column.tolist()
        columns.append([None if is_empty else cell for cell, is_empty in zip(cells, column.isna(), strict=True)])
    return list(frame.columns), columns


def adjacency_of(frame: Any) -> tuple[list[Any], NDArray[Any]] | None:
    """The vertices and the matrix of a DataFrame that is one. Names may have come back from a file as text."""
    size, width = frame.shape
    if width == size + 1 > 2 and sorted(map(str, frame.iloc[:, 0])) == sorted(map(str, frame.columns[1:])):
        frame = frame.set_index(frame.columns[0])
    elif width == size + 1 and not _header(frame.columns).cells[0]:
        frame = frame.iloc[:, 1:]
    elif width != size or not size:
        return None
    titles = list(map(str, frame.columns))
    if size and sorted(titles) == sorted(map(str, frame.index)) and len(set(titles)) == size:
        places = {title: place for place, title in enumerate(titles)}
        return list(frame.index), frame.iloc[:, [places[str(name)] for name in frame.index]].fillna(0).to_numpy()
    matrix = frame.to_numpy()
    is_plain = matrix.dtype.kind in "biuf" and np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()
    return (list(frame.columns), matrix) if is_plain and size > 2 and not is_known_header(_header(titles)) else None


def _ask(cause: str, titles: list[str]) -> InputError:
    return InputError(f"{cause}; pass weight={titles[0]!r:.60} or another title, or weight=None to weigh each edge 1")


def _header(titles: Sequence[Any]) -> Row:
    return Row(0, [title if words_of(title) else "" for title in map(_text, titles)])


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()
