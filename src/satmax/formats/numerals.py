"""Weights as spreadsheets spell them: with a decimal comma or point, and perhaps with grouped thousands."""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from satmax.base import limits
from satmax.base.errors import InputError
from satmax.formats.detection import ambiguity
from satmax.formats.quoting import quoted
from satmax.formats.scanning import NUMBER
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed
from satmax.problem.exact_numbers import OUT_OF_RANGE, exact_weight

_OTHER_MARK = {".": ",", ",": "."}
_PLAIN = re.compile(NUMBER)
_SPACING = "' \u2019\u2009\u202f"
_WHOLE_PARTS = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{other}{_SPACING}][0-9]{{3}})+|(?:{other}[0-9]{{2}})+{other}[0-9]{{3}}))"
    )
    for mark, other in _OTHER_MARK.items()
}


def plain_number(text: Text, word: str, line: int | None) -> int | Fraction:
    """A weight with a decimal point and no grouping."""
    if len(word) > limits.MAX_TOKEN:
        raise text.error(f"the token {quoted(word)} is longer than the limit of {limits.MAX_TOKEN:,} bytes", line)
    if not _PLAIN.fullmatch(word):
        raise text.error(f"expected a weight, found {quoted(word)}", line)
    try:
        return exact_weight(Decimal(word))
    except (InputError, InvalidOperation):
        raise text.error(f"the weight {quoted(word)} {OUT_OF_RANGE}", line) from None


def is_number(cell: str) -> bool:
    return any(_respelled(cell, mark) is not None for mark in _OTHER_MARK)


def is_missing(cell: str) -> bool:
    """Whether the cell is what a program writes in place of a number that it lacks."""
    return re.fullmatch(r"na|n/a|nan|null|none|<na>|[-+]?inf|#.+[!?]|#n/a|[-?]", cell, re.I) is not None


def column_weights(
    text: Text, cells: Sequence[str], lines: Sequence[int], options: frozenset[str], separator: str
) -> list[int | Fraction]:
    """One column has one decimal mark, so a cell such as 1.5 settles what 1.234 means.

    With no such witness, 1,234 is refused. So is 1.234 among semicolons, which go with decimal commas.
    """
    first_lines = dict(zip(reversed(cells), reversed(lines), strict=True))
    stated = [mark for mark, name in ((".", "decimal-point"), (",", "decimal-comma")) if name in options]
    marks, doubtful, witness = stated or list(_OTHER_MARK), None, ""
    spellings = {}
    for cell in text.watched(dict.fromkeys(cells)):
        spellings[cell] = readings = {mark: word for mark in marks if (word := _respelled(cell, mark)) is not None}
        if not readings:
            found = quoted(cell) if cell else "an empty cell"
            mixed = f", whose decimal mark differs from {witness or 'the one asked for'}" if is_number(cell) else ""
            raise text.error(f"expected a weight, found {found}{mixed}", first_lines[cell])
        if len(readings) < len(marks):
            marks, witness = list(readings), f"that of {quoted(cell)}"
        elif doubtful is None and len(set(readings.values())) > 1 and ("," in cell or separator in ";\t"):
            doubtful = cell
    if len(marks) > 1 and doubtful is not None:
        point, comma = (spellings[doubtful][mark] for mark in ".,")
        choices = ("csv:decimal-point", f"for {point}"), ("csv:decimal-comma", f"for {comma}")
        cause = f"the mark in {quoted(doubtful)} can start decimals or group thousands"
        # A program that writes the decimal 1.250 pads its other numbers too.
        is_uneven = any(cell.endswith("0") and "." in cell for cell in spellings) and any(
            "." not in cell for cell in spellings
        )
        if separator != "\t" or is_uneven or any("," in cell for cell in spellings):
            raise ambiguity(text, cause, *choices, line=first_lines[doubtful])
        text.warn(
            f"{quoted(doubtful)} is read as a decimal; for {comma}, pass --format csv:decimal-comma",
            first_lines[doubtful],
        )
    weights = {
        cell: plain_number(text, words[marks[0]], first_lines[cell]) for cell, words in text.watched(spellings.items())
    }
    return [weights[cell] for cell in cells]


def _respelled(cell: str, mark: str) -> str | None:
    """The cell as a plain number if `mark` starts its decimals, or None if it is then no number."""
    word = as_typed(cell).removeprefix("'")  # A spreadsheet's sign for "keep as text".
    if word.startswith("(") and word.endswith(")"):  # An accountant's minus.
        word = "-" + word[1:-1]
    if _OTHER_MARK[mark] not in word and _PLAIN.fullmatch(plain := word.replace(mark, ".")):
        return plain
    whole, found, decimals = word.partition(mark)
    if not _WHOLE_PARTS[mark].fullmatch(whole):
        return None
    plain = re.sub("[^-+0-9]", "", whole) + ("." + decimals if found else "")
    return plain if _PLAIN.fullmatch(plain) else None
