"""The JSON Lines file of a batch, which is also all that a batch needs to resume."""

import json
import math
import os
from collections import defaultdict
from dataclasses import asdict, dataclass, fields, replace
from decimal import Decimal
from typing import NamedTuple, Self

from satmax.base.errors import InputError
from satmax.batch.job import BAD_FILE, FAILED, Job, Record, location
from satmax.batch.line_file import LineFile
from satmax.batch.merging import FIGURES, agree, all_settings, improves, merge
from satmax.formats.source import suffix_of
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.json_results import FORMAT_VERSION, to_json
from satmax.problem.weights import WeightLike, as_number, number_text

_DISAGREEMENT = "another line for this file contradicts this one, and was left as it is"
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
    objective: int | Decimal | None = None
    """As in a `FileResult`. None for a file that has no objective of its own."""
    objective_bound: int | Decimal | None = None


class _Problem(NamedTuple):
    """What a result is true of, whatever the file is called and wherever it lies."""

    version: int
    sha256: str | None
    suffix: str  # It can decide the format.
    nae: bool
    format: str | None


class _Entry(NamedTuple):
    """A line of an earlier run, without its bulk."""

    offset: int
    path: str | None
    problem: _Problem
    settings: list[Record]
    row: BatchRow

    @property
    def figures(self) -> Record:
        return {name: getattr(self.row, name) for name in FIGURES}


class Journal:
    """A result leaves the file only after a line with all that it found and proved has been appended.

    Each file may be given once to `row_of`, and then once to `add`.
    """

    def __init__(self, path: str) -> None:
        self._file = LineFile(path)
        self._by_location: defaultdict[str, list[_Entry]] = defaultdict(list)
        self._results: defaultdict[_Problem, list[_Entry]] = defaultdict(list)
        self._unfinished: tuple[int, bytes] | None = None  # A last line that a kill cut short.
        self._superseded: set[int] = set()
        try:
            self._recover(path)
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._superseded:
                self._file.remove(self._superseded)
        finally:
            self._file.close()

    def row_of(self, job: Job) -> BatchRow | None:
        """The earlier outcome, if the same problem was solved with the same settings."""
        settings = _settings_of(job)
        entries = [*self._results[_problem_of(job)], *self._own_entries(job)]
        done = [entry for entry in entries if settings in entry.settings and entry.row.status != FAILED]
        return self._keep(job, done[-1]) if done else None

    def add(self, job: Job, record: Record) -> BatchRow:
        """After an error, the row is the best that is held, with that error."""
        # A file that changed while it waited was solved as it is now.
        job = job._replace(sha256=record.get("sha256", job.sha256))
        line = {"file": job.file, "sha256": job.sha256, "settings": _settings_of(job), "error": None}
        return self._write(job, _parse(to_json(line | {"path": None, "other_settings": []} | record).encode()))

    def _keep(self, job: Job, entry: _Entry) -> BatchRow:
        own = self._own_entries(job)
        others = [other for other in own if other is not entry and _is_result(other.row.status)]
        if entry in own and not any(agree(other.figures, entry.figures) for other in others):
            self._supersede_errors(job, but=entry)
            return replace(entry.row, file=job.file)
        return self._write(job, _parse(self._file.line_at(entry.offset)))

    def _write(self, job: Job, line: Record) -> BatchRow:
        own = [entry for entry in self._own_entries(job) if _is_result(entry.row.status)]
        # The file's own lines come first and the newest lead, since the first to be merged decides between two that
        # contradict each other.
        held = [*reversed(own), *(entry for entry in reversed(self._results[_problem_of(job)]) if entry not in own)]
        if held and not _is_result(line["status"]):
            return replace(self._keep(job, held[0]), error=line["error"])
        merged = []
        for entry in held:
            if not agree(line, entry.figures):
                if entry in own and _DISAGREEMENT not in line["notes"]:
                    line["notes"].append(_DISAGREEMENT)
            elif entry in own or improves(entry.figures, line):
                line = merge(line, _parse(self._file.line_at(entry.offset)))
                merged += [entry.offset] * (entry in own)
        line |= {"file": job.file, "path": location(job.file), "other_settings": all_settings(line)[1:]}
        self._file.append(text := to_json(line).encode() + b"\n")
        self._superseded.update(merged)
        self._supersede_errors(job)
        if self._unfinished is not None and _is_same_run(self._unfinished[1], text):
            self._superseded.add(self._unfinished[0])
        return _row_of(line)

    def _own_entries(self, job: Job) -> list[_Entry]:
        problem = _problem_of(job)
        return [entry for entry in self._by_location[location(job.file)] if entry.problem == problem]

    def _supersede_errors(self, job: Job, but: _Entry | None = None) -> None:
        here, problem = location(job.file), _problem_of(job)
        for entry in self._by_location[here]:
            if entry is not but and not _is_result(entry.row.status):
                is_elsewhere = entry.path not in (None, here) and os.path.exists(entry.path or "")
                if entry.problem == problem or not is_elsewhere:
                    self._superseded.add(entry.offset)

    def _recover(self, name: str) -> None:
        for number, (offset, text) in enumerate(self._file.lines(), 1):
            try:
                self._index(offset, _parse(text))
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
                # A power cut can leave zeros where the data had not reached the disk.
                start = text.partition(b"\0")[0].strip()[: len(_LINE_START)]
                if not isinstance(error, json.JSONDecodeError) or not _LINE_START.startswith(start):
                    message = "this is not the output of a batch, so it was left alone; name another file"
                    raise InputError(message, name, number) from None
                if not text.endswith(b"\n"):
                    self._unfinished = offset, text.rstrip(b"\0")

    def _index(self, offset: int, line: Record) -> None:
        row, settings, path = _row_of(line), all_settings(line), line.get("path")
        reading = suffix_of(row.file), settings[0]["nae"], settings[0]["format"]
        entry = _Entry(offset, path, _Problem(line["format_version"], line["sha256"], *reading), settings, row)
        named = location(row.file)
        # The name finds a file whose folder has moved, and the path one that is named from another folder.
        for place in {named, path or named}:
            self._by_location[place].append(entry)
        if _is_result(row.status):
            self._results[entry.problem].append(entry)


def _parse(text: bytes) -> Record:
    line: Record = json.loads(text.decode(), parse_float=Decimal)
    return line


def _row_of(line: Record) -> BatchRow:
    figures = {field.name: line[field.name] for field in fields(BatchRow) if field.name in line}
    return replace(BatchRow(**figures), seconds=float(line["seconds"]))


def _is_result(status: str) -> bool:
    return status not in (BAD_FILE, FAILED)


def _is_same_run(unfinished: bytes, text: bytes) -> bool:
    """Whether the name, the content and the settings are the same, as far as the unfinished line goes."""
    return text.startswith(unfinished.partition(b', "error": ')[0])


def _problem_of(job: Job) -> _Problem:
    return _Problem(FORMAT_VERSION, job.sha256, suffix_of(job.file), job.nae, job.format)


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
    return "inf" if number == math.inf else number_text(as_number(exact_weight(number)))
