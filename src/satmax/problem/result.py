"""What a solve returns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from satmax.base.arrays import Assignment, Indices, bits, literals_of
from satmax.problem.json_results import NUMBERS, blank_record, to_json
from satmax.problem.plotting import Chart, plot_gap
from satmax.problem.stop_reason import StopReason
from satmax.problem.weights import Number, error_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Kind = TypeVar("_Kind", bound="Result")

_MOST_VIOLATED_SHOWN = 10


class Status(StrEnum):
    """What a solve established."""

    OPTIMAL = "optimal"
    """No assignment is better than the one returned, by more than `Result.rounding_error`."""
    FEASIBLE = "feasible"
    """The assignment satisfies the hard clauses. A better one may exist, but none beyond the bound."""
    INFEASIBLE = "infeasible"
    """No assignment satisfies the hard clauses."""
    UNKNOWN = "unknown"
    """The solve stopped before it satisfied the hard clauses or proved that impossible."""


class Progress(NamedTuple):
    """The state of a solve just after `engine` improved the cost or the bound."""

    seconds: float
    cost: Number | None
    lower_bound: Number
    engine: str


class ObjectiveProgress(Progress):
    """A `Progress` of a model or a file with an objective. It still unpacks into the same four fields."""

    objective: Number | None = None
    """As in the result. None also where soft constraints of the same priority leave a model's cost unable to tell."""
    objective_bound: Number | None = None

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, objective={self.objective}, objective_bound={self.objective_bound})"


class Standing(NamedTuple):
    """A step of a solve in the figure that the user cares about."""

    name: str
    sign: int  # 1 if less is better, and -1 if more is.
    best: Number | None
    bound: Number

    @property
    def bound_name(self) -> str:
        return "lower bound" if self.sign > 0 else "upper bound"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best assignment found and a proved bound on the optimum.

    Costs and bounds are exact: `int` if every weight is whole, else `Decimal`, or `Fraction` where no decimal is exact.
    Such a `Decimal` also mixes with floats, beside which it counts as the nearest float.
    """

    status: Status
    cost: Number | None = None
    """The weight of the soft clauses not satisfied, or None without an assignment."""
    lower_bound: Number | None = None
    """No assignment costs less. None if the formula is infeasible."""
    value: Number | None = None
    """The weight of the soft clauses satisfied. For a graph, the weight of the cut."""
    upper_bound: Number | None = None
    """No assignment has a greater value. None if the formula is infeasible."""
    assignment: Assignment | None = None
    """Entry i is the value of variable i + 1."""
    method: str
    seconds: float
    stop_reason: StopReason | None = None
    """Why the solve ended. None in what `on_solution` gets, since the solve goes on."""
    work: float = 0.0
    """What the solve took, in the units of `work_limit`."""
    rounding_error: Number = 0
    """An `OPTIMAL` cost is at most this far above the optimum. It is 0 unless the weights had to be rounded."""
    guarantee: float | None = None
    """The method's worst-case ratio on this kind of input, if it has one and ran far enough for it to apply."""
    expectation: float | None = None
    """The expected value before rounding, for the methods that round."""
    history: tuple[Progress, ...] = ()
    """Every improvement of the cost or the bound."""
    notes: tuple[str, ...] = ()
    """What went wrong on the way without spoiling the answer, such as a worker that was killed."""
    statistics: Mapping[str, int | float] = field(default_factory=dict)
    """The method's own counts, such as nodes. The keys may differ between releases."""
    proof: str | None = None
    """The file that certifies the cost and the bound. None if none was asked for, or if `notes` say why it failed."""
    proof_formula: str | None = None
    """The file that the proof is about, which VeriPB needs beside it."""
    _violated: Indices | None = None

    @property
    def ratio(self) -> float | None:
        """`value / upper_bound`: the share of the optimum that this run proves. None where a sign makes it void."""
        if self.value is None or self.upper_bound is None:
            return None
        if self.value == self.upper_bound:
            return 1.0
        return float(Fraction(self.value) / Fraction(self.upper_bound)) if self.value >= 0 else None

    @cached_property
    def model(self) -> list[int] | None:
        """The assignment as literals, as PySAT gives it: `[1, -2, 3]`."""
        return None if self.assignment is None else literals_of(self.assignment).tolist()

    @cached_property
    def violated(self) -> list[Any] | None:
        """The soft clauses not satisfied, counted from 0 in the order of their adding."""
        return None if self._violated is None else self._violated.tolist()

    def to_json(self) -> str:
        """The text that `satmax solve --json` prints."""
        return to_json(result_record(self))

    def plot(self, target: "str | os.PathLike[str] | Axes | None" = None) -> "Axes":
        """Draws the cost and the bound over time. Needs matplotlib.

        Args:
            target: A `.png`, `.svg` or `.pdf` file to write, or matplotlib axes. By default, a new pyplot figure.
        """
        return plot_gap(chart_of(self, self._standing() or standing_of(self, "cost")), target)

    def _own_fields(self) -> dict[str, Any]:
        """What a subclass adds to the JSON object."""
        return {}

    def _standing(self) -> Standing | None:
        """The figure that the user cares about, if there is one and it has a bound."""
        return standing_of(self, "cost")

    def _repr_html_(self) -> str:
        """The table that a notebook shows."""
        from html import escape

        standing = self._standing()
        rows: dict[str, object] = {"status": self.status, **figures_of(standing)}
        if self.violated and (standing is None or standing.name != "cut"):
            more = len(self.violated) - _MOST_VIOLATED_SHOWN
            shown = "; ".join(map(str, self.violated[:_MOST_VIOLATED_SHOWN]))
            rows["violated"] = f"{shown} and {more} more" if more > 0 else shown
        rows["rounding error"] = error_text(self.rounding_error)
        rows |= {"method": self.method, "time": f"{self.seconds:.3g} s", "notes": "; ".join(self.notes) or None}
        cells = (
            f'<tr><th>{name}</th><td style="text-align: left">{escape(str(value))}</td></tr>'
            for name, value in rows.items()
            if value is not None
        )
        return f"<table>{''.join(cells)}</table>"

    def __repr__(self) -> str:
        numbers = "".join(f", {name} {number}" for name, number in figures_of(self._standing()).items())
        return f"<Result: {self.status}{numbers}, {self.seconds:.3g} s>"


