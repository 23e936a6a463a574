"""PySAT's formulas as ours."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any, Protocol

from satmax.base.errors import InputError
from satmax.problem.formula import Formula, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.rows import Row, Rows

# Below this, setting up arrays takes longer than adding the clauses one by one.
_BULK_CLAUSES = 100


class PysatFormula(Protocol):
    """`CNF`, `WCNF`, `CNFPlus` or `WCNFPlus`."""

    nv: int


def from_pysat(given: Any) -> Formula:
    """The clauses of a `CNF` are soft, as in a `p cnf` file. Cardinality constraints and infinite weights are hard."""
    formula = Formula()
    store_of(formula).declare(given.nv)
    weighted = hasattr(given, "wght")
    hard, soft = (given.hard, given.soft) if weighted else ([], given.clauses)
    weights = given.wght if weighted else [1] * len(soft)
    if len(weights) != len(soft):
        raise InputError(f"{len(soft)} soft clauses came with {len(weights)} weights")
    if weighted and math.inf in weights:
        hard = [*hard, *(clause for clause, weight in zip(soft, weights, strict=True) if weight == math.inf)]
        # It keeps its place among the soft clauses, where it can no longer fail.
        weights = [0 if weight == math.inf else weight for weight in weights]
    if len(hard) + len(soft) >= _BULK_CLAUSES:
        formula.add_hard_clauses(hard)
        formula.add_soft_clauses(soft, weights)
    else:
        for clause in hard:
            formula.add_hard(clause)
        for clause, weight in zip(soft, weights, strict=True):
            formula.add_soft(clause, weight)
    store_of(formula).cnf_clauses = 0 if weighted else len(soft)
    if constraints := getattr(given, "atms" if weighted else "atmosts", None):
        store_of(formula).add_rows(Rows.from_lists(at_most(*constraint) for constraint in constraints))
    return formula


def at_most(literals: Iterable[int], bound: int, weights: Iterable[int] | None = None) -> Row:
    """PySAT gives an empty list where there are no weights."""
    checked, sizes = checked_literals(literals), [] if weights is None else list(weights)
    sizes = sizes or [1] * len(checked)
    if len(sizes) != len(checked) or not all(isinstance(number, Integral) for number in [*sizes, bound]):
        raise InputError("an at-most constraint takes a whole bound, and a whole weight for each literal or for none")
    return [(-int(size), literal, 1) for size, literal in zip(sizes, checked, strict=True)], -int(bound), False
