"""QUBO and Ising files. Each lists entries `i j q`, under the conventions of its own documentation."""

import re

import numpy as np

from satmax.base import limits
from satmax.formats.detection import VARTYPE, ambiguity
from satmax.formats.document import Document, Request
from satmax.formats.edges import Edges
from satmax.formats.quadratic_terms import quadratic_document
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF, Header, header_of, header_words, scan
from satmax.formats.source import Text
from satmax.kernels._scanner import Grammar
from satmax.problem.clauses import NEGATIVE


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
    text.skip_comments()
    words, line = header_words(text)
    if len(words) != 6 or [word.lower() for word in words[:2]] != ["p", "qubo"]:
        form = "p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS"
        raise text.error(f"expected the header '{form}', found {quoted(' '.join(words))}", line)
    diagonals, couplers = (header_of(text, line, words[3], count) for count in words[4:])
    header = diagonals._replace(clauses=(diagonals.clauses or 0) + (couplers.clauses or 0))
    return quadratic_document(_entries(text, request, header, 0), header.variables or 0)


def read_symmetric(text: Text, request: Request) -> Document:
    """The three formats that list one half of a symmetric matrix."""
    blocks = None
    if request.format == "orlib":
        header, blocks = _chosen_problem(text, request.options)
    else:
        header = _counts(text)
    entries = _entries(text, request, header, 1, blocks)
    if entries.is_mirrored():
        text.warn("every entry is listed on both sides of the diagonal, so each counts once")
    else:
        weights = entries.weights.astype(object) * (1 + (entries.ends[:, 0] != entries.ends[:, 1]))
        entries = entries._replace(weights=weights)
    return quadratic_document(entries, header.variables or 0, sense="min" if request.format == "biqmac" else "max")


def _counts(text: Text) -> Header:
    text.skip_comments()
    words, line = header_words(text)
    if len(words) != 2:
        raise text.error(f"expected the numbers of variables and entries, found {quoted(' '.join(words))}", line)
    return header_of(text, line, *words)


def _chosen_problem(text: Text, options: frozenset[str]) -> tuple[Header, list[bytes]]:
    """The file starts with a count of problems. Returns the header and the lines of the one that is asked for."""
    text.skip_comments()
    words, line = header_words(text)
    if len(words) != 1 or not re.fullmatch("[1-9][0-9]{0,8}", words[0]):
        raise text.error(f"expected the number of problems, found {quoted(' '.join(words))}", line)
    count, wanted = int(words[0]), max(map(int, options), default=1)
    if not options and count > 1:
        choices = ("orlib:1", "for the first"), (f"orlib:{count}", "for the last")
        raise ambiguity(text, f"it holds {count} QUBO problems", *choices, line=line)
    if len(options) > 1 or not 1 <= wanted <= count:
        raise text.error(f"choose one of the file's problems, which count from 1 to {count}", line)
    header, problems, left, kept = Header(), 0, 0, list[str]()
    for content in text.lines():
        if content.split() and not left:
            if problems == wanted < count:
                break
            if problems < wanted:
                if len(words := content.split()) != 2:
                    found = quoted(" ".join(words))
                    raise text.error(f"expected the numbers of variables and entries, found {found}", text.line)
                header, problems, kept = header_of(text, text.line, *words), problems + 1, []
                left = header.clauses or 0
                continue
        left -= bool(left and content.split())
        if problems == wanted:
            kept.append(content)
    if problems < wanted:
        raise text.error(f"the file ends before problem {wanted}: {CUT_OFF}")
    text.line = (header.line or 0) + 1
    return header, ["".join(kept).encode()]


def _entries(text: Text, request: Request, header: Header, first: int, blocks: list[bytes] | None = None) -> Edges:
    """The index `first` becomes variable 1."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds a quadratic objective")
    body = scan(text, text.blocks() if blocks is None else blocks, Grammar.EDGES, header, True)
    assert body.lines is not None
    if body.seen.bare_edge_line:
        raise text.error("an entry needs two indices and a number", body.seen.bare_edge_line)
    if body.size < (header.clauses or 0) and not text.ends_line:
        raise text.error(f"the file ends within entry {body.size} of {header.clauses}: {CUT_OFF}", body.seen.line - 1)
    if header.clauses not in (None, body.size):
        text.warn(f"the header declares {header.clauses} entries, but the file has {body.size}", header.line)
    ends = body.clauses.literals.reshape(-1, 2)
    if first and (ends == 1).any():
        text.warn(
            "this format counts from 1, but the index 0 occurs; so it counts from 0",
            int(body.lines[(ends == 1).any(1)][0]),
        )
    else:
        ends = ends - np.int32(first)
    if (used := int(ends.max(initial=0))) > limits.MAX_VARIABLE:
        raise text.error(f"the file has more variables than the limit of {limits.MAX_VARIABLE:,}")
    if header.variables is not None and used > header.variables:
        text.warn(f"the header declares {header.variables} variables, but the file uses {used}", header.line)
    return Edges(ends, body.clauses.weights, body.clauses.flags & NEGATIVE != 0, body.scale, body.lines)
