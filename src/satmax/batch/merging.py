"""The best of two runs on one problem: the assignment of one run, and perhaps the bound of the other."""

import math
from decimal import Decimal
from fractions import Fraction

from satmax.batch.job import Record

_BOUND_FIELDS = ("lower_bound", "upper_bound")
_OBJECTIVE_FIELDS = ("objective", "objective_bound")
# The fields that those repeat, in a file that minimises and in one that maximises.
_SENSES = ("cost", "lower_bound"), ("value", "upper_bound")
# All that `agree` and `improves` look at.
FIGURES = ("status", "cost", "lower_bound", "value", "upper_bound")


def agree(one: Record, other: Record) -> bool:
    """False if they cannot both be true of one formula, as when two releases read a file differently."""
    if len(_total_weights(one) | _total_weights(other)) > 1:
        return False
    return _bound(one) <= _cost(other) and _bound(other) <= _cost(one)


def improves(one: Record, other: Record) -> bool:
    return _rank(one) < _rank(other) or _bound(one) > _bound(other)


def merge(new: Record, old: Record) -> Record:
    """Of two lines that agree, the better one, with the higher bound and the settings of both."""
    better, other = (old, new) if _rank(old) < _rank(new) else (new, old)
    tried = all_settings(better)
    tried += [settings for settings in all_settings(other) if settings not in tried]
    merged: Record = better | {"other_settings": tried[1:]}
    if _bound(other) > _bound(better):
        merged |= {name: other[name] for name in _BOUND_FIELDS}
        value, most = merged["value"], merged["upper_bound"]
        if merged["cost"] == merged["lower_bound"]:
            merged |= {"status": "optimal", "ratio": 1.0, "rounding_error": 0}
        elif value is not None and value >= 0:
            merged["ratio"] = float(Fraction(value) / Fraction(most))
    return merged | _objective_fields(merged, new, old)


def all_settings(line: Record) -> list[Record]:
    """Those of every run that went into the line, its own first."""
    return [
        {name: float(value) if isinstance(value, Decimal) else value for name, value in dict(settings).items()}
        for settings in (line["settings"], *line.get("other_settings", ()))
    ]


def _objective_fields(merged: Record, *lines: Record) -> Record:
    """A line of an earlier release has none, so they follow from the sense that the other line shows."""
    telling = [line for line in lines if "objective" in line]
    if not telling:
        return {}
    readings = {
        (merged[best], merged[bound])
        for best, bound in _SENSES
        if all((line["objective"], line["objective_bound"]) == (line[best], line[bound]) for line in telling)
    }
    return dict(zip(_OBJECTIVE_FIELDS, readings.pop() if len(readings) == 1 else (None, None), strict=True))


def _rank(line: Record) -> tuple[float | Decimal, bool]:
    return _cost(line), line["status"] not in ("optimal", "infeasible")


def _cost(line: Record) -> float | Decimal:
    return math.inf if line["cost"] is None else Decimal(line["cost"])


def _bound(line: Record) -> float | Decimal:
    if line["status"] == "infeasible":
        return math.inf
    return -math.inf if line["lower_bound"] is None else Decimal(line["lower_bound"])


def _total_weights(line: Record) -> set[Fraction]:
    pairs = (line["cost"], line["value"]), (line["lower_bound"], line["upper_bound"])
    return {Fraction(lost) + Fraction(kept) for lost, kept in pairs if lost is not None and kept is not None}
