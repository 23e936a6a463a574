"""The cardinality constraints of PySAT's `cnf+` and `wcnf+`, such as `h 1 -2 3 <= 1` and `h w 2*1 3*2 >= 4`."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from satmax.base.limits import MAX_VARIABLE
from satmax.formats.quoting import quoted
from satmax.formats.scanning import NUMBER
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed
from satmax.problem.rows import Row

_LINE = re.compile(r"^[ \t]*+([-+\dhHw][^\n<>#%/cC]*+)([<>])=([^\n]*)", re.M)
_TERM = re.compile(r"(?:([-+]?\d{1,300})\*)?([-+]?\d{1,10})")


class AtMostLines:
    """Takes them out of the text on its way to the scanner."""

    def __init__(self, text: Text, weighted: bool, top: str) -> None:
        self.rows: list[Row] = []
        self.lines: list[int] = []
        self._text, self._weighted, self._top = text, weighted, top

    def sift(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """Each block ends with a line."""
        line = self._text.line
        for block in blocks:
            yield self._without_rows(block, line) if b"=" in block else block
            line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))  # Far faster than `count`.

    def _without_rows(self, block: bytes, line: int) -> bytes:
        content, seen = as_typed(block.decode()), 0

        def take(found: re.Match[str]) -> str:
            nonlocal line, seen
            line, seen = line + content.count("\n", seen, found.start()), found.start()
            self.rows.append(self._row(found[1].split(), 1 if found[2] == ">" else -1, found[3].strip(), line))
            self.lines.append(line)
            return " "

        return _LINE.sub(take, content).encode()

    def _row(self, words: list[str], sign: int, bound: str, line: int) -> Row:
        if self._weighted and (weight := words.pop(0).lower()) != "h" and not self._is_top(weight):
            raise self._text.error("an at-most constraint must be hard: start it with h or the top weight", line)
        if not re.fullmatch(r"[-+]?\d{1,300}", bound):
            raise self._text.error(f"expected a whole number after the relation, found {quoted(bound)}", line)
        terms = []
        for word in words[words[:1] == ["w"] :]:
            if not (term := _TERM.fullmatch(word)) or not 0 < abs(int(term[2])) <= MAX_VARIABLE:
                raise self._text.error(
                    f"expected a literal such as -2, or one with a weight such as 3*-2, found {quoted(word)}", line
                )
            terms.append((sign * int(term[1] or 1), int(term[2]), 1))
        return terms, sign * int(bound), False

    def _is_top(self, weight: str) -> bool:
        numbers = all(
            re.fullmatch(NUMBER, word) and len(word.lower().partition("e")[2]) < 9 for word in (weight, self._top)
        )
        return numbers and Decimal(weight) >= Decimal(self._top)
