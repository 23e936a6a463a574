"""Gives each engine work in proportion to what a doubling of its work promises.

Engines gain about as much from each doubling of their work, and the last one is the best guess at the next. A unit of
work therefore gains the promise of a doubling over the work done so far. That is the same for all engines, as it is in
the best split, when each has worked in proportion to its promise. `benchmarks/steering.py` fits the rates.
"""

import bisect
from dataclasses import dataclass, field
from typing import NamedTuple

from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, is_needed_for_an_answer
from satmax.portfolio.scheduler import Runner


class Rates(NamedTuple):
    """What each kind of promise is worth. An engine that promises nothing has 1, so a wrong guess only delays."""

    trial: float = 0.03  # The work after which half of an engine's novelty is gone.
    novelty: float = 110.0
    answer: float = 10.0  # For a sure chance of a better assignment.
    closing: float = 100.0  # For closing the whole gap.
    leading: float = 3.0  # For the best bound, if there is no telling when it will jump.


RATES = Rates()


@dataclass
class Record:
    """What one engine has achieved, against its own work."""

    setup: float = 0.0  # Work that cannot be expected to show anything.
    used: float = 0.0
    improved_at: float = 0.0
    progress: float | None = None
    times: list[float] = field(default_factory=lambda: [0.0])  # When its own bound rose, and to what.
    bounds: list[int] = field(default_factory=lambda: [0])

    def note(self, used: float, bound: int, has_improved: bool, progress: float | None) -> None:
        self.used, self.progress = used, progress
        if has_improved:
            self.improved_at = used
        if bound > self.bounds[-1]:
            self.times.append(used)
            self.bounds.append(bound)

    def promise(self, bound: int, cutoff: int, proves: bool, is_needed: bool, rates: Rates = RATES) -> float:
        """Given the best bound and cutoff of all. One that `is_needed` is the best hope for a first assignment."""
        novelty = rates.trial / (rates.trial + max(0, self.used - self.setup))
        # Improvements thin out in proportion to the work, so a late one is a sign of more.
        answer = 2 if is_needed else self.improved_at / (rates.trial + self.used)
        earlier = self.bounds[bisect.bisect_right(self.times, self.used / 2) - 1]
        closing = max(0, 2 * self.bounds[-1] - earlier - bound) / max(cutoff - bound, 1)
        if self.progress is not None:
            closing = max(closing, self.progress / max(1 - self.progress, 0.01))
        leading = proves and self.progress is None and self.bounds[-1] >= bound
        return (
            1
            + rates.novelty * novelty
            + rates.answer * answer
            + rates.closing * min(closing, 1)
            + rates.leading * leading
        )


class Steering:
    """Keeps the weights of one engine's team at its share in the plan times the promise of its first member."""

    def __init__(self, runner: Runner, choice: Choice, importance: float, loading_work: float) -> None:
        self._first, self.choice, self.share = runner, choice, choice.share * importance
        self.record, self._improvements = Record(choice.setup + loading_work), 0
        self.proves = METHODS[choice.method].family != "anytime"
        self._members: list[Runner] = []

    def add(self, runner: Runner) -> None:
        self._members.append(runner)
        self.steer()

    def steer(self) -> None:
        report, best = self._first.task.report, self._first.task.best
        bound = max(member.task.report.bound for member in self._members)
        self.record.note(self._first.used, bound, report.improvements > self._improvements, report.progress)
        self._improvements, is_needed = report.improvements, is_needed_for_an_answer(self.choice, best)
        for member in self._members:
            member.weight = self.share * self.record.promise(best.bound, best.cutoff, self.proves, is_needed)
