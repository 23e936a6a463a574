"""QUBO and Ising files. Each lists entries `i j q`, under the conventions of its own documentation."""

import re

from satmax.formats.detection import VARTYPE, ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.edges import Edges
from satmax.formats.graphs import counted, scan_pairs
from satmax.formats.quadratic_terms import quadratic_document
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF, Header, header_of, header_words, read_header
from satmax.formats.source import Text

_COUNTS = "the numbers of variables and entries"


def read_coo(text: Text, request: Request) -> Document:
    found = re.search(VARTYPE, text.sample()[0])
    stated = {*request.options, *([found[1].lower().removeprefix("vartype.")] if found else [])}
    if not stated:
        choices = ("coo:binary", "for a QUBO"), ("coo:spin", "for an Ising model")
        raise ambiguity(text, "no line '# vartype=' says what values its variables take", *choices)
    if stated not in ({"binary"}, {"spin"}):
        raise text.error(
            f"the vartype must be one of BINARY and SPIN, not {quoted(' and '.join(sorted(stated)).upper())}"
        )
    return quadratic_document(_entries(text, request, Header(), 0), 0, spins=stated == {"spin"})


def read_qbsolv(text: Text, request: Request) -> Document:
    expected = "the header 'p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS'"
    variables, *counts = header_words(text, expected, r"p qubo \S+ (\S+) (\S+) (\S+)")
    diagonals, couplers = (header_of(text, text.line - 1, variables, count) for count in counts)
    header = diagonals._replace(clauses=(diagonals.clauses or 0) + (couplers.clauses or 0))
    return quadratic_document(_entries(text, request, header, 0), header.variables or 0)


def read_symmetric(text: Text, request: Request) -> Document:
    """The three formats that list one half of a symmetric matrix."""
    blocks = None
    if request.format == "orlib":
        header, blocks = _chosen_problem(text, request.options)
    else:
        header = read_header(text, _COUNTS)
    entries = _entries(text, request, header, 1, blocks)
    if entries.is_mirrored():
        text.warn("every entry is listed on both sides of the diagonal, so each counts once")
    else:
        weights = entries.weights.astype(object) * (1 + (entries.ends[:, 0] != entries.ends[:, 1]))
        entries = entries._replace(weights=weights)
    return quadratic_document(entries, header.variables or 0, sense="min" if request.format == "biqmac" else "max")


def _chosen_problem(text: Text, options: frozenset[str]) -> tuple[Header, list[bytes]]:
    """The file starts with a count of problems. Returns the header and the lines of the one that is asked for."""
    count = int(header_words(text, "the number of problems", "([1-9][0-9]{0,8})")[0])
    wanted, line = max(map(int, options), default=1), text.line - 1
    if not options and count > 1:
        choices = ("orlib:1", "for the first"), (f"orlib:{count}", "for the last")
        raise ambiguity(text, f"it holds {count} QUBO problems", *choices, line=line)
    if len(options) > 1 or not 1 <= wanted <= count:
        raise text.error(f"choose one of the file's problems, which count from 1 to {count}", line)
    lines = text.lines()
    for problem in range(1, wanted + 1):
        if not (words := next(filter(None, map(str.split, lines)), None)):
            raise text.error(f"the file ends before problem {wanted}: {CUT_OFF}")
        if len(words) != 2:
            raise text.error(f"expected {_COUNTS}, found {quoted(' '.join(words))}", text.line)
        header, kept = header_of(text, text.line, *words), []
        left = header.clauses or 0
        while (left > 0 or problem == count) and (content := next(lines, "")):
            kept.append(content)
            left -= not content.isspace()
    text.line = (header.line or 0) + 1
    return header, ["".join(kept).encode()]


def _entries(text: Text, request: Request, header: Header, first: int, blocks: list[bytes] | None = None) -> Edges:
    """The index `first` becomes variable 1."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds a quadratic objective")
    entries, seen = scan_pairs(text, text.blocks() if blocks is None else blocks, header, True, "entry")
    assert entries.lines is not None
    if seen.bare_edge_line:
        raise text.error("an entry needs two indices and a number", seen.bare_edge_line)
    if first and len(zeros := entries.lines[(entries.ends == 1).any(1)]):
        text.warn("this format counts from 1, but the index 0 occurs; so it counts from 0", int(zeros[0]))
    return counted(text, header, entries, first, ("variables", "entries"))[0]
