"""Prints OPB in its strictest form: no product, no negated variable, and no constant in the objective."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from satmax.base.errors import InputError
from satmax.problem.clauses import HARD, Clauses
from satmax.problem.rows import Row, Rows
from satmax.problem.weights import unscale

_ROWS_PER_BLOCK = 2**12


def print_opb(variables: int, clauses: Clauses, rows: Rows, offset: int, scale: int) -> Iterator[bytes]:
    """The clauses are plain, and no weight is negative. The header comes first, after any objection."""
    constraints = list(rows.in_digits().each())
    costs: dict[int, int] = defaultdict(int)
    literals, starts = clauses.literals.tolist(), clauses.starts.tolist()
    for index, (weight, flags) in enumerate(zip(clauses.weights.tolist(), clauses.flags.tolist(), strict=True)):
        clause = literals[starts[index] : starts[index + 1]]
        if not flags & HARD and len(clause) == 1:
            costs[abs(clause[0])] += -weight if clause[0] > 0 else weight
            offset += weight if clause[0] > 0 else 0
            continue
        if not flags & HARD:  # A new variable pays for the clause.
            clause.append(variables := variables + 1)
            costs[variables] = weight
        constraints.append(([(1, literal, 1) for literal in clause], 1, False))
    if offset:  # A variable that is always true carries the constant.
        costs[variables := variables + 1] = offset
        constraints.append(([(1, variables, 1)], 1, False))
    prices = [(unscale(units, scale), variable) for variable, units in costs.items() if units]
    if any(isinstance(price, Fraction) for price, _ in prices):
        raise InputError("a weight is a fraction with no exact decimal form; use wcnf-strict, which scales it")
    yield f"* #variable= {max(variables, bool(constraints)):d} #constraint= {len(constraints)}\n".encode()
    if prices:
        yield f"min: {_terms(prices)} ;\n".encode()
    for first in range(0, len(constraints), _ROWS_PER_BLOCK):
        yield "".join(map(_constraint, constraints[first : first + _ROWS_PER_BLOCK])).encode()


def _constraint(row: Row) -> str:
    terms, bound, equal = row
    sizes: dict[int, int] = defaultdict(int)
    for size, literal, _ in terms:
        sizes[abs(literal)] += size if literal > 0 else -size
        bound -= size if literal < 0 else 0
    left = _terms((size, variable) for variable, size in sizes.items() if size) or "+0 x1"
    return f"{left} {'=' if equal else '>='} {Decimal(bound):f} ;\n"


def _terms(terms: Iterable[tuple[int | Decimal | Fraction, int]]) -> str:
    # Python prints no int of over 4,300 digits.
    return " ".join(f"{Decimal(size):+f} x{variable}" for size, variable in terms)  # type: ignore[arg-type]
