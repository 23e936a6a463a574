"""From a formula to a file in which each assignment has the same cost."""

import os
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Mask, exact_sum
from satmax.base.errors import InputError
from satmax.base.limits import MAX_TOTAL_WEIGHT
from satmax.base.output_file import Target, open_output
from satmax.base.text import printable
from satmax.contract.cnf import Cnf
from satmax.contract.rows import Rows
from satmax.formats._printer import print_clauses, print_edges
from satmax.formats.detection import format_by_suffix
from satmax.formats.opb_printing import print_opb
from satmax.formats.quoting import quoted
from satmax.formats.source import suffix_of
from satmax.problem.clause_form import in_clauses, own_variables_first
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses, concatenate
from satmax.problem.formula import Formula, store_of
from satmax.problem.normal_form import normalise_clauses
from satmax.problem.weights import Scale

_CLAUSES_PER_BLOCK = 2**15


class Content(NamedTuple):
    variables: int
    clauses: Clauses
    scale: Scale
    rows: Rows | None = None


def write(formula: Formula, target: Target, *, format: str | None = None, comments: Iterable[str] = ()) -> None:
    """See `satmax.write`."""
    format = _chosen(format, target)
    store = store_of(own_variables_first(formula) if format == "opb" else in_clauses(formula))
    _write(Content(store.variables, store.clauses, store.scale, store.rows), target, format, comments)


def write_cnf(
    cnf: Cnf,
    target: Target,
    *,
    offset: int = 0,
    scale: Scale = 1,
    format: str | None = None,
    comments: Iterable[str] = (),
) -> None:
    """Writes a file in which an assignment that costs c in `cnf` costs `(c + offset) / scale`."""
    clauses = _clauses_of(cnf)
    if offset:
        _check_total(abs(offset))
        weight, flags = np.array([abs(offset)], np.uint64), np.array([NEGATIVE if offset < 0 else 0], np.uint8)
        clauses = concatenate([clauses, Clauses(np.zeros(0, np.int32), np.zeros(2, np.int64), weight, flags)])
    _write(Content(cnf.variables, clauses, scale), target, _chosen(format, target), comments)


def _chosen(format: str | None, target: Target) -> str:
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
    total = exact_sum(clauses.weights) + exact_sum(clauses.weights[mirrored])
    _check_total(total)
    top = total // 10**places + 1
    count = len(clauses.flags) + np.count_nonzero(mirrored)
    yield f"p wcnf {content.variables} {count} {top}\n".encode() if header else b"" if count else b"c no clauses\n"
    for first, last in _blocks(clauses):
        yield print_clauses(clauses, first, last, True, str(top) if header else "h", places)


def _positive(content: Content) -> tuple[Content, int]:
    """Rewritten as the normal form does it, with new variables, and the units of cost that this leaves out."""
    form = normalise_clauses(content.clauses, content.variables)
    numbers = np.concatenate([form.originals, np.arange(1, len(form.helpers) + 1, dtype=np.int32) + content.variables])
    clauses = _clauses_of(form.cnf)
    clauses = clauses._replace(literals=numbers[np.abs(clauses.literals) - 1] * np.sign(clauses.literals))
    if form.contradiction:
        empty = np.zeros(0, np.int32), np.zeros(2, np.int64), np.zeros(1, np.uint64), np.array([HARD], np.uint8)
        clauses = concatenate([clauses, Clauses(*empty)])
    return content._replace(variables=content.variables + len(form.helpers), clauses=clauses), form.offset


def _opb(content: Content) -> Iterator[bytes]:
    (variables, clauses, scale, rows), offset = _positive(content)
    return print_opb(variables, clauses, rows, offset, scale)


def _strict_wcnf(content: Content) -> Iterator[bytes]:
    """Decimal weights are scaled, and negative ones rewritten."""
    (variables, clauses, scale, _), offset = (
        _positive(content) if (content.clauses.flags & NEGATIVE).any() else (content, 0)
    )
    blocks = _wcnf(Content(variables, clauses, 1), header=False)
    note = (
        f"c original cost = (cost + {offset}) / {scale if scale.denominator == 1 else f'({scale})'}\n".replace(
            "+ -", "- "
        )
        if offset or scale != 1
        else ""
    )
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
    for first, last in _blocks(clauses):
        yield print_edges(clauses, first, last, places)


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
    clauses, scale = content.clauses, content.scale
    if scale == 1 or not clauses.weights.any():
        return clauses, 0
    unit = Fraction(int(np.gcd.reduce(clauses.weights))) / scale
    bits = unit.denominator.bit_length()
    places = next((places for places in range(bits) if 10**places % unit.denominator == 0), None)
    if places is None:
        raise InputError("a weight is a fraction with no exact decimal form; use wcnf-strict, which scales it")
    factor = Fraction(10**places) / scale
    _check_total(int(exact_sum(clauses.weights) * factor))
    return clauses._replace(
        weights=clauses.weights // np.uint64(factor.denominator) * np.uint64(factor.numerator)
    ), places


def _check_total(units: int) -> None:
    if units > MAX_TOTAL_WEIGHT:
        raise InputError("as a file spells them, the soft weights would add up to more than 2^64 - 2")
