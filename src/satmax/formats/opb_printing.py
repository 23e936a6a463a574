"""Prints linear OPB, for other solvers and for the checker of a proof."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from satmax.base.errors import InputError
from satmax.problem.clauses import HARD, Clauses
from satmax.problem.rows import Row, Rows, Term
from satmax.problem.weights import unscale

NO_DECIMAL_FORM = "a weight is a fraction with no exact decimal form; use wcnf-strict, which scales it"
_ROWS_PER_BLOCK = 2**12


class LinearForm:
    """Rows and plain clauses as constraints and an objective, over further variables that follow the given ones."""

    def __init__(self, variables: int, clauses: Clauses, rows: Rows, relaxing_sign: int) -> None:
        """A soft clause of several literals gains a new literal of that sign, which pays its weight."""
        self.variables, self.costs, self.constraints = variables, list[Term](), list(rows.in_digits().each())
        literals, spans = clauses.literals.tolist(), pairwise(clauses.starts.tolist())
        for (first, last), weight, flags in zip(spans, clauses.signed_weights, clauses.flags.tolist(), strict=True):
            clause = literals[first:last]
            if flags & HARD:
                self._require(clause)
            elif len(clause) > 1:
                self._require([*clause, self._priced_literal(weight, relaxing_sign)])
            else:
                self.costs += [(weight, -literal, 1) for literal in clause]

    def add_constant(self, constant: int) -> None:
        """OPB's objective has none, so a variable that is always true carries it."""
        if constant:
            self._require([self._priced_literal(constant, 1)])

    def text(self, has_objective: bool, remarks: Sequence[str] = (), *, is_strict: bool = False) -> Iterator[bytes]:
        """If it `is_strict`, no constraint has a negated variable."""
        constraints = self.constraints
        yield f"* #variable= {max(self.variables, bool(constraints)):d} #constraint= {len(constraints)}\n".encode()
        yield "".join(f"* {remark}\n" for remark in remarks).encode()
        if has_objective:
            yield f"min: {_sum_text(self.costs)} ;\n".encode()
        for first in range(0, len(constraints), _ROWS_PER_BLOCK):
            block = constraints[first : first + _ROWS_PER_BLOCK]
            yield "".join(map(_row_text, map(_without_negation, block) if is_strict else block)).encode()

    def _require(self, clause: list[int]) -> None:
        self.constraints.append(([(1, literal, 1) for literal in dict.fromkeys(clause)], 1, False))

    def _priced_literal(self, weight: int, sign: int) -> int:
        self.variables += 1
        self.costs.append((weight, sign * self.variables, 1))
        return sign * self.variables


def print_opb(variables: int, clauses: Clauses, rows: Rows, offset: int, scale: int) -> Iterator[bytes]:
    """In the strictest form, with no negated variable. No soft clause may be empty or of negative weight."""
    form = LinearForm(variables, clauses, rows, 1)
    form.costs, bound, _ = _without_negation((form.costs, -offset, False))
    form.add_constant(-bound)
    prices: list[Any] = [(unscale(units, scale), variable, 1) for units, variable, _ in form.costs]
    if any(isinstance(price, Fraction) for price, _, _ in prices):
        raise InputError(NO_DECIMAL_FORM)
    form.costs = prices
    return form.text(has_objective=bool(prices), is_strict=True)


def _without_negation(row: Row) -> tuple[list[Term], int, bool]:
    terms, bound, equal = row
    sizes: dict[int, int] = defaultdict(int)
    for size, literal, _ in terms:
        sizes[abs(literal)] += size if literal > 0 else -size
        bound -= size if literal < 0 else 0
    return [(size, variable, 1) for variable, size in sizes.items() if size], bound, equal


def _row_text(row: Row) -> str:
    terms, bound, equal = row
    return f"{_sum_text(terms)} {'=' if equal else '>='} {Decimal(bound):f} ;\n"


def _sum_text(terms: Iterable[Term]) -> str:
    # Python prints no int of over 4,300 digits.
    words = (f"{Decimal(size):+f} {'~x' if literal < 0 else 'x'}{abs(literal)}" for size, literal, _ in terms)
    return " ".join(words) or "+0 x1"
