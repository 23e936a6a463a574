"""PySAT's formulas as ours."""

from collections.abc import Iterable
from typing import Any, Protocol

from satmax.base.errors import InputError
from satmax.problem.formula import Formula, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.sum_encodings import ClauseWriter

# Below this, setting up arrays takes longer than adding the clauses one by one.
_BULK_CLAUSES = 100


class PysatFormula(Protocol):
    """`CNF`, `WCNF`, `CNFPlus` or `WCNFPlus`."""

    nv: int


def from_pysat(given: Any) -> Formula:
    """The clauses of a `CNF` are soft, as in a `p cnf` file. Native cardinality constraints are hard."""
    formula = Formula()
    store_of(formula).declare(given.nv)
    weighted = hasattr(given, "wght")
    hard, soft = (given.hard, given.soft) if weighted else ([], given.clauses)
    weights = given.wght if weighted else [1] * len(soft)
    if len(weights) != len(soft):
        raise InputError(f"{len(soft)} soft clauses came with {len(weights)} weights")
    if len(hard) + len(soft) >= _BULK_CLAUSES:
        formula.add_hard_clauses(hard)
        formula.add_soft_clauses(soft, weights)
    else:
        for clause in hard:
            formula.add_hard(clause)
        for clause, weight in zip(soft, weights, strict=True):
            formula.add_soft(clause, weight)
    if constraints := getattr(given, "atms" if weighted else "atmosts", None):
        store_of(formula).declare(max((abs(at) for each in constraints for at in checked_literals(each[0])), default=0))
        first_helper = formula.variables + 1
        for constraint in constraints:
            add_at_most(formula, *constraint)
        store_of(formula).helpers = range(first_helper, formula.variables + 1)
    return formula


def add_at_most(formula: Formula, literals: list[int], bound: int, weights: Iterable[int] | None = None) -> None:
    writer = ClauseWriter(formula.variables)
    negated = [-1] * len(literals) if weights is None else [-weight for weight in weights]
    writer.at_least(zip(negated, literals, strict=True), -bound)
    formula.add_hard_clauses(writer.clauses)
    store_of(formula).declare(writer.variables)
