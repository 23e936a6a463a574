"""The formula that a proof is about, as VeriPB reads it.

VeriPB takes WCNF without a header, and linear OPB, both with whole numbers. A formula that is no more than that keeps
its order and its variables, so that the proof is about the file that it came from. Any other is first rewritten.
"""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, Mask
from satmax.formats.columns import BooleanColumns
from satmax.formats.document import Document
from satmax.formats.opb_printing import LinearForm
from satmax.formats.writing import WRITERS, Content, positive
from satmax.kernels._evaluation import evaluate_clauses
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses, concatenate
from satmax.problem.formula import store_of
from satmax.problem.rows import Rows
from satmax.problem.store import Store
from satmax.views.carries import narrow

MARK = "the plain formula of a proof by satmax"
_MARK_BYTES = 200
# The kinds of name in cpp/proof/writer.hpp.
_GIVEN, _SOFT_CLAUSE = 0, 1
_BYTES_PER_BLOCK = 2**22

_NUMBER = rb"[-+]?+(?:0|[1-9][0-9]*+)"
_TERMS = rb"(?>" + _NUMBER + rb"[ \t]++~?+[a-zA-Z][\w\[\]]++[ \t]*+)++"
_LINES = {
    "wcnf": re.compile(
        rb"(?>[ \t]*+(?>c[ -~\t]*+|(?:h|-?[0-9]++)(?>[ \t]++-?[1-9][0-9]*+)*+[ \t]++0[ \t]*+)?+\r?\n)*+"
    ),
    "opb": re.compile(
        rb"(?>[ \t]*+(?>\*[ -~\t]*+|(?:m(?:in|ax):[ \t]*+%b|%b[<>]?=[ \t]*+%b[ \t]*+);[ \t]*+)?+\r?\n)*+"
        % (_TERMS, _TERMS, _NUMBER)
    ),
}


class OwnFile(NamedTuple):
    """A file that VeriPB reads as the same formula as satmax."""

    path: str
    format: str
    names: Sequence[str]  # Empty if they are x1, x2, ...
    shift: int  # VeriPB minimises the cost plus this.


