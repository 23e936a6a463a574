"""Keeps text from outside, such as file and vertex names, from acting on whatever shows it."""

from decimal import Decimal


def printable(text: str) -> str:
    """The text on one line, with each control, direction or undecodable character as a visible escape."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def cell_text(value: object) -> str:
    """A value as a table shows it: nothing for None, and a `Decimal` without an exponent."""
    return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else printable(str(value))
