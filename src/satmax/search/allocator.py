"""Shares work among options in proportion to their weights, by stride scheduling (Waldspurger and Weihl 1995)."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar


@dataclass(eq=False, kw_only=True)
class Account:
    """One option's. Its work over its weight adds up to `due`, and the option that is least due goes next."""

    weight: float = 1.0
    bonus: float = 0.0  # A share of the weight on top, which success earns.
    due: float = 0.0

    def charge(self, work: float) -> None:
        self.due += work / (self.weight * (1 + self.bonus))

    def allowance(self, other: "Account") -> float:
        """The work that this option may do before the other is due. It is negative if this one is ahead."""
        return (other.due - self.due) * self.weight


Option = TypeVar("Option", bound=Account)


def least_due(options: Iterable[Option]) -> Option:
    """The first of them wins a tie."""
    return min(options, key=lambda option: option.due)


class Queue(Generic[Option]):
    """`least_due` for many options, some of which start late. It must be filled anew when weights change."""

    def __init__(self) -> None:
        self._delayed: list[tuple[float, int, float, Option]] = []
        self._ready: list[tuple[float, int, float, Option]] = []
        self._clock = 0.0

    def clear(self) -> None:
        self._delayed, self._ready = [], []

    def push(self, option: Option, number: int, start: float, next_step: float) -> None:
        """The lower number wins a tie. A `next_step` that cannot be cut short is earned before it is taken."""
        heapq.heappush(self._delayed, (start, number, next_step, option))

    def pop(self, now: float) -> Option | None:
        """An option starts early if no other is ready."""
        while self._delayed and (self._delayed[0][0] <= now or not self._ready):
            _, number, next_step, option = heapq.heappop(self._delayed)
            option.due = option.due or self._clock  # One that starts late has earned nothing meanwhile.
            heapq.heappush(self._ready, (option.due + next_step / option.weight, number, next_step, option))
        if not self._ready:
            return None
        _, _, next_step, option = heapq.heappop(self._ready)
        if not next_step:
            option.due = self._clock = max(self._clock, option.due)
        return option
