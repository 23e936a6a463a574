"""`satmax solve`"""

import io
import math
import os
import time
from contextlib import nullcontext

import click

from satmax.api.inputs import Plain
from satmax.api.run_choice import AnyRun, prepare_run
from satmax.api.watching import Watcher
from satmax.base.errors import InputError
from satmax.cli import lifetime
from satmax.cli.console import check_output, emit, emit_fields, showing_the_log, tell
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
from satmax.problem.result import Progress, Result, StopReason, chart_of

# Reading more and finding a first assignment would outlast the wait that the supervisor grants a late start.
_LARGE_BYTES = 2**19


@click.command()
@settings_options(threads="Processors to use. [default: all]")
@input_options
@click.option("--initial", metavar="SOLUTION", help="Start from the assignment in this file.")
@click.option("-o", "--output", metavar="SOLUTION", help="Write the solution to this file.")
@click.option("--plot", metavar="PICTURE", help="Draw the gap closing, as .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary.")
@click.option("--each-solution", is_flag=True, help="With --json, first print one for each better assignment.")
@click.option("-v", "--verbose", is_flag=True, help="Show the plan, each improvement and where the time went.")
@click.pass_obj
def command(
    started: float,
    source: Source,
    settings: Settings,
    initial: str | None,
    output: str | None,
    plot: str | None,
    as_json: bool,
    each_solution: bool,
    verbose: bool,
) -> int:
    """Find the best assignment for FILE, a formula or a graph, and a proved bound on the optimum.

    FILE may be compressed, and - reads standard input. Without a time limit the solve runs until it has a proof.
    Ctrl-C ends it early with the best so far.
    """
    if output == "-" and as_json:
        raise click.UsageError("--json and --output - both need standard output")
    if each_solution and not as_json:
        raise click.UsageError("--each-solution needs --json")
    check_output(output, source.file)
    if plot is not None:
        check_plot(plot)
        check_output(plot, source.file)
    deadline = started + (math.inf if settings.time_limit is None else settings.time_limit)
    line = LiveLine(started, settings.time_limit, not verbose and not each_solution)
    watcher: Watcher | None = None

    def prepare() -> AnyRun:
        nonlocal watcher
        document = line.document = source.read()
        start = None if initial is None else read_solution(initial, document.formula, document.columns).assignment
        if initial is not None and start is None:
            raise InputError("the file holds no assignment to start from", initial)
        watcher = Watcher(Plain(document.formula, document.maximised), settings)
        return prepare_run(document.formula, settings, start, started=started, judge=watcher.judge)

    def on_wake(step: Progress | None) -> None:
        line.update(step)
        if step is not None and watcher is not None and watcher.on_progress is not None:
            watcher.on_progress(step)

    def on_solution(result: Result) -> None:
        assert line.document is not None
        emit(to_json(file_record(result, line.document)))

    with Supervisor() as supervisor, showing_the_log() if verbose else nullcontext():
        with line:
            result = supervisor.solve(
                prepare, deadline, on_wake, on_solution if each_solution else None, is_small=not _is_large(source.file)
            )
        if result is not None and line.document is not None and watcher is not None:
            code = _report(watcher.conclude(result), line.document, output, as_json)
            if plot is not None:  # After the answer, which must not wait for matplotlib.
                plot_gap(chart_of(result, is_cut=line.document.vertices is not None), plot)
            return code
        if as_json:
            reason = StopReason.INTERRUPT if supervisor.signalled else StopReason.TIME_LIMIT
            emit(
                to_json(
                    blank_record("unknown", settings.method, time.monotonic() - started, UNREAD)
                    | {"stop_reason": reason}
                )
            )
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
