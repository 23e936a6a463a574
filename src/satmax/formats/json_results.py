"""A result as the JSON object that `solve --json` and `batch` write."""

import json
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from satmax.formats.document import Document
from satmax.formats.solutions import bits, number_text
from satmax.problem.result import Result

# Rises only when a field changes its meaning or goes away. New fields may appear at any release.
FORMAT_VERSION = 1
UNREAD = "the solve was stopped while the formula was being read"


def blank_record(status: str, method: str, seconds: float, *notes: str) -> dict[str, Any]:
    """Every field, for a file of which nothing is known."""
    return {
        "format_version": FORMAT_VERSION,
        "status": status,
        **dict.fromkeys(("cost", "lower_bound", "value", "upper_bound", "ratio", "guarantee", "expectation")),
        "method": method,
        "seconds": round(seconds, 4),
        "warnings": [],
        "notes": list(notes),
        "statistics": {},
        "vertices": None,
        "assignment": None,
    }


def result_record(result: Result, document: Document) -> dict[str, Any]:
    record = blank_record(result.status.value, result.method, result.seconds, *result.notes)
    for name in ("cost", "lower_bound", "value", "upper_bound", "ratio", "guarantee", "expectation"):
        record[name] = getattr(result, name)
    record.update(warnings=list(document.warnings), statistics=dict(result.statistics))
    if document.vertices is not None and document.vertices != range(1, len(document.vertices) + 1):
        record["vertices"] = list(document.vertices)
    if result.assignment is not None:
        record["assignment"] = bits(result.assignment)
        if document.columns is not None:
            record["values"] = document.columns.values(result.assignment)
    return record


def to_json(record: Mapping[str, Any]) -> str:
    """One line of ASCII. The json module has no exact form for a Decimal, so the top level is joined here."""
    fields = (f"{json.dumps(name)}: {_json_value(value)}" for name, value in record.items())
    return "{" + ", ".join(fields) + "}"


def _json_value(value: object) -> str:
    if isinstance(value, Decimal):
        return number_text(value)
    if isinstance(value, Mapping):
        return to_json(value)
    if isinstance(value, Fraction):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    return json.dumps(value, default=lambda scalar: scalar.item())
