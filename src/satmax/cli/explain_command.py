"""`satmax explain`"""

import json
import math
import os
from collections.abc import Iterator

import click
import numpy as np

from satmax.api.explain import Explanation, find_conflict, hardened_cnf
from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.base.text import printable
from satmax.cli.console import emit, tell
from satmax.cli.file_options import Source, input_options
from satmax.cli.lifetime import parse_seconds
from satmax.formats.document import Document
from satmax.formats.reading import load
from satmax.formats.source import open_text
from satmax.problem.clauses import HARD
from satmax.problem.formula import store_of
from satmax.problem.json_results import FORMAT_VERSION
from satmax.problem.result import Status

_LONGEST_SHOWN = 100
_VERDICTS = {
    Status.FEASIBLE: "feasible: the hard constraints can all hold",
    Status.UNKNOWN: "unknown: stopped before a conflict was found or ruled out",
}


@click.command()
@input_options
@click.option("-t", "--time-limit", type=parse_seconds, metavar="S", help="Seconds, reading included.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the list.")
@click.pass_obj
def command(started: float, source: Source, time_limit: float | None, as_json: bool) -> None:
    """Show hard constraints of FILE that cannot all hold, none of which can be left out.

    The clauses of a CNF file count as hard. The time limit and Ctrl-C end the search with the smallest conflict so far.
    """
    limit = Budget(started + (math.inf if time_limit is None else time_limit))
    found, rows = Explanation(Status.UNKNOWN, [], False), list[tuple[int, str]]()
    verdicts = _VERDICTS
    try:
        document = load(source.file, nae=source.nae, format=source.format, budget=limit, lines=True)
    except ReadStopped:
        pass
    else:
        for warning in document.warnings:
            tell("warning", warning)
        document = document._replace(formula=hardened_cnf(document.formula))
        found, rows = _explained(document, source.file, limit)
        if not document.formula.hard_count:
            verdicts = verdicts | {Status.FEASIBLE: "feasible: the file has no hard constraints"}
    if as_json:
        answer = {"status": found.status, "minimal": found.minimal, "lines": [line for line, _ in rows]}
        emit(json.dumps({"format_version": FORMAT_VERSION, **answer}))
        return
    count = "this hard constraint cannot hold" if len(rows) == 1 else f"these {len(rows)} hard constraints conflict"
    remark = "" if found.minimal else " (stopped early: some may not be needed)"
    emit(verdicts.get(found.status, f"infeasible: {count}{remark}"))
    if rows:
        emit(
            "\n".join(
                f"{document.name}:{f'{line}:' if line else ''} {_shortened(text)}".rstrip() for line, text in rows
            )
        )


def _explained(document: Document, file: str, limit: Budget) -> tuple[Explanation, list[tuple[int, str]]]:
    """The conflict, and the line and text of each of its members."""
    store, lines = store_of(document.formula), document.hard_lines()
    found = find_conflict(document.formula, np.arange(store.hard_count), limit)
    places = sorted(found.conflict, key=lines.__getitem__)
    if document.row_names is not None:
        return found, [(int(lines[place]), document.row_names[place]) for place in places]
    literals, starts, _, flags = store.clauses
    clauses = dict(zip(store.clause_places.tolist(), np.flatnonzero(flags & HARD).tolist(), strict=True))
    texts = dict(_source_lines(file, {int(lines[place]) for place in places if place not in clauses}))

    def shown(place: int) -> str:
        if (index := clauses.get(place)) is None:
            return texts.get(lines[place], "")
        return " ".join(map(str, [*literals[starts[index] : starts[index + 1]].tolist(), 0]))

    return found, [(int(lines[place]), shown(place)) for place in places]


def _source_lines(file: str, wanted: set[int]) -> Iterator[tuple[int, str]]:
    """Nothing, if the file is a pipe that cannot be read again."""
    if wanted and os.path.isfile(file):
        with open_text(file) as text:
            lines = b"".join(text.blocks()).split(b"\n")
        yield from ((line, lines[line - 1].decode().strip()) for line in wanted if line <= len(lines))


def _shortened(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]} ...")
