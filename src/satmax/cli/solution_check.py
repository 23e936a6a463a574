"""Checks a solution file against a formula, for `satmax verify`."""

from collections.abc import Iterator

from satmax.base.arrays import Indices
from satmax.base.errors import InputError
from satmax.cli import lifetime
from satmax.cli.console import emit, emit_fields, tell
from satmax.formats.document import Document
from satmax.formats.solutions import read_solution
from satmax.problem.clauses import HARD
from satmax.problem.formula import store_of
from satmax.problem.result import Status
from satmax.problem.weights import number_text, unscale

_MOST_LINES_SHOWN = 8


def check_solution(document: Document, solution: str, lists_violated: bool) -> int:
    formula = document.formula
    claim = read_solution(solution, formula, document.columns)
    for warning in claim.warnings:
        tell("warning", warning)
    if claim.assignment is None:
        raise InputError("there is no assignment to check", solution)
    units, violated, broken = store_of(formula).evaluate(claim.assignment)
    cost, value = (
        unscale(units, store_of(formula).scale),
        unscale(store_of(formula).total_units - units, store_of(formula).scale),
    )

    faults, items = [], "clauses" if store_of(formula).rows is None else "constraints"
    if len(broken):
        faults.append(f"{len(broken)} of {formula.hard_count} hard {items} fail{_places(document, broken)}")
    if claim.cost is not None and claim.cost != cost:
        faults.append(f"the solution claims the cost {number_text(claim.cost)}")
    if claim.status is Status.INFEASIBLE:
        faults.append("the solution has an assignment, but calls the formula infeasible")
    graph = document.vertices is not None
    emit_fields(
        [
            ("verdict", f"invalid: {'; '.join(faults)}" if faults else "valid"),
            ("cost", number_text(cost)),
            ("cut" if graph else "value", number_text(value)),
            ("violated", None if graph else f"{len(violated)} of {formula.soft_count} soft clauses"),
            ("optimality", "claimed, not checked" if claim.status is Status.OPTIMAL and not faults else None),
        ]
    )
    if lists_violated and len(violated):
        emit("\n".join(_listed(document, violated)))
    return lifetime.FAILURE if faults else 0


def _listed(document: Document, violated: Indices) -> Iterator[str]:
    """In the manner of a compiler's messages, so that editors can jump to each."""
    store = store_of(document.formula)
    weights = store.clauses.signed_weights[store.clauses.flags & HARD == 0][violated]
    for index, line, weight in zip(violated, document.soft_lines()[violated], weights, strict=True):
        place = f"{line}:" if line else f" soft clause {index}:"
        yield f"{document.name}:{place} costs {number_text(unscale(weight, store.scale))}"


def _places(document: Document, broken: Indices) -> str:
    if document.lines is None:
        return ""
    more = ", ..." if len(broken) > _MOST_LINES_SHOWN else ""
    if document.row_names is not None:
        return f" ({', '.join(document.row_names[place] for place in broken[:_MOST_LINES_SHOWN])}{more})"
    lines = document.hard_lines()[broken[:_MOST_LINES_SHOWN]]
    return f" ({'line' if len(broken) == 1 else 'lines'} {', '.join(map(str, lines))}{more})"
