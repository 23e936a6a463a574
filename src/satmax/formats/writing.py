"""From a formula to a file in which each assignment has the same cost."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Mask
from satmax.base.errors import InputError
from satmax.base.limits import MAX_TOTAL_WEIGHT
from satmax.base.output_file import Target, open_output
from satmax.base.text import printable
from satmax.formats.detection import WEIGHTED, format_by_suffix
from satmax.formats.opb_printing import NO_DECIMAL_FORM, print_opb
from satmax.formats.quoting import quoted
from satmax.formats.source import suffix_of
from satmax.kernels._evaluation import evaluate_clauses
from satmax.kernels._printer import print_clauses, print_edges
from satmax.problem.clause_form import in_clauses, own_variables_first
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses, concatenate
from satmax.problem.cnf import Cnf
from satmax.problem.formula import Formula, store_of
from satmax.problem.rows import NO_ROWS, Rows
from satmax.problem.store import Store
from satmax.problem.weights import error_text, in_lowest_terms, narrowed, number_text, total_of, unscale
from satmax.views.coarse_weights import coarsened
from satmax.views.normal_form import normalise_clauses

_CLAUSES_PER_BLOCK = 2**15


class Content(NamedTuple):
    variables: int
    clauses: Clauses
    scale: int
    rows: Rows = NO_ROWS


def write(formula: Formula, target: Target, *, format: str | None = None, comments: Iterable[str] = ()) -> None:
    """See `satmax.write`."""
    format = chosen_format(format, target)
    store = store_of(own_variables_first(formula) if format == "opb" else in_clauses(formula))
    _write(Content(store.variables, store.clauses, store.scale, store.rows), target, format, comments)


def write_cnf(
    cnf: Cnf,
    target: Target,
    *,
    step: int = 1,
    offset: int = 0,
    scale: int = 1,
    format: str | None = None,
    comments: Iterable[str] = (),
) -> None:
    """Writes a file in which an assignment that costs c in `cnf` costs `(c * step + offset) / scale`."""
    clauses = _clauses_of(cnf)
    if step > 1:
        clauses = clauses.reweighted(clauses.signed_weights * step)
    if offset:
        empty = Clauses(np.zeros(0, np.int32), np.zeros(2, np.int64), np.zeros(1, np.uint64), np.zeros(1, np.uint8))
        clauses = concatenate([clauses, empty.reweighted(np.array([offset], object))])
    _write(Content(cnf.variables, clauses, scale), target, chosen_format(format, target), comments)


def chosen_format(format: str | None, target: Target) -> str:
    if format is None:
        name = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "")
        format = format_by_suffix(suffix_of(str(name))) or "wcnf"
    if format not in WRITERS:
        raise InputError(f"satmax writes the formats {', '.join(WRITERS)}, not {quoted(str(format))}")
    return format


def _write(content: Content, target: Target, format: str, comments: Iterable[str]) -> None:
    blocks = WRITERS[format](content)
    header = next(blocks)  # A writer raises its objections before it yields anything.
    # Other programs' readers of rudy files know no comments, and those of OPB files want the header first.
    mark = "*" if format == "opb" else "c"
    remarks = "".join(f"{mark} {printable(comment)}\n" for comment in comments if format != "rudy").encode()
    with open_output(target) as file:
        file.write(header + remarks if format == "opb" else remarks + header)
        for block in blocks:
            file.write(block)


def _wcnf(content: Content, *, header: bool) -> Iterator[bytes]:
    clauses, places = _in_decimal_units(content)
    mirrored = _mirrored(clauses)
    top = (total_of(clauses.weights) + total_of(clauses.weights[mirrored])) // 10**places + 1
    count = len(clauses.flags) + np.count_nonzero(mirrored)
    looks_unweighted = np.bitwise_or.reduce(clauses.flags) & (HARD | NEGATIVE) == NEGATIVE
    remark = WEIGHTED if looks_unweighted else "" if count else "c no clauses\n"
    yield (f"p wcnf {content.variables} {count} {top}\n" if header else remark).encode()
    hard = str(top) if header else "h"
    yield from _printed(
        clauses, places, lambda part, first, last, digits: print_clauses(part, first, last, True, hard, digits), 0
    )


def positive(content: Content) -> tuple[Content, int]:
    """Rewritten as the normal form does it, with new variables, and the units of cost that this leaves out."""
    given = content.clauses
    form = normalise_clauses(_indexed(given) if given.weights.dtype == object else given, content.variables)
    numbers = np.concatenate([form.originals, np.arange(1, len(form.helpers) + 1, dtype=np.int32) + content.variables])
    clauses = _clauses_of(form.problem.cnf)
    clauses = clauses._replace(literals=numbers[np.abs(clauses.literals) - 1] * np.sign(clauses.literals))
    offset = form.offset
    if given.weights.dtype == object:
        is_soft, weights = clauses.flags & HARD == 0, np.zeros(len(clauses.flags), object)
        weights[is_soft] = given.weights[clauses.weights[is_soft] - np.uint64(1)]
        clauses = clauses._replace(weights=weights)
        # The two forms differ by the offset on every assignment.
        false = np.zeros(content.variables, np.bool_)
        offset = _cost(given, false) - _cost(clauses, np.append(false, form.project(false)[len(form.originals) :]))
    if form.contradiction:
        empty = np.zeros(0, np.int32), np.zeros(2, np.int64), np.zeros(1, np.uint64), np.array([HARD], np.uint8)
        clauses = concatenate([clauses, Clauses(*empty)])
    return content._replace(variables=content.variables + len(form.helpers), clauses=clauses), offset


def _cost(clauses: Clauses, assignment: Assignment) -> int:
    _, violated, _ = evaluate_clauses(clauses.weightless(), assignment)
    return int(clauses.signed_weights[clauses.flags & HARD == 0][violated].sum())


def _opb(content: Content) -> Iterator[bytes]:
    (variables, clauses, scale, rows), offset = positive(content)
    return print_opb(variables, clauses, rows, offset, scale)


def _strict_wcnf(content: Content) -> Iterator[bytes]:
    """Decimal weights are scaled, negative ones rewritten, and all rounded if their total is too much for 64 bits."""
    offset = 0
    # Mirror images count towards the total too.
    if (content.clauses.flags & NEGATIVE).any() or total_of(content.clauses.weights) > MAX_TOTAL_WEIGHT // 2:
        content, offset = positive(content)
    variables, clauses, scale, _ = content
    store = Store()
    store.extend(clauses, scale)
    coarse, note = coarsened(store), ""
    offset += coarse.constant
    if offset or scale != 1 or coarse.step != 1:
        times = f" * {coarse.step}" if coarse.step != 1 else ""
        error = f", or up to {error_text(unscale(coarse.error, scale))} more" if coarse.error else ""
        note = f"c original cost = (cost{times} {'-' if offset < 0 else '+'} {abs(offset)}) / {scale}{error}\n"
    blocks = _wcnf(Content(variables, coarse.store.clauses, 1), header=False)
    yield note.encode() + next(blocks)
    yield from blocks


def _cnf(content: Content) -> Iterator[bytes]:
    clauses = content.clauses
    if (clauses.flags & (HARD | NEGATIVE)).any() or (clauses.weights != content.scale).any():
        raise InputError("the format cnf holds only soft clauses of weight 1; use wcnf")
    yield f"p cnf {content.variables} {len(clauses.flags) + np.count_nonzero(_mirrored(clauses))}\n".encode()
    for first, last in _blocks(clauses):
        yield print_clauses(clauses, first, last, False, "", 0)


def _rudy(content: Content) -> Iterator[bytes]:
    clauses, places = _in_decimal_units(content)
    paired = (clauses.flags & (HARD | NAE) == NAE).all() and (np.diff(clauses.starts) == 2).all()
    if not paired or ((clauses.literals[::2] < 0) != (clauses.literals[1::2] < 0)).any():
        raise InputError("the format rudy holds only soft not-all-equal clauses on two variables of one sign; use wcnf")
    yield f"{content.variables} {len(clauses.flags)}\n".encode()
    yield from _printed(clauses, places, print_edges, 2)


WRITERS: dict[str, Callable[[Content], Iterator[bytes]]] = {
    "wcnf": partial(_wcnf, header=False),
    "wcnf-old": partial(_wcnf, header=True),
    "wcnf-strict": _strict_wcnf,
    "opb": _opb,
    "cnf": _cnf,
    "rudy": _rudy,
}


def _clauses_of(cnf: Cnf) -> Clauses:
    weights = np.where(cnf.hard, np.uint64(0), cnf.weights)
    return Clauses(cnf.literals, cnf.starts, weights, cnf.hard.astype(np.uint8) * np.uint8(HARD))


def _mirrored(clauses: Clauses) -> Mask:
    mask: Mask = (clauses.flags & NAE != 0) & (np.diff(clauses.starts) > 0)
    return mask


def _blocks(clauses: Clauses) -> Iterator[tuple[int, int]]:
    return ((first, first + _CLAUSES_PER_BLOCK) for first in range(0, len(clauses.flags), _CLAUSES_PER_BLOCK))


def _in_decimal_units(content: Content) -> tuple[Clauses, int]:
    """The clauses with weights in units of 10^-places, and those places."""
    clauses = content.clauses
    weights, scale = in_lowest_terms(clauses.weights, content.scale)
    places = next((places for places in range(scale.bit_length()) if 10**places % scale == 0), None)
    if places is None:
        raise InputError(NO_DECIMAL_FORM)
    if 10**places > scale:
        weights = narrowed(weights.astype(object) * (10**places // scale))
    return clauses._replace(weights=weights), places


def _printed(
    clauses: Clauses, places: int, printer: Callable[[Clauses, int, int, int], bytes], word: int
) -> Iterator[bytes]:
    """The native printers take weights of 64 bits. For longer ones they print each clause's index as that word."""
    if clauses.weights.dtype != object:
        yield from (printer(clauses, first, last, places) for first, last in _blocks(clauses))
        return
    weights, scale, indexed = clauses.signed_weights, 10**places, _indexed(clauses)
    is_soft, line_counts = clauses.flags & HARD == 0, 1 + _mirrored(clauses) * (printer is not print_edges)
    for first, last in _blocks(clauses):
        lines = [line.split(" ") for line in printer(indexed, first, last, 0).decode().splitlines()]
        for words in compress(lines, is_soft[first:last].repeat(line_counts[first:last])):
            words[word] = number_text(unscale(weights[abs(int(words[word])) - 1], scale))
        yield "".join(" ".join(words) + "\n" for words in lines).encode()


def _indexed(clauses: Clauses) -> Clauses:
    """With each clause's place as its weight, counted from 1."""
    return clauses._replace(weights=np.arange(1, len(clauses.flags) + 1, dtype=np.uint64))