def amended(result: Result, **changes: Any) -> Result:
    """As `dataclasses.replace`, for a plain `Result`, in a tenth of the time. An enumeration makes many."""
    return recast(result, Result, **changes)


def recast(result: Result, kind: type[_Kind], **changes: Any) -> _Kind:
    """A plain `Result` as one of a subclass. The changes must have each of its fields that has no default."""
    twin = object.__new__(kind)
    vars(twin).update(vars(result), **changes)
    for cached in "model", "violated":
        vars(twin).pop(cached, None)
    return twin


def standing_of(result: Result, name: str, is_maximised: bool = False) -> Standing | None:
    """What is maximised is the value, under its upper bound."""
    best, bound = (result.value, result.upper_bound) if is_maximised else (result.cost, result.lower_bound)
    return None if bound is None else Standing(name, -1 if is_maximised else 1, best, bound)


def figures_of(standing: Standing | None) -> dict[str, Number | None]:
    """The answer and its bound, each under its name."""
    return {} if standing is None else {standing.name: standing.best, standing.bound_name: standing.bound}


def chart_of(result: Result, end: Standing | None) -> Chart:
    if end is None or result.lower_bound is None:
        return Chart(str(result.status), "cost", False, [])
    # The cost and the value add up to the same as their bounds.
    total = float(end.bound) + float(result.lower_bound) if end.sign < 0 else 0

    def point(step: Progress) -> tuple[float, Any, Any]:
        if isinstance(step, ObjectiveProgress) and end.name == "objective":
            return step.seconds, step.objective, step.objective_bound
        best = None if step.cost is None else total + end.sign * float(step.cost)
        return step.seconds, best, total + end.sign * float(step.lower_bound)

    title = f"{result.status}: {end.name} {'none' if end.best is None else end.best}, {end.bound_name} {end.bound}"
    return Chart(title, end.name, end.sign < 0, [*map(point, result.history), (result.seconds, end.best, end.bound)])


def result_record(result: Result) -> dict[str, Any]:
    record = blank_record(result.status.value, result.method, result.seconds, *result.notes)
    record.update({name: getattr(result, name) for name in NUMBERS}, statistics=dict(result.statistics))
    record.update(work=round(result.work, 4), stop_reason=result.stop_reason)
    record.update(proof=result.proof, proof_formula=result.proof_formula)
    if result.assignment is not None and result.assignment.dtype == bool:
        record["assignment"] = bits(result.assignment)
    return record | result._own_fields()
