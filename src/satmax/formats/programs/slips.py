"""Slips in a typed LP file that its grammar takes for the names of new variables."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from satmax.formats.programs.scanned import ABSENT, Scanned
from satmax.formats.quoting import quoted

_SECTIONS = "Binary", "Binaries", "General", "Generals", "Integer", "Integers", "Bounds", "Semi-continuous"
_DECORATED = re.compile(r"(\(*)(.+?)(,|\)?/[\d.]+)?")
_LIKENESS = 0.82  # One wrong letter in six.


def slips(file: Scanned, names: list[str]) -> Iterator[tuple[int, str]]:
    """Each column that is one, and what to write. A name that is both declared and used is no slip."""
    columns, entries = file.columns, file.entries
    (_, lows), (_, highs) = columns.lows, columns.highs  # Their exponents.
    is_used = np.zeros(len(names) + 1, np.bool_)  # The last place takes all that is no column.
    for used in entries.columns, entries.partners, np.abs(file.rows.subjects) - 1:
        is_used[np.maximum(used, -1)] = True
    is_declared = (columns.flags != 0) | (lows != ABSENT) | (highs != ABSENT)
    if any(mark in b"\n" + columns.names + b"\n" for mark in (b"\n(", b",\n", b"/")):
        known = set(names)
        for column in np.flatnonzero(is_used[:-1] != is_declared).tolist():
            parts = _DECORATED.fullmatch(name := names[column])
            if parts and parts[2] != name and parts[2] in known:
                advice = "give each variable its own line" if parts[3] == "," else "put each coefficient in front"
                yield column, f"{quoted(name)} would be a new variable beside {quoted(parts[2])}; {advice}"
    for column in np.flatnonzero(~is_used[:-1] & (columns.flags != 0)).tolist():
        if (name := names[column]).isalpha() and (like := get_close_matches(name.title(), _SECTIONS, 1, _LIKENESS)):
            yield column, f"{quoted(name)} would be a variable that nothing uses; for the section, write {like[0]}"
