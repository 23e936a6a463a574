"""The work clock. It counts what was computed, so it reads the same in every run, whatever else the machine does.

A unit is about a second on one processor. Kernels count for themselves (cpp/base/budget.hpp), and Python code calls
`spend` with what a step usually takes. `benchmarks/work.py` measures how well those figures fit.
"""

import math
import threading
from array import array
from collections.abc import Iterator
from contextlib import contextmanager

TICKS_PER_UNIT = 10**9
# Up to this many literals, a formula stays in the caches. Each doubling beyond it slows a kernel by this share.
_CACHED_LITERALS, _SLOWDOWN = 500_000, 0.35


class Meter:
    """One thread at a time adds to it."""

    __slots__ = ("pace", "ticks")

    def __init__(self, literals: int = 0) -> None:
        """For work on a formula of this size."""
        self.ticks = array("q", [0])
        self.pace = 1 + _SLOWDOWN * math.log2(max(literals / _CACHED_LITERALS, 1))

    @property
    def units(self) -> float:
        return self.ticks[0] / TICKS_PER_UNIT

    def add(self, units: float) -> None:
        self.ticks[0] += round(units * TICKS_PER_UNIT)


class _Running(threading.local):
    def __init__(self) -> None:
        self.meter = Meter()


_running = _Running()


def current_meter() -> Meter:
    return _running.meter


def spend(nanoseconds: float) -> None:
    _running.meter.ticks[0] += int(nanoseconds)


def work_done() -> float:
    """Only differences mean anything."""
    return _running.meter.units


@contextmanager
def counting_on(meter: Meter) -> Iterator[None]:
    outer, _running.meter = _running.meter, meter
    try:
        yield
    finally:
        _running.meter = outer
