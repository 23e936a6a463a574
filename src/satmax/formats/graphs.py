"""Graph files with numbered vertices: rudy, DIMACS, Matrix Market and edge lists."""

import re
from collections.abc import Iterable

import numpy as np

from satmax.base import limits
from satmax.formats.column_titles import QUANTITY, has_ends, has_title
from satmax.formats.detection import ambiguity, flags_for
from satmax.formats.document import Document, Request
from satmax.formats.edges import COUNTS_TWICE, Edges, note_bare_edge
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF, NUMBER, Header, compare_counts, has_problem_line, read_header, scan
from satmax.formats.source import Text
from satmax.kernels._scanner import Grammar, Scanner
from satmax.problem.clauses import NEGATIVE


def read_rudy(text: Text, request: Request) -> Document:
    header = read_header(text, "the numbers of vertices and edges")
    edges, vertices = counted(text, header, _scan_edges(text, header, request.lines))
    qubos = ("mqlib", "to maximise a QUBO"), ("biqmac", "to minimise one")
    _doubt_loops(text, request, edges, len(vertices), *qubos)
    return edges.document(vertices)


def read_col(text: Text, request: Request) -> Document:
    header = Header()
    if has_problem_line(text):
        header = read_header(text, "the header 'p edge VERTICES EDGES'", r"p (?:edges?|col) (\S+) (\S+)")
    edges = _scan_edges(text, header, request.lines, weights_optional=True)
    mirrored = edges.is_mirrored()
    if mirrored and header.clauses == len(edges.one_way().ends):
        header = header._replace(clauses=None)
    edges, vertices = counted(text, header, edges)
    if mirrored:
        text.warn("every edge is listed in both directions; it counts once")
    return (edges.one_way() if mirrored else edges).document(vertices)


def read_matrix_market(text: Text, request: Request) -> Document:
    layout, symmetry = "coordinate", "general"
    if found := re.match(r"\s*%+\s*MatrixMarket(.*)", text.sample()[0], re.I):
        kind = r"matrix (coordinate|array) (?:real|double|integer|pattern) (general|symmetric)"
        if not (banner := re.fullmatch(kind, " ".join(found[1].lower().split()))):
            raise text.error(f"a graph needs a real matrix, general or symmetric, not {quoted(found[1].strip())}", 1)
        layout, symmetry = banner.groups()
    if layout == "coordinate":
        header = read_header(text, "the size of a square matrix", r"(\S+) \1 (\S+)")
        edges, vertices = counted(text, header, _scan_edges(text, header, request.lines))
    else:
        size = read_header(text, "the size of a square matrix", r"(\S+) (\1)").variables or 0
        edges, vertices = _dense_entries(text, size, symmetry == "symmetric"), range(1, size + 1)
    if symmetry == "general" or edges.is_mirrored():
        edges = edges.from_matrix(text.warn)
    return edges.document(vertices)


def read_edge_list(text: Text, request: Request) -> Document:
    sample, whole = text.sample()
    rows = [line.split() for line in sample.split("\n")[: None if whole else -1]]
    is_titled = _has_titles_in_comment(rows)
    rows = [row for row in rows if row and not re.match(r"[#%]|//|```|\x1a|EOF$", row[0])]
    rows = [row for row in rows if row[0] not in ("c", "C")] if _is_numbered(rows[-1:]) else rows
    if is_titled or not _is_numbered(rows):
        from satmax.formats.spreadsheet import read_named_edges

        return read_named_edges(text, request)
    edges = _scan_edges(text, Header(), request.lines)
    numbers = edges.ends - 1
    if not request.stated and len(numbers) > 1:
        count, rest = numbers[0, 1], numbers[1:]
        if count == len(rest) and rest.max() <= numbers[0, 0] and len(rows[0] if rows else "") == 2:
            choices = ("rudy", "for counts"), ("edges", "for an edge")
            raise ambiguity(text, "its first line can be an edge, or the counts of vertices and edges", *choices)
    if edges.is_mirrored():
        text.warn(COUNTS_TWICE)
    vertices, variables = np.unique(numbers, return_inverse=True)
    _doubt_loops(text, request, edges, len(vertices), ("coo:binary", "for a QUBO"), ("coo:spin", "for an Ising model"))
    return edges._replace(ends=(variables + 1).astype(np.int32).reshape(-1, 2)).document(vertices.tolist())


