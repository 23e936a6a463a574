"""The work of `satmax compare`: each method in turn, and their table."""

import time
from functools import partial
from typing import Any

from satmax.api.inputs import Plain
from satmax.api.run_choice import prepare_run
from satmax.base.errors import MethodError
from satmax.base.tables import table_text
from satmax.cli import lifetime
from satmax.cli.console import emit, tell
from satmax.cli.file_options import Source
from satmax.cli.live import LiveLine
from satmax.cli.summary import ratio_text
from satmax.cli.supervisor import Supervisor
from satmax.formats.document import Document
from satmax.formats.solutions import file_record
from satmax.portfolio.methods import METHODS, find_method
from satmax.portfolio.settings import Settings
from satmax.problem.formula import formula_over, store_of
from satmax.problem.json_results import to_json
from satmax.problem.result import Result
from satmax.views.coarse_weights import coarsened
from satmax.views.normal_form import normalise

_FAMILIES = ("approximation", "exact", "anytime", "portfolio")
_NUMBERS = ("guarantee", "expectation", "value", "bound", "proved ratio", "seconds")


def compare(source: Source, names: tuple[str, ...], as_json: bool, **keywords: Any) -> int:
    """The keywords are those of `solve`."""
    chosen = _chosen(names)
    document = source.read()
    objections = _objections(document, chosen)
    if len(objections) == len(chosen):
        raise MethodError(f"{chosen[0]} cannot take this formula: {objections[chosen[0]]}. Use the method auto.")
    results = []
    for name in (name for name in chosen if name not in objections):
        result, interrupted = _solve(document, Settings.of(method=name, threads=1, **keywords))
        if result is None:
            tell("warning", f"{name} was stopped before it began")
        else:
            results.append(result)
            for note in result.notes:
                tell("warning", note)
            if as_json:
                emit(to_json(file_record(Plain(document.formula).read(result), document)))
        if interrupted:
            break
    if not as_json:
        _show(results, objections, document.sense == "min")
    return lifetime.INTERRUPTED if interrupted else 0


def _chosen(names: tuple[str, ...]) -> list[str]:
    chosen = []
    for name in names or _FAMILIES:
        chosen += [row.name for row in METHODS.values() if row.family == name] or [find_method(name).name]
    return list(dict.fromkeys(chosen))


def _objections(document: Document, names: list[str]) -> dict[str, str]:
    problem = normalise(formula_over(coarsened(store_of(document.formula)).store)).problem
    return {name: reason for name in names if (reason := METHODS[name].objection(problem)) is not None}


def _solve(document: Document, settings: Settings) -> tuple[Result | None, bool]:
    """The result, and whether a signal cut it short."""
    started = time.monotonic()
    line = LiveLine(started, settings.time_limit)
    line.document = document
    with Supervisor() as supervisor, line:
        prepare = partial(prepare_run, document.formula, settings, started=started)
        return supervisor.solve(prepare, started + (settings.time_limit or 0), line.update), supervisor.signalled


def _show(results: list[Result], objections: dict[str, str], minimises: bool) -> None:
    titles = ("objective", "bound", "seconds") if minimises else _NUMBERS
    emit(table_text(("method", *titles, "status"), map(_cost_row if minimises else _row, results), numeric=titles))
    if objections:
        emit("")
    for reason in dict.fromkeys(objections.values()):
        emit(f"Left out, as {reason}: {', '.join(name for name in objections if objections[name] == reason)}")


def _cost_row(result: Result) -> tuple[object, ...]:
    """For a file that minimises its own objective. Ratios are about the value, which means nothing there."""
    return result.method, result.cost, result.lower_bound, f"{result.seconds:.3f}", result.status


def _row(result: Result) -> tuple[object, ...]:
    expectation = None if result.expectation is None else f"{result.expectation:.2f}"
    guarantee, ratio = (ratio_text(each, places=5) for each in (result.guarantee, result.ratio))
    figures = guarantee, expectation, result.value, result.upper_bound, ratio
    return result.method, *figures, f"{result.seconds:.3f}", result.status
