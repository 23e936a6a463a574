"""`satmax solve`"""

import io
import math
import os
import time

import click

from satmax.api.running import AnyRun, prepare_run
from satmax.base.errors import InputError
from satmax.cli import lifetime
from satmax.cli.console import check_output, emit, emit_fields, tell
from satmax.cli.file_options import Source, input_options
from satmax.cli.live import LiveLine
from satmax.cli.solve_options import settings_options
from satmax.cli.summary import summary
from satmax.cli.supervisor import Supervisor
from satmax.formats.document import Document
from satmax.formats.solutions import file_record, read_solution, write_solution
from satmax.portfolio.settings import Settings
from satmax.problem.json_results import UNREAD, blank_record, to_json
from satmax.problem.plotting import check_plot, plot_gap
from satmax.problem.result import Result, chart_of

# Reading more and finding a first assignment would outlast the wait that the supervisor grants a late start.
_LARGE_BYTES = 2**19


@click.command()
@settings_options(threads="Processors to use. [default: all]")
@input_options
@click.option("--initial", metavar="SOLUTION", help="Start from the assignment in this file.")
@click.option("-o", "--output", metavar="SOLUTION", help="Write the solution to this file.")
@click.option("--plot", metavar="PICTURE", help="Draw the gap closing, as .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary.")
@click.pass_obj
def command(
    started: float,
    source: Source,
    settings: Settings,
    initial: str | None,
    output: str | None,
    plot: str | None,
    as_json: bool,
) -> int:
    """Find the best assignment for FILE, a formula or a graph, and a proved bound on the optimum.

    FILE may be compressed, and - reads standard input. Without a time limit the solve runs until it has a proof.
    Ctrl-C ends it early with the best so far.
    """
    if output == "-" and as_json:
        raise click.UsageError("--json and --output - both need standard output")
    check_output(output, source.file)
    if plot is not None:
        check_plot(plot)
        check_output(plot, source.file)
    deadline = started + (math.inf if settings.time_limit is None else settings.time_limit)
    line = LiveLine(started, settings.time_limit)

    def prepare() -> AnyRun:
        document = line.document = source.read()
        start = None if initial is None else read_solution(initial, document.formula, document.columns).assignment
        if initial is not None and start is None:
            raise InputError("the file holds no assignment to start from", initial)
        return prepare_run(document.formula, settings, start, started=started)

    with Supervisor() as supervisor:
        with line:
            result = supervisor.solve(prepare, deadline, line.update, is_small=not _is_large(source.file))
        if result is not None and line.document is not None:
            code = _report(result, line.document, output, as_json)
            if plot is not None:  # After the answer, which must not wait for matplotlib.
                plot_gap(chart_of(result, is_cut=line.document.vertices is not None), plot)
            return code
        if as_json:
            emit(to_json(blank_record("unknown", settings.method, time.monotonic() - started, UNREAD)))
        else:
            emit_fields([("status", f"unknown: {UNREAD}")])
        return 0


def _is_large(file: str) -> bool:
    return os.path.isfile(file) and os.path.getsize(file) > _LARGE_BYTES


def _report(result: Result, document: Document, output: str | None, as_json: bool) -> int:
    """The file is written first, so that the answer survives a failure of either it or standard output."""
    for note in result.notes:
        tell("warning", note)
    failed = False
    if output not in (None, "-"):
        try:
            write_solution(result, output, document)
        except (OSError, InputError) as error:
            failed = True
            reason = error.message if isinstance(error, InputError) else error.strerror
            tell("error", f"{output}: {reason}; the solution is on standard output")
    if as_json:
        emit(to_json(file_record(result, document)))
    elif failed or output == "-":
        write_solution(result, text := io.StringIO(), document)
        emit(text.getvalue().removesuffix("\n"))
    else:
        emit_fields(summary(result, document, output))
    return lifetime.FAILURE if failed else 0
