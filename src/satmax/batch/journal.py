"""The JSON Lines file of a batch, which is also all that a batch needs to resume."""

import fcntl
import json
import math
import os
import stat
from dataclasses import asdict, dataclass, fields, replace
from decimal import Decimal
from typing import NamedTuple, Self

from satmax.base.errors import InputError
from satmax.base.output_file import open_output
from satmax.batch.job import FAILED, Job, Record
from satmax.formats.source import suffix_of
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.json_results import FORMAT_VERSION, to_json
from satmax.problem.weights import WeightLike, number_text, unscale

_LINE_START = b'{"file": '


@dataclass(frozen=True, kw_only=True, slots=True)
class BatchRow:
    """The main figures of one file of a batch. Its line in the output holds the rest, such as the assignment."""

    file: str
    status: str
    """The value of a `Status`, `"error"` for a bad file, or `"failed"` for a crash."""
    cost: int | Decimal | None
    lower_bound: int | Decimal | None
    value: int | Decimal | None
    upper_bound: int | Decimal | None
    seconds: float
    error: str | None


class _Entry(NamedTuple):
    offset: int
    length: int
    fingerprint: int
    row: BatchRow


class Journal:
    """Lines are only appended, so a kill can spoil none but the last.

    A file's new line supersedes its old one, which stays until the journal closes. So a mistyped setting costs only
    the results that it has already replaced.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        self._entries: dict[str, _Entry] = {}
        self._size = 0
        compressed = suffix_of(path) != os.path.splitext(path.lower())[1]
        if path == "-" or compressed or not _is_plain_or_new(path):
            raise InputError("a batch resumes from its output, which must be a plain uncompressed file", path)
        try:
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write the file: {error.strerror}", path) from None
        try:
            self._lock()
            self._recover()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._file:
            if sum(entry.length for entry in self._entries.values()) < self._size:
                self._drop_superseded()

    def row_of(self, job: Job) -> BatchRow | None:
        """The earlier outcome for the same content and settings, if it is final."""
        entry = self._entries.get(os.path.abspath(job.file))
        if entry is None or entry.row.status == FAILED:
            return None
        same = entry.fingerprint == _fingerprint(FORMAT_VERSION, job.sha256, _settings_of(job))
        return replace(entry.row, file=job.file) if same else None

    def add(self, job: Job, record: Record) -> BatchRow:
        whole = {"file": job.file, "sha256": job.sha256, "settings": _settings_of(job), "error": None} | record
        line = unwritten = to_json(whole).encode() + b"\n"
        try:
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._path) from None
        return self._index(line)

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another batch is writing to this file", self._path) from None
        except OSError:
            pass  # Some network file systems have no locks.

    def _recover(self) -> None:
        with open(self._path, "rb") as file:
            for number, line in enumerate(file, 1):
                try:
                    self._index(line if line.endswith(b"\n") else line + b"\n")
                except (ValueError, KeyError, TypeError, RecursionError) as error:
                    # A power cut can leave zeros where the data had not reached the disk.
                    start = line.partition(b"\0")[0].strip()[: len(_LINE_START)]
                    if not isinstance(error, json.JSONDecodeError) or not _LINE_START.startswith(start):
                        message = "this is not the output of a batch, so it was left alone; name another file"
                        raise InputError(message, self._path, number) from None
                    self._size += len(line) + (not line.endswith(b"\n"))
                if not line.endswith(b"\n"):
                    self._file.write(b"\n")
                    break

    def _index(self, line: bytes) -> BatchRow:
        record = json.loads(line.decode(), parse_float=Decimal)
        record["seconds"] = float(record["seconds"])
        row = BatchRow(**{field.name: record[field.name] for field in fields(BatchRow)})
        fingerprint = _fingerprint(record["format_version"], record["sha256"], record["settings"])
        self._entries[os.path.abspath(row.file)] = _Entry(self._size, len(line), fingerprint, row)
        self._size += len(line)
        return row

    def _drop_superseded(self) -> None:
        with open(self._path, "rb") as old, open_output(self._path) as new:
            for entry in sorted(self._entries.values()):
                old.seek(entry.offset)
                new.write(old.read(entry.length))


def _is_plain_or_new(path: str) -> bool:
    return not os.path.exists(path) or stat.S_ISREG(os.stat(path).st_mode)


def _settings_of(job: Job) -> Record:
    settings = job.settings
    limited = settings.time_limit is not None and settings.time_limit < float("inf")
    return {
        "time_limit": float(settings.time_limit or 0) if limited else None,
        **{name: getattr(settings, name) for name in ("method", "threads", "seed", "memory_limit")},
        **asdict(settings.options),
        # Only if they are given, so that the lines of earlier releases still match.
        **{
            name: _plain(given)
            for name in ("work_limit", "gap", "target")
            if (given := getattr(settings, name)) is not None
        },
        "nae": job.nae,
        "format": job.format,
    }


def _plain(number: WeightLike) -> str:
    """One spelling for each number."""
    return "inf" if number == math.inf else number_text(unscale(*exact_weight(number).as_integer_ratio()))


def _fingerprint(version: int, sha256: str | None, settings: Record) -> int:
    plain = {name: float(value) if isinstance(value, Decimal) else value for name, value in dict(settings).items()}
    return hash(to_json({"version": version, "sha256": sha256, **dict(sorted(plain.items()))}))
