"""`satmax explain`"""

import json
import math
import os
from collections.abc import Iterator

import click
import numpy as np

from satmax.api.explain import Explanation, find_conflict
from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.base.text import printable
from satmax.cli.console import emit, tell
from satmax.cli.file_options import Source, input_options
from satmax.cli.lifetime import parse_seconds
from satmax.formats.document import Document
from satmax.formats.json_results import FORMAT_VERSION
from satmax.formats.reading import load
from satmax.formats.source import open_text
from satmax.problem.clauses import HARD
from satmax.problem.formula import store_of
from satmax.problem.result import Status

# In these formats one constraint takes many clauses, which stand or fall together.
_ENCODED_FORMATS = ("opb", "wbo")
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

    The time limit and Ctrl-C end the search with the smallest conflict so far.
    """
    limit = Budget(started + (math.inf if time_limit is None else time_limit))
    found, rows = Explanation(Status.UNKNOWN, [], False), list[tuple[int, str]]()
    try:
        document = load(source.file, nae=source.nae, format=source.format, budget=limit, lines=True)
    except ReadStopped:
        pass
    else:
        for warning in document.warnings:
            tell("warning", warning)
        found, rows = _explained(document, source.file, limit)
    if as_json:
        answer = {"status": found.status, "minimal": found.minimal, "lines": [line for line, _ in rows]}
        emit(json.dumps({"format_version": FORMAT_VERSION, **answer}))
        return
    count = "this hard constraint cannot hold" if len(rows) == 1 else f"these {len(rows)} hard constraints conflict"
    remark = "" if found.minimal else " (stopped early: some may not be needed)"
    emit(_VERDICTS.get(found.status, f"infeasible: {count}{remark}"))
    if rows:
        emit("\n".join(f"{document.name}:{line}: {_shortened(text)}".rstrip() for line, text in rows))


def _explained(document: Document, file: str, limit: Budget) -> tuple[Explanation, list[tuple[int, str]]]:
    """The conflict, and the line and text of each of its members."""
    assert document.lines is not None
    literals, starts, _, flags = store_of(document.formula).clauses
    hard = np.flatnonzero(flags & HARD)
    if document.format in _ENCODED_FORMATS:
        found = find_conflict(document.formula, document.lines[hard], limit)
        texts = dict(_source_lines(file, set(found.conflict)))
        return found, [(line, texts.get(line, "")) for line in found.conflict]
    found = find_conflict(document.formula, hard, limit)
    clauses = (literals[starts[index] : starts[index + 1]].tolist() for index in found.conflict)
    shown = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return found, list(zip(document.lines[found.conflict].tolist(), shown, strict=True))


def _source_lines(file: str, wanted: set[int]) -> Iterator[tuple[int, str]]:
    """Nothing, if the file is a pipe that cannot be read again."""
    if wanted and os.path.isfile(file):
        with open_text(file) as text:
            lines = b"".join(text.blocks()).split(b"\n")
        yield from ((line, lines[line - 1].decode().strip()) for line in wanted if line <= len(lines))


def _shortened(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]} ...")