class PlainFormula(NamedTuple):
    """Its weights are the store's units. VeriPB numbers the rows first, an equation as two, and then the clauses."""

    clauses: Clauses
    rows: Rows
    variables: int
    constant: int  # Paid by every assignment, beyond the clauses. In OPB, one more variable carries it.
    is_rewritten: bool

    @classmethod
    def of(cls, store: Store, assumptions: Sequence[int] | Literals = ()) -> "PlainFormula":
        """Carries follow the store's variables, and the helpers of negative weights follow those."""
        clauses, rows, assumed = store.clauses, store.rows, store.stored_literals(np.array(assumptions, np.int32))
        variables = max(store.variables, int(np.abs(assumed).max(initial=0)))
        is_rewritten, constant = bool(len(assumed)) or store.scale != 1 or bool(store.hidden), 0
        if rows.size:
            is_rewritten |= rows.has_numbers or bool(rows.oversized().any())
            rows = narrow(rows, variables)[0].in_digits().typed(np.int64)
            variables = max(variables, rows.last_variable)
        if (clauses.flags & NAE).any() or (clauses.flags[np.diff(clauses.starts) > 1] & NEGATIVE).any():
            is_rewritten = True
            (variables, clauses, _, _), constant = positive(Content(variables, clauses, 1))
        count = len(assumed)
        units = Clauses(assumed, np.arange(count + 1), np.zeros(count, np.uint64), np.full(count, HARD, np.uint8))
        clauses = concatenate([clauses, units] if count else [clauses])
        return cls(clauses, rows, variables, constant, is_rewritten)

    @property
    def format(self) -> str:
        return "opb" if self.rows.size else "wcnf"

    @property
    def has_objective(self) -> bool:
        return self.format == "wcnf" or bool(self.is_soft.any() or self.constant)

    @property
    def is_soft(self) -> Mask:
        mask: Mask = self.clauses.flags & HARD == 0
        return mask

    @property
    def has_selector(self) -> Mask:
        mask: Mask = self.is_soft & (np.diff(self.clauses.starts) > 1)
        return mask

    @property
    def selectors(self) -> Indices:
        """The name of each soft clause's selector, for those of several literals."""
        places = np.flatnonzero(self.has_selector) + 1
        return given(self.variables + 1 + np.arange(len(places))) if self.rows.size else 4 * places + _SOFT_CLAUSE

    @property
    def fixed_cost(self) -> int:
        """Of the empty clauses too."""
        clauses = self.clauses
        is_empty = self.is_soft & (np.diff(clauses.starts) == 0)
        weights, signs = clauses.weights[is_empty].tolist(), (clauses.flags[is_empty] & NEGATIVE).tolist()
        return self.constant + sum(-weight if sign else weight for weight, sign in zip(weights, signs, strict=True))

    @property
    def carrier(self) -> int:
        """The variable that is always true and costs the fixed cost, or 0 if none is needed."""
        is_needed = self.format == "opb" and self.fixed_cost
        return self.variables + int(np.count_nonzero(self.has_selector)) + 1 if is_needed else 0

    @property
    def row_ids(self) -> Indices:
        """Of each row's first constraint, and then of the first clause's."""
        return np.cumsum(np.append(1, 1 + self.rows.equal), dtype=np.int64)

    @property
    def constraints(self) -> int:
        clauses = int(np.count_nonzero(self.has_selector | ~self.is_soft))
        return int(self.row_ids[-1]) - 1 + clauses + bool(self.carrier)

    def solution(self, variables: Indices, values: Assignment) -> Indices:
        """The names that are true, given the values of all variables that occur."""
        assignment = np.zeros(self.variables, np.bool_)
        assignment[variables - 1] = values
        fails = np.zeros(len(self.clauses.flags), np.bool_)
        fails[np.flatnonzero(self.is_soft)[evaluate_clauses(self.clauses, assignment)[1]]] = True
        names = [given(variables) * np.where(values, 1, -1), self.selectors * np.where(fails[self.has_selector], -1, 1)]
        # To VeriPB, no names are no solution. So a formula without variables gets one.
        further = [self.carrier] if self.carrier else [1] * (not len(variables))
        return np.concatenate([*names, given(np.array(further, np.int64))])

    def text(self, remark: str) -> Iterator[bytes]:
        if self.format == "opb":
            form = LinearForm(self.variables, self.clauses, self.rows, -1)
            form.add_constant(self.fixed_cost)
            yield from form.text(self.has_objective, [MARK, remark])
            return
        yield f"c {MARK}\nc {remark}\n".encode()
        yield from WRITERS["wcnf"](Content(self.variables, self.clauses, 1))
        if self.constant:
            yield f"{self.constant} 0\n".encode()


def given(variables: Indices | Literals) -> Indices:
    """The names of these variables of the plain formula."""
    return 4 * variables.astype(np.int64) + _GIVEN


def is_marked(path: str) -> bool:
    """Whether satmax wrote the file as the formula of a proof."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return MARK.encode() in file.read(_MARK_BYTES)


def own_file(path: str, document: Document) -> OwnFile | None:
    """None unless VeriPB can read the file as it is."""
    store, format = store_of(document.formula), document.format
    if format not in _LINES or store.is_wide or (plain := PlainFormula.of(store)).is_rewritten:
        return None
    if (plain.format != format and not (format == "opb" and store.soft_count)) or not _is_strict(path, format):
        return None
    spellings = document.columns.spellings if isinstance(document.columns, BooleanColumns) else {}
    names = [spellings.get(number, f"x{number}") for number in range(1, store.variables + 1)] if spellings else []
    return OwnFile(path, format, names, -store.total_units if document.sense == "max" else 0)


def _is_strict(path: str, format: str) -> bool:
    """What satmax forgives in a file, VeriPB may refuse or read in another way."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        while block := file.read(_BYTES_PER_BLOCK) + file.readline():
            if not _LINES[format].fullmatch(block + b"\n"):
                return False
    return True
