from typing import Any

def scan(
    content: bytes, format: str, first_line: int, most_columns: int, longest_token: int, most_exponent: int, /
) -> tuple[Any, ...]:
    """The fields of `scanned.Scanned`, or a fault: its line, kind and token. The format is lp, mps or fixed."""
