"""When work must stop. Kernels take a Budget as it is (cpp/base/budget.hpp)."""

import math
import time
from typing import Any

from satmax.base.work import TICKS_PER_UNIT, Meter, current_meter, spend

NEVER = 2**62
# Looking at a budget counts as work, so that every loop that does so reaches the end of its turn.
_TICKS_PER_LOOK = 2000
# On a fast machine, time is left when the work that was expected is done. Plans then look this much further ahead.
_EXTENSION = 1.4


class Budget:
    """An amount of work, a deadline on `time.monotonic()`, and a flag that any thread can raise.

    The deadline and the flag only end a run. All that is decided on the way goes by work, so that the run repeats.
    """

    __slots__ = ("_horizon", "_origin", "deadline", "flag", "meter", "until")

    def __init__(self, deadline: float = math.inf, flag: bytearray | None = None, meter: Meter | None = None) -> None:
        self.deadline = deadline
        self.flag = bytearray(1) if flag is None else flag
        self.meter = meter or current_meter()
        # Readings of the meter: when the budget ends, and between which two the deadline is expected to lie.
        self.until = self._horizon = NEVER
        self._origin = self.meter.ticks[0]

    @property
    def is_endless(self) -> bool:
        return self.until == NEVER and self.deadline == math.inf

    def within(self, work: float) -> "Budget":
        """A budget that ends after so much work, or with this one if that comes first."""
        budget = self._copy()
        budget.until = min(self.until, self._after(work))
        return budget

    def lasting(self, work: float) -> "Budget":
        """So much work from now, for a step that is worth overrunning a turn. The deadline and the flag still hold."""
        budget = self._copy()
        budget.until = self._after(work)
        return budget

    def expecting(self, work: float) -> "Budget":
        """The same budget, with so much work expected before its deadline."""
        budget = self._copy()
        budget._origin, budget._horizon = self.meter.ticks[0], self._after(work)
        return budget

    def timed(self, seconds: float) -> "Budget":
        """A budget whose deadline is at most so many seconds away."""
        budget = self.expecting(min(seconds, self.remaining()))
        budget.deadline = min(self.deadline, time.monotonic() + seconds)
        return budget

    def on(self, meter: Meter) -> "Budget":
        """What is left of this budget, counted on another meter."""
        budget, shift = self._copy(), meter.ticks[0] - self.meter.ticks[0]
        budget.meter, budget._origin = meter, self._origin + shift
        budget.until, budget._horizon = (end if end == NEVER else end + shift for end in (self.until, self._horizon))
        return budget

    def remaining(self) -> float:
        """The work to plan for, which may be infinite."""
        now, horizon = self.meter.ticks[0], self._horizon
        while self._origin < horizon <= now:
            horizon = self._origin + math.ceil((horizon - self._origin) * _EXTENSION)
        if self.is_stopped():
            return 0.0
        return math.inf if (end := min(self.until, horizon)) >= NEVER else max(0, end - now) / TICKS_PER_UNIT

    def allowance(self) -> float:
        """The work after which it ends, whatever the time."""
        return math.inf if self.until == NEVER else max(0, self.until - self.meter.ticks[0]) / TICKS_PER_UNIT

    def seconds_left(self) -> float:
        """On the wall clock. Nothing but the end of a run may depend on it."""
        return 0.0 if self.flag[0] else max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        spend(_TICKS_PER_LOOK)
        return self.meter.ticks[0] >= self.until or self.is_stopped()

    def is_stopped(self) -> bool:
        """By the flag or the deadline. This is what a thread asks that only waits."""
        return bool(self.flag[0]) or time.monotonic() >= self.deadline

    def stop(self) -> None:
        """Ends this budget and every budget that shares its flag."""
        self.flag[0] = 1

    def _after(self, work: float) -> int:
        return NEVER if work * TICKS_PER_UNIT >= NEVER / 2 else self.meter.ticks[0] + int(work * TICKS_PER_UNIT)

    def _copy(self) -> "Budget":
        budget = object.__new__(Budget)
        budget.deadline, budget.flag, budget.meter, budget.until = self.deadline, self.flag, self.meter, self.until
        budget._origin, budget._horizon = self._origin, self._horizon
        return budget

    def __setstate__(self, state: Any) -> None:
        """Neither clock means anything in another process. A model's encoder holds a budget without an end."""
        Budget.__init__(self)
