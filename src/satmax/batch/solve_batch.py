"""The `solve_batch` function."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from satmax.api.reading import checked_format
from satmax.base.errors import InputError
from satmax.base.machine import allowed_processors
from satmax.base.output_guard import Guard, identity
from satmax.batch.job import BAD_FILE, FAILED, Job, digest, location
from satmax.batch.journal import BatchRow, Journal
from satmax.batch.pools import open_pool
from satmax.formats.source import open_text
from satmax.portfolio.settings import Cluster, Settings, check_whole
from satmax.problem.weights import WeightLike
from satmax.search.options import Options, Rounding

Path: TypeAlias = str | os.PathLike[str]

# The tables of every release start with these.
_FIRST_TITLES = ("file", "status", "cost", "lower_bound", "value", "upper_bound", "seconds", "error")
TABLE_TITLES = (*_FIRST_TITLES, "objective", "objective_bound")
# What this run did for a file. After a crash, the row is still the result of an earlier run if there is one.
Outcome: TypeAlias = Literal["kept", "tried", "crashed"]


def solve_batch(
    paths: Path | Iterable[Path],
    output: Path,
    time_limit: float | None = None,
    *,
    jobs: int | None = None,
    cluster: "Cluster | None" = None,
    on_progress: Callable[[BatchRow], object] | None = None,
    nae: bool = False,
    format: str | None = None,
    method: str = "auto",
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | None = None,
    rounding: Rounding = "greedy",
    polish: bool = False,
    prune: bool = True,
    width: int | None = None,
    work_limit: float | None = None,
    gap: float | None = None,
    target: WeightLike | None = None,
) -> list[BatchRow]:
    """Solves many files side by side, and writes a JSON line for each as it finishes.

    Called again with the same `output`, it solves only what has not been solved with these settings. A file's line
    and row have the best assignment and the best bound of all runs on its content. A bad file gets a line with its
    error. The other arguments are those of `read` and `solve`, and apply to each file. For a graph, or a file that
    maximises, `gap` and `target` are about the value.

    Args:
        paths: Files, and folders to search for files that are not hidden.
        output: The JSON Lines file.
        time_limit: Seconds for each file, reading included.
        jobs: How many files to solve at once. By default, as many as the processors or the cluster can take.
        cluster: A Dask scheduler's address, or a `distributed.Client`. Without it, local processes do the work.
        on_progress: Called in the calling thread with the row of each file, whether new or kept.

    Returns:
        A row for each file, in the order of `paths`.

    Raises:
        InputError: A setting is not valid, or `output` cannot be used.
        ConnectionError: The scheduler cannot be reached, or was lost. As after Ctrl-C, `output` keeps all lines so far.
    """
    options = Options(rounding, polish, prune, width)
    settings = Settings(time_limit, method, threads, seed, memory_limit, options, cluster, work_limit, gap, target)
    files = find_files([paths] if isinstance(paths, str | os.PathLike) else paths, output)
    tell = on_progress or (lambda _: None)
    return run_batch(files, os.fspath(output), settings, nae, format, jobs, lambda row, _: tell(row), lambda _: None)


def find_files(paths: Iterable[Path], output: Path, table: str | None = None) -> list[str]:
    """Each file once. What cannot be read stays in, to get a line with its error.

    A folder may hold the outputs of an earlier run. Any other file that an output would replace is an input.
    """
    earlier = {identity(output), identity(table) if table and _is_table(table) else None} - {None}
    files: dict[str, str] = {}
    for path in (os.fspath(path) for path in paths):
        is_folder = os.path.isdir(path)
        for file in _files_under(path) if is_folder else [path]:
            if not is_folder or identity(file) not in earlier:
                files.setdefault(location(file), file)
    guard = Guard(files.values())
    guard.claim(output, "the output")
    guard.claim(table)
    if not files:
        raise InputError("there is no file to solve in the given paths")
    return list(files.values())


def run_batch(
    files: Sequence[str],
    output: str,
    settings: Settings,
    nae: bool,
    format: str | None,
    jobs: int | None,
    on_row: Callable[[BatchRow, Outcome], object],
    on_wake: Callable[[bool], object],
) -> list[BatchRow]:
    """`on_wake` is called often, with whether the cluster has no workers."""
    if jobs is not None:
        check_whole("jobs", jobs, 1)
    if format is not None:
        checked_format(format)
    cluster, threads = settings.cluster, settings.threads or 1
    settings = replace(settings, threads=threads, cluster=None)
    if jobs is None and cluster is None:
        jobs = max(1, allowed_processors() // threads)
    rows: dict[str, BatchRow] = {}

    def note(row: BatchRow, outcome: Outcome) -> None:
        rows[row.file] = row
        on_row(row, outcome)

    def to_do(journal: Journal) -> Iterator[Job]:
        for file in files:
            sha256, problem = digest(file)
            job = Job(file, sha256, settings, nae, format)
            if (row := journal.row_of(job)) is not None:
                note(row, "kept")
            elif problem is not None:
                note(journal.add(job, job.failure(BAD_FILE, problem)), "tried")
            else:
                yield job

    with Journal(output) as journal, open_pool(jobs, cluster) as pool:
        waiting = to_do(journal)
        upcoming, running = next(waiting, None), 0
        while upcoming is not None or running:
            capacity = pool.capacity()
            while upcoming is not None and running < capacity:
                pool.submit(upcoming)
                upcoming, running = next(waiting, None), running + 1
            # All are written first, since `on_row` may raise.
            ended = [(journal.add(job, record), record["status"]) for job, record in pool.finished()]
            running -= len(ended)
            for row, status in ended:
                note(row, "crashed" if status == FAILED else "tried")
            on_wake(capacity == 0)
    return [rows[file] for file in files]


def _is_table(path: str) -> bool:
    if identity(path) is None:
        return False
    try:
        with open_text(path) as text:
            return text.take_line().startswith(",".join(_FIRST_TITLES))
    except InputError:
        return False


def _files_under(folder: str) -> list[str]:
    found: list[str] = []
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        found += [os.path.join(parent, name) for name in sorted(names) if not name.startswith(".")]
    return found + [error.filename for error in unreadable]
