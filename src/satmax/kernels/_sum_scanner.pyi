from typing import Any

from numpy.typing import NDArray

class SumScanner:
    token: bytes
    numerals: list[str]
    numeral_lines: list[int]
    names: list[str]
    line: int
    unclosed_line: int
    any_closed: bool
    def __init__(self, first_line: int, most_variable: int, longest_token: int, /) -> None: ...
    def feed(self, lines: bytes, /) -> str:
        """The kind of fault, or "". An empty block ends the file."""

    def release(self) -> list[NDArray[Any]]:
        """The arrays of `pseudo_boolean._Statements`."""
