"""When work must stop. Kernels take a Budget as it is (cpp/base/budget.hpp)."""

import math
import time


class Budget:
    """A deadline on `time.monotonic()`, and a flag that any thread can raise to stop the work at once."""

    __slots__ = ("deadline", "flag")

    def __init__(self, deadline: float = math.inf, flag: bytearray | None = None) -> None:
        self.deadline = deadline
        self.flag = bytearray(1) if flag is None else flag

    def within(self, seconds: float) -> "Budget":
        """A budget that ends after `seconds`, or with this one if that comes first."""
        return Budget(min(self.deadline, time.monotonic() + seconds), self.flag)

    def lasting(self, seconds: float) -> "Budget":
        """A budget of `seconds` from now, for a step that is worth overrunning a turn. The flag still stops it."""
        return Budget(time.monotonic() + seconds, self.flag)

    def remaining(self) -> float:
        """Seconds left, which may be infinite."""
        return 0.0 if self.flag[0] else max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        return bool(self.flag[0]) or time.monotonic() >= self.deadline

    def stop(self) -> None:
        """Ends this budget and every budget that shares its flag."""
        self.flag[0] = 1
