"""The work of `satmax batch`: the run, its progress bar and its tables."""

import csv
import io
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from satmax.base.output_file import open_output
from satmax.base.tables import table_text
from satmax.base.text import cell_text, printable
from satmax.batch.job import BAD_FILE, FAILED
from satmax.batch.journal import BatchRow
from satmax.batch.solve_batch import TABLE_TITLES, Outcome, find_files, run_batch
from satmax.cli import lifetime
from satmax.cli.console import emit, tell
from satmax.problem.result import Status

# A longer batch shows only its totals.
_MOST_ROWS_SHOWN = 40
_MOST_ERRORS_SHOWN = 10
_NO_WORKER_SECONDS = 5
_COST_TITLES = ("cost", "lower bound", "value")
_OBJECTIVE_TITLES = ("objective", "bound")
_STATUSES = [*(status.value for status in Status), BAD_FILE, FAILED]


def solve_files(paths: Sequence[str], output: str, table: str | None, **given: Any) -> int:
    """The other arguments are those of `run_batch`."""
    files = find_files(paths, output, table)
    watch = _Watch(len(files))
    try:
        with watch.bar:
            rows = run_batch(files, output, on_row=watch.count, on_wake=watch.wake, **given)
    except (KeyboardInterrupt, ConnectionError) as reason:
        progress = f"{watch.statuses.total()} of {len(files)} files are in {output}; run the same command to resume"
        if isinstance(reason, KeyboardInterrupt):
            tell("interrupted", progress)
            return lifetime.INTERRUPTED
        tell("error", f"{reason}; {progress}")
        return lifetime.FAILURE
    _summarise(rows, watch.outcomes["kept"], output)
    if table is not None:
        _write_csv(rows, table)
    return lifetime.FAILURE if watch.outcomes["crashed"] else 0


class _Watch:
    """Counts the files, and shows the count on a terminal."""

    def __init__(self, files: int) -> None:
        self.statuses: Counter[str] = Counter()
        self.outcomes: Counter[Outcome] = Counter()
        columns = (BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
        self.bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
        self._task = self.bar.add_task("", total=files)
        self._complain_at = time.monotonic() + _NO_WORKER_SECONDS

    def count(self, row: BatchRow, outcome: Outcome) -> None:
        self.statuses[row.status] += 1
        self.outcomes[outcome] += 1
        counts = ", ".join(f"{self.statuses[status]} {status}" for status in _STATUSES if self.statuses[status])
        self.bar.update(self._task, advance=1, description=counts)

    def wake(self, no_workers: bool) -> None:
        if not no_workers:
            self._complain_at = time.monotonic() + _NO_WORKER_SECONDS
        elif time.monotonic() > self._complain_at:
            tell("warning", "the cluster has no workers; waiting for one")
            self._complain_at = float("inf")


def _summarise(rows: Sequence[BatchRow], kept: int, output: str) -> None:
    errors = [row for row in rows if row.error is not None]
    for row in errors[:_MOST_ERRORS_SHOWN]:
        named = row.error is not None and row.error.startswith(printable(row.file))
        tell("warning", row.error if named else f"{row.file}: {row.error}")
    if len(errors) > _MOST_ERRORS_SHOWN:
        tell("warning", f"{len(errors) - _MOST_ERRORS_SHOWN} more files have errors")
    if len(rows) <= _MOST_ROWS_SHOWN:
        _list_files(rows)
        emit("")
    groups = {status: [row.seconds for row in rows if row.status == status] for status in _STATUSES}
    totals = [
        (status, len(times), f"{sum(times):.2f}", f"{max(times):.2f}") for status, times in groups.items() if times
    ]
    emit(table_text(("status", "files", "seconds", "longest"), totals, numeric=("files", "seconds", "longest")))
    emit(f"\nResults are in {printable(output)}" + (f" ({kept} kept from an earlier run)." if kept else "."))


def _list_files(rows: Sequence[BatchRow]) -> None:
    around = (os.path.join(parent, "") for parent in PurePath(rows[0].file).parents)
    folder = next((start for start in around if all(row.file.startswith(start) for row in rows)), "")
    figures = [_figures(row) for row in rows]
    titles = [title for title in _COST_TITLES + _OBJECTIVE_TITLES if any(title in own for own in figures)]
    header = ("file", "status", *(titles or _COST_TITLES), "seconds")
    cells = [
        (row.file.removeprefix(folder), row.status, *map(own.get, header[2:-1]), f"{row.seconds:.2f}")
        for row, own in zip(rows, figures, strict=True)
    ]
    emit(table_text(header, cells, numeric=header[2:], title=f"In {folder}" if folder else None))


def _figures(row: BatchRow) -> dict[str, int | Decimal | None]:
    """Where a file has an objective of its own, the cost is only that of its encoding."""
    if row.objective_bound is not None:
        return dict(zip(_OBJECTIVE_TITLES, (row.objective, row.objective_bound), strict=True))
    if row.lower_bound is not None:
        return dict(zip(_COST_TITLES, (row.cost, row.lower_bound, row.value), strict=True))
    return {}


def _write_csv(rows: Sequence[BatchRow], path: str) -> None:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(TABLE_TITLES)
    for row in rows:
        cells = (getattr(row, title) for title in TABLE_TITLES)
        writer.writerow(_inert(cell) if isinstance(cell, str) else cell_text(cell) for cell in cells)
    with open_output(path) as file:
        file.write(text.getvalue().encode())


def _inert(text: str) -> str:
    """The text as a cell that no spreadsheet runs as a formula, even one that splits cells at semicolons."""
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", printable(text))
