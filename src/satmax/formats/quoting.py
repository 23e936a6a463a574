"""Quotes text from a file in a message."""

from satmax.base.text import printable

_LONGEST_QUOTE = 40


def quoted(text: str | bytes) -> str:
    """The start of the text, in quotes, and safe to show."""
    if isinstance(text, bytes):
        text = text[: 4 * _LONGEST_QUOTE + 4].decode(errors="replace")
    return f"'{printable(text[:_LONGEST_QUOTE])}{'...' if len(text) > _LONGEST_QUOTE else ''}'"