def _doubt_loops(text: Text, request: Request, edges: Edges, vertices: int, *others: tuple[str, str]) -> None:
    """No cut has a loop in it, so a graph has little reason to list one. A QUBO has them as its linear terms."""
    looped = len(np.unique(edges.ends[(edges.ends[:, 0] == edges.ends[:, 1]) & (edges.weights != 0), 0]))
    if request.stated or looped < 2 or ((edges.weights == edges.scale).all() and not edges.negative.any()):
        return
    cause = f"{looped:,} of its {vertices:,} vertices have a loop, as a QUBO's variables do"
    # With no negative entry, a QUBO would be solved by all ones or all zeros.
    if edges.negative.any():
        raise ambiguity(text, cause, *others, (request.format, "for a graph"))
    text.warn(f"the file is read as a graph, but {cause}; {flags_for(others)}")


def _has_titles_in_comment(rows: list[list[str]]) -> bool:
    """Whether the comment above the edges titles their columns, and as other than two vertices and a weight."""
    rows = [row for row in rows if row]
    start = next((index for index, row in enumerate(rows) if row[0][0] not in "#%"), 0)
    titles = " ".join(rows[start - 1]).lstrip("#%").split() if start else []
    if len(titles) < 3 or len(titles) != len(rows[start]):
        return False
    return has_ends(titles) and not (len(titles) == 3 and has_title(titles[2], QUANTITY))


def _is_numbered(rows: list[list[str]]) -> bool:
    """Whether the native scanner can take these rows: no names, huge identifiers or networkx attributes."""
    return all(
        all(re.fullmatch(NUMBER, word) and 0 <= float(word) <= limits.MAX_VARIABLE for word in row[:2])
        and not "".join(row[2:3]).startswith("{")
        for row in rows
    )


def _scan_edges(text: Text, header: Header, lines: bool, *, weights_optional: bool = False) -> Edges:
    edges, seen = scan_pairs(text, text.blocks(), header, lines, "edge")
    if seen.weighted_edges and seen.bare_edge_line and not weights_optional:
        note_bare_edge(text, seen.bare_edge_line, is_last=seen.bare_edge_line == seen.line - 1)
    return edges


def scan_pairs(text: Text, blocks: Iterable[bytes], header: Header, lines: bool, item: str) -> tuple[Edges, Scanner]:
    """Lines of two indices and perhaps a number. The index i comes back as i + 1."""
    body = scan(text, blocks, Grammar.EDGES, header, lines)
    if body.size < (header.clauses or 0) and not text.ends_line:
        raise text.error(f"the file ends within {item} {body.size} of {header.clauses}: {CUT_OFF}", body.seen.line - 1)
    literals, _, weights, flags = body.clauses
    return Edges(literals.reshape(-1, 2), weights, flags & NEGATIVE != 0, body.scale, body.lines), body.seen


def counted(
    text: Text, header: Header, edges: Edges, first: int = 1, nouns: tuple[str, str] = ("vertices", "edges")
) -> tuple[Edges, range]:
    """Over variables, and the index of each. Indices count from `first`, or from 0 if the file uses that."""
    first = 0 if (edges.ends == 1).any() else first
    edges = edges._replace(ends=edges.ends - np.int32(first))
    if (used := int(edges.ends.max(initial=0))) > limits.MAX_VARIABLE:
        raise text.error(f"the file has more {nouns[0]} than the limit of {limits.MAX_VARIABLE:,}")
    compare_counts(text, header, used, len(edges.ends), nouns)
    return edges, range(first, first + max(used, header.variables or 0))


def _dense_entries(text: Text, size: int, lower_half: bool) -> Edges:
    """Matrix Market's array layout lists the entries column by column."""
    from satmax.formats.numerals import plain_number

    weights, lines = [], []
    for line in text.lines():
        for word in line.partition("%")[0].split():
            weights.append(plain_number(text, word, text.line))
            lines.append(text.line)
    expected = size * (size + 1) // 2 if lower_half else size * size
    if len(weights) != expected:
        cause = f": {CUT_OFF}" if len(weights) < expected else ""
        raise text.error(f"the header declares {expected} entries, but the file has {len(weights)}{cause}")
    columns, rows = np.triu_indices(size) if lower_half else np.divmod(np.arange(expected), max(size, 1))
    edges = Edges.of(np.column_stack([rows, columns]) + 1, weights, np.array(lines, np.int64))
    return edges.select(edges.weights != 0)
