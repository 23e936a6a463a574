"""Keeps text from outside, such as file and vertex names, from acting on whatever shows it."""


def printable(text: str) -> str:
    """The text on one line, with each control, direction or undecodable character as a visible escape."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
