"""Gives each engine work in proportion to what a doubling of its work promises.

Engines gain about as much from each doubling of their work, and the last one is the best guess at the next. A unit of
work therefore gains the promise of a doubling over the work done so far. That is the same for all engines, as it is in
the best split, when each has worked in proportion to its promise. `benchmarks/steering.py` fits the rates.
"""

import bisect
from dataclasses import dataclass, field
from typing import NamedTuple

from satmax.base.parameters import STEERING
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, is_needed_for_an_answer
from satmax.search.scheduler import Runner


class Rates(NamedTuple):
    """What each kind of promise is worth. An engine that promises nothing still works, so a wrong guess only delays."""

    trial: float = 0.03  # The work after which half of an engine's novelty is gone.
    novelty: float = 110.0
    answer: float = 5.5  # For a sure chance of a better assignment.
    saving: float = 50.0  # For closing the whole gap from above.
    closing: float = 180.0  # For closing it from below.
    leading: float = 3.0  # For the best bound, if there is no telling when it will jump.


RATES = Rates()


class Curve:
    """A figure that only rises, against an engine's own work."""

    def __init__(self) -> None:
        self._times, self._values = [0.0], [0]

    @property
    def last(self) -> int:
        return self._values[-1]

    @property
    def rose_at(self) -> float:
        return self._times[-1]

    def note(self, used: float, value: int) -> None:
        if value > self.last:
            self._times.append(used)
            self._values.append(value)

    def rise_since(self, used: float) -> int:
        return self.last - self._values[bisect.bisect_right(self._times, used) - 1]


@dataclass
class Record:
    """What one engine has achieved, against its own work."""

    setup: float = 0.0  # Work that cannot be expected to show anything.
    waited: float = 0.0  # The work that others did before it began.
    used: float = 0.0
    progress: float | None = None
    bound: Curve = field(default_factory=Curve)
    saved: Curve = field(default_factory=Curve)

    def note(self, used: float, bound: int, saved: int, progress: float | None) -> None:
        self.used, self.progress = used, progress
        self.bound.note(used, bound)
        self.saved.note(used, saved)

    def promise(self, bound: int, cutoff: int, proves: bool, urgency: float, rates: Rates = RATES) -> float:
        """Given the best bound and cutoff of all. The best hope for a first assignment has an `urgency`."""
        novelty = rates.trial / (rates.trial + max(0, self.used - self.setup))
        # Improvements thin out in proportion to the work, so a late one is a sign of more.
        answer = urgency or self.saved.rose_at / (rates.trial + self.used)
        gap = max(cutoff - bound, 1)
        saving = self.saved.rise_since(self.used / 2) / gap
        closing = max(0, self.bound.last + self.bound.rise_since(self.used / 2) - bound) / gap
        if self.progress is not None:
            closing = max(closing, self.progress / max(1 - self.progress, 0.01))
        is_leading = proves and self.progress is None and self.bound.last >= max(bound, 1)
        # The smaller the gap is beside the cost, the less there is to gain from anything but a proof.
        leading = is_leading * min(max(bound / gap, 1), STEERING.most_nearness)
        # The wider it stays, the less a proof is to be expected. Raising the best bound earns a doubling of trust.
        fruitless = self.used - 2 * self.bound.rose_at if is_leading else self.waited + self.used
        doubt = max(1, proves * min(gap / max(bound, 1), fruitless / STEERING.patience, STEERING.most_doubt))
        hope = (1 + rates.novelty * novelty + rates.leading * leading) / doubt
        return hope + rates.answer * answer + rates.saving * min(saving, 1) + rates.closing * min(closing, 1)


class Steering:
    """Keeps the weights of one engine's team at its share in the plan times the promise of its first member."""

    def __init__(self, runner: Runner, choice: Choice, importance: float, loading_work: float) -> None:
        self._first, self.choice, self.share = runner, choice, choice.share * importance
        self.record = Record(choice.setup + loading_work, choice.delay)
        self.proves = METHODS[choice.method].family != "anytime"
        self._members: list[Runner] = []

    def add(self, runner: Runner) -> None:
        self._members.append(runner)
        if runner is self._first:
            self.steer()
        runner.weight = self._first.weight

    def steer(self) -> None:
        report, best = self._first.task.report, self._first.task.best
        bound = max(member.task.report.bound for member in self._members)
        self.record.note(self._first.used, bound, report.saved, report.progress)
        urgency = is_needed_for_an_answer(self.choice, best) * STEERING.urgencies[bool(best.problem.blocks)]
        weight = self.share * self.record.promise(best.bound, best.cutoff, self.proves, urgency)
        for member in self._members:
            member.weight = weight
