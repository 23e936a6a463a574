"""The JSON object that `solve --json` and `batch` write, as far as it needs no NumPy. result.py fills it in."""

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

# Rises only when a field changes its meaning or goes away. New fields may appear at any release.
FORMAT_VERSION = 1
UNREAD = "the solve was stopped while the formula was being read"
NUMBERS = ("cost", "lower_bound", "value", "upper_bound", "rounding_error", "ratio", "guarantee", "expectation")


def blank_record(status: str, method: str, seconds: float, *notes: str) -> dict[str, Any]:
    """Every field, for a file of which nothing is known."""
    return {
        "format_version": FORMAT_VERSION,
        "status": status,
        **dict.fromkeys(NUMBERS),
        "method": method,
        "seconds": round(seconds, 4),
        "work": 0,
        "stop_reason": None,
        "proof": None,
        "proof_formula": None,
        "warnings": [],
        "notes": list(notes),
        "statistics": {},
        "vertices": None,
        "assignment": None,
    }


def unread_record(method: str, seconds: float, stop_reason: str) -> dict[str, Any]:
    return blank_record("unknown", method, seconds, UNREAD) | {"stop_reason": stop_reason}


def listed_vertices(vertices: Sequence[Hashable] | None) -> list[Hashable] | None:
    """None if each is the number of its variable."""
    return None if vertices is None or vertices == range(1, len(vertices) + 1) else list(vertices)


def to_json(record: Mapping[Any, Any]) -> str:
    """One line of ASCII. The json module has no exact form for a Decimal, so the top level is joined here."""
    fields = (f"{json.dumps(str(name))}: {_json_value(value)}" for name, value in record.items())
    return "{" + ", ".join(fields) + "}"


def _json_value(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, Mapping):
        return to_json(value)
    if isinstance(value, Fraction):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    return json.dumps(value, default=lambda other: other.item() if hasattr(other, "item") else str(other))
