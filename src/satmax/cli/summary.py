"""A result as a few lines for a person."""

import math
from collections.abc import Iterator, Mapping

from satmax.base.arrays import bits, literals_of
from satmax.formats.document import Document
from satmax.formats.solutions import named_values
from satmax.problem.result import Result, Status
from satmax.problem.stop_reason import StopReason
from satmax.problem.weights import Number, error_text, number_text

# A longer assignment is left to --output and --json.
_LONGEST_SHOWN = 64

_MEANINGS = {
    Status.OPTIMAL: "optimal",
    Status.FEASIBLE: "feasible, not proved optimal",
    Status.INFEASIBLE: "infeasible: the hard clauses cannot all hold",
    Status.UNKNOWN: "unknown: no assignment was found, and none was ruled out",
}


def summary(result: Result, document: Document, saved: str | None) -> Iterator[tuple[str, str | None]]:
    """Labels and values. `saved` names the file that holds the solution."""
    gap = result.status is not Status.OPTIMAL
    hidden = ("cost" if document.maximised else "value") if document.is_quadratic else None
    yield "status", _MEANINGS[result.status]
    yield "stopped by", None if result.stop_reason in (StopReason.PROOF, StopReason.FINISHED) else result.stop_reason
    if document.vertices is None and hidden != "cost":
        yield "cost", _exact(result.cost)
        yield "lower bound", _exact(result.lower_bound)
    if result.value is not None and hidden != "value":
        yield "value" if document.vertices is None else "cut", _exact(result.value)
        yield (
            "upper bound",
            _exact(result.upper_bound) if gap or document.vertices is not None or hidden else None,
        )
    yield "rounding error", error_text(result.rounding_error)
    yield "proved ratio", _rounded_down(result.ratio) if gap and hidden != "value" else None
    yield "guarantee", _rounded_down(result.guarantee)
    yield "expectation", None if result.expectation is None else f"{result.expectation:.10g}"
    yield "method", result.method
    yield "branchings", _branchings(result.statistics)
    yield "time", f"{result.seconds:.2f} s"
    yield "proof", result.proof and f"{result.proof}, about {result.proof_formula or 'a formula that was not written'}"
    if saved is not None:
        yield "solution", saved
    elif result.assignment is not None and len(result.assignment):
        yield from _assignment(result, document)


def _assignment(result: Result, document: Document) -> Iterator[tuple[str, str]]:
    if result.assignment is not None and len(result.assignment) <= _LONGEST_SHOWN:
        model = literals_of(result.assignment).tolist()
        if document.columns is not None:
            lines = {"assignment": " ".join(named_values(result.assignment, document))}
        elif document.is_quadratic:  # Its indices may count from 0, where literals cannot.
            lines = {"assignment": bits(result.assignment)}
        elif document.vertices is None:
            lines = {"assignment": " ".join(map(str, model))}
        else:
            sides = list(zip(document.vertices, (literal > 0 for literal in model), strict=True))
            lines = {
                label: ", ".join(str(name) for name, side in sides if side == wanted)
                for label, wanted in (("one side", True), ("other side", False))
            }
        if max(map(len, lines.values())) <= _LONGEST_SHOWN:
            yield from lines.items()
            return
    yield "assignment", "too long to show; use --output or --json"


def _branchings(statistics: Mapping[str, int | float]) -> str | None:
    if "within_published_base" not in statistics:
        return None
    # No other method should pay for loading this one's kernel.
    from satmax.algorithms.worst_case.formula_length.branching_cases import PUBLISHED_BASE

    if statistics["within_published_base"]:
        return f"all within {PUBLISHED_BASE}, so at most {PUBLISHED_BASE}^{statistics['length']} leaves"
    return f"not all within {PUBLISHED_BASE}; the worst was {statistics['worst_branching']:.5f}"


def _exact(number: Number | None) -> str | None:
    return None if number is None else number_text(number)


def _rounded_down(ratio: float | None) -> str | None:
    """Rounding up would claim more than was proved, and could show an open gap as 1."""
    return None if ratio is None else f"{min(math.floor(ratio * 1e4 + 1e-9), 9999 + (ratio >= 1)) / 1e4:.4f}"
