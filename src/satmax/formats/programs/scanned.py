"""Runs the native scanners of LP and MPS, and puts their faults into words."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base import limits
from satmax.base.arrays import Indices
from satmax.base.text import printable
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.text_encodings import block_as_typed
from satmax.formats.unread import LP_SOLVE
from satmax.kernels._program_scanner import scan
from satmax.problem.exact_numbers import OUT_OF_RANGE

# As in cpp/formats/programs/scanned_program.hpp.
FREE, AT_MOST, AT_LEAST, EQUAL, SOS1, SOS2, MAX, MIN, ABS, AND, OR = range(11)
ALWAYS, IF, ONLY_IF, IFF = range(4)
INTEGER, BINARY, SEMI = 1, 2, 4
RIGHT, RANGE, UPPER = -1, -2, -3
INFINITE, LONG, ABSENT = range(2**20, 2**20 + 3)

_FAULTS = {
    "no End": f"the file has no End at its end: {CUT_OFF}",
    "no ENDATA": f"the file has no ENDATA at its end: {CUT_OFF}",
    "after the end": "{token} follows the word that ends the file: were two files joined?",
    "unread": "satmax does not read {token}; it reads linear and quadratic rows, indicators, SOS, MAX, MIN, ABS, AND "
    "and OR",
    "objectives": "the file has several objectives, and satmax reads files with one; a satmax.Model takes priorities",
    "limit": f"a file holds at most {limits.MAX_VARIABLE:,} columns, and as many rows",
    "token": f"the token {{token}} is longer than the limit of {limits.MAX_TOKEN:,} bytes",
    "range": f"the number {{token}} {OUT_OF_RANGE}",
    "number": "expected a number with a decimal point and no thousands separator, found {token}",
    "set": "expected a special ordered set: S1 or S2, and then each variable with its weight",
    "indicator": "an indicator needs a binary variable, and the value 0 or 1",
    # LP alone
    "start": "expected Minimize or Maximize, found {token}",
    "sign": "expected + or - before {token}, or a section such as Subject To",
    "variable": "expected the name of a variable, found {token}",
    "relation": "expected + or -, or a relation such as <=, before {token}",
    "right side": "a relation must be followed by one number, found {token}; move the variables to the left side",
    "two relations": "a constraint with two relations reads as in 1 <= x + y <= 3",
    "constant": "a number with no variable stands on the left side; move it to the right side",
    "brackets": "a product stands in square brackets, as in [ 2 x * y ]",
    "product": "expected products as in [ 2 x * y + x ^ 2 ], which / 2 may follow, before {token}",
    "bound": "expected a bound such as x <= 5, 1 <= x <= 5 or x free, before {token}",
    "semicolon": f"found {{token}}, and CPLEX's LP format has no semicolons: the file may be {LP_SOLVE}",
    # MPS alone
    "section": "expected a section such as ROWS or COLUMNS, found {token}",
    "fields": "the line {token} has too few or too many fields for its section",
    "sense": "expected MIN or MAX, found {token}",
    "row kind": "expected N, L, G or E before the name of a row, found {token}",
    "bound kind": "expected a kind of bound such as UP, LO or BV, found {token}",
    "row twice": "two rows have the name {token}",
    "value twice": "the row {token} has a value in this section already",
    "no row": "no row has the name {token}",
    "no column": "no column has the name {token}",
    "infinite": "a coefficient must be finite, not {token}",
    "objective kind": "the objective {token} must be a row of the kind N",
    "sets": "{token} starts a second set of values in its section; keep only the set that you mean",
}
# What else has the suffix .lp.
_DIALECTS = {
    rb"(?im)\A\s*(/\*|//)|^\s*(min|max)\w* *:[^\n\\]*;": f"the file is {LP_SOLVE}",
    rb"(?m):-.*\. *$|^#(show|const|minimize)\b": "the file is an answer set program, which is not read",
}
_BYTES_JUDGED = 2**14


class Numerals(NamedTuple):
    """`mantissa * 10**exponent`, unless the exponent is one of the marks above."""

    mantissas: Indices
    exponents: Indices


class ScannedColumns(NamedTuple):
    names: bytes  # One on each line, as in the other fields of this type.
    lines: Indices
    flags: NDArray[np.uint8]
    lows: Numerals
    highs: Numerals


class ScannedRows(NamedTuple):
    names: bytes
    lines: Indices
    kinds: NDArray[np.uint8]
    implications: NDArray[np.uint8]
    subjects: NDArray[np.int32]


class Entries(NamedTuple):
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    partners: NDArray[np.int32]
    halved: NDArray[np.uint8]
    values: Numerals


class Scanned(NamedTuple):
    columns: ScannedColumns
    rows: ScannedRows
    entries: Entries
    long_numerals: bytes
    objective: int
    maximises: bool


def scan_program(text: Text, format: str) -> Scanned:
    content = block_as_typed(b"".join(text.blocks()))
    faults = []
    # Only a file that fails as free MPS can have spaces in its names. The reading that gets further is the one meant.
    for layout in ("lp",) if format == "lp" else ("mps", "fixed"):
        found = scan(content, layout, text.line, limits.MAX_VARIABLE, limits.MAX_TOKEN, limits.MAX_DECIMAL_PLACES)
        if not isinstance(found[0], int):
            return Scanned(ScannedColumns(*found[0]), ScannedRows(*found[1]), Entries(*found[2]), *found[3:])
        faults.append(found)
    line, kind, token = faults[-1] if faults[-1][0] > faults[0][0] and faults[-1][1] != "fields" else faults[0]
    causes = (cause for look, cause in _DIALECTS.items() if format == "lp" and re.search(look, content[:_BYTES_JUDGED]))
    raise text.error(next(causes, None) or _FAULTS[kind].format(token=quoted(token)), max(line, 1))


def listed(names: bytes) -> list[str]:
    """Safe to show, and each one word, as a solution file needs them."""
    joined = names.decode(errors="replace").replace(" ", "_")
    words = joined.split("\n")[:-1]
    return words if joined.replace("\n", "").isprintable() else list(map(printable, words))
