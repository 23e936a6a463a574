"""From a file to a formula."""

import warnings

from satmax.base.budget import Budget
from satmax.base.errors import InputError, InputWarning
from satmax.formats.detection import detect, format_by_suffix
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.registry import FORMATS
from satmax.formats.source import Source, open_text
from satmax.problem.formula import Formula


def read(source: Source, *, nae: bool = False, format: str | None = None) -> Formula:
    """Reads a formula, or a graph as its Max-Cut formula.

    The format, the compression and the encoding are told from the content. What is doubtful but readable, such as a
    header that disagrees with the body, gives an `InputWarning`.

    Args:
        source: A path, an open text or binary file, or `"-"` for standard input.
        nae: Whether every clause needs a false literal as well as a true one.
        format: `cnf`, `wcnf`, `length-first`, `rudy`, `col`, `mtx`, `edges`, `csv`, `opb`, `wbo`, `mps` or `lp`, where
            the content leaves a doubt.

    Raises:
        InputError: The file is missing, damaged, ambiguous or beyond a limit.
    """
    document = load(source, nae=nae, format=format)
    for message in document.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    return document.formula


def load(
    source: Source, *, nae: bool = False, format: str | None = None, budget: Budget | None = None, lines: bool = False
) -> Document:
    """Like `read`, but returns the warnings with all else that is known. Raises `ReadStopped` if the budget ends."""
    name, options = (None, frozenset[str]()) if format is None else checked_format(format)
    with open_text(source, budget) as text:
        name = name or detect(text)
        stated = format is not None or name == format_by_suffix(text.suffix)
        document = FORMATS[name].reader(text, Request(name, stated, options, nae, lines))
    return document._replace(format=name, name=text.name, warnings=tuple(text.warnings))


def checked_format(format: str) -> tuple[str, frozenset[str]]:
    name, *options = str(format).lower().split(":")
    if name == "dimacs":  # CNF or WCNF: the content says which.
        return "", frozenset()
    if name not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {quoted(name)}")
    for option in options:
        if option not in FORMATS[name].options:
            known = ", ".join(FORMATS[name].options) or "none"
            raise InputError(f"the format {name} has no option {quoted(option)}; its options are: {known}")
    return name, frozenset(options)
