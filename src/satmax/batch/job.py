"""One file of a batch, and what a worker does with it."""

import hashlib
import io
import math
import os
import time
from typing import Any, NamedTuple

from satmax.api.inputs import Plain
from satmax.api.reading import load
from satmax.api.solve import solve_problem
from satmax.base.budget import Budget
from satmax.base.errors import InputError, ReadStopped
from satmax.base.text import printable
from satmax.formats.solutions import file_record
from satmax.portfolio.settings import Settings
from satmax.problem.json_results import blank_record, unread_record
from satmax.problem.stop_reason import StopReason

# Two statuses beside those of a result. Only a failure may turn out differently next time.
BAD_FILE = "error"
FAILED = "failed"
# Even a time limit of 0 reads a small file, and so finds its errors.
_LEAST_READING_SECONDS = 0.1

Record = dict[str, Any]


class Job(NamedTuple):
    file: str
    sha256: str | None  # None if the file cannot be read.
    settings: Settings
    nae: bool
    format: str | None

    def failure(self, status: str, error: object, seconds: float = 0.0) -> Record:
        return blank_record(status, self.settings.method, seconds) | {"error": str(error)}


class _NamedBytes(io.BytesIO):
    name: str


def location(file: str) -> str:
    """One path for every spelling of the file's folder. A link to a file keeps its name, whose suffix may matter."""
    folder, name = os.path.split(file)
    return os.path.join(os.path.realpath(folder), name)


def digest(file: str) -> tuple[str | None, str | None]:
    """The SHA-256 of the content, or why there is none."""
    # A pipe or a device could be read only once, or for ever.
    if file == "-" or (os.path.exists(file) and not os.path.isfile(file) and not os.path.isdir(file)):
        return None, f"{printable(file)}: a batch takes only plain files"
    try:
        with open(file, "rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest(), None
    except (OSError, ValueError) as error:
        return None, f"{printable(file)}: cannot open the file: {getattr(error, 'strerror', error)}"


def solve_file(wanted: Budget, job: Job, content: bytes | None = None) -> Record:
    """The file's record. With `content`, the file need not exist here. Stopping `wanted` ends the work.

    The record has a `sha256` of its own, since the file may have changed while the job waited.
    """
    sha256, problem = digest(job.file) if content is None else (hashlib.sha256(content).hexdigest(), None)
    record = _solve(wanted, job, content) if problem is None else job.failure(BAD_FILE, problem)
    return record | {"sha256": sha256}


def _solve(wanted: Budget, job: Job, content: bytes | None) -> Record:
    started, seconds = time.monotonic(), job.settings.time_limit
    source: str | _NamedBytes = job.file
    if content is not None:
        source = _NamedBytes(content)
        source.name = job.file
    try:
        reading = wanted.timed(math.inf if seconds is None else max(seconds, _LEAST_READING_SECONDS))
        document = load(source, nae=job.nae, format=job.format, budget=reading)
        problem = Plain(document.formula, document.maximised)
        return file_record(solve_problem(problem, job.settings, started, wanted=wanted), document)
    except ReadStopped:
        return unread_record(job.settings.method, time.monotonic() - started, StopReason.TIME_LIMIT)
    except InputError as error:
        return job.failure(BAD_FILE, error, time.monotonic() - started)
    except Exception as error:
        return job.failure(FAILED, f"{type(error).__name__}: {error}", time.monotonic() - started)
