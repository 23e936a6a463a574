"""Moves time to the engines that are closing the gap, and never takes all of it from any."""

import bisect
import math
from dataclasses import dataclass, field

from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, is_needed_for_an_answer
from satmax.portfolio.scheduler import Runner

# Work of its own for which an engine is taken on trust.
_TRIAL = 0.1
# An anytime engine keeps its whole share until it has run this many times as long as its last improvement took.
_PATIENCE = 2.0
# Without a time limit only a proof ends the run, so an engine that has gone stale keeps no more than this.
_LASTING_WITHOUT_LIMIT = 0.2
_LEADING_FACTOR = 2.5
_FINISHING_FACTOR = 5.0
_CLOSING_REACH = 7.0
# The last steps of a bound are often far harder than its pace suggests, so that forecast is believed only until the
# engine has used this share of the time left.
_CLOSING_SHARE = 0.2
# A bound gains little from twice the time, so provers with no prospect of finishing keep only this part of theirs.
_HOPELESS_FACTOR = 0.33
_STUCK_FACTOR = 0.15  # The same, when the best bound has not risen for three quarters of its engine's time.
_TRUSTED_SHARE = 0.05  # Of the time left, for which they are taken to have a prospect.
_HOPEFUL_REACH = 8.0  # They have a prospect if this many times the time left would close the gap.
# Until the hard clauses are satisfied, nothing else counts.
_FIRST_ANSWER_FACTOR = 4.0
# Without a time limit, forecasts look this many times as far ahead as the engine has run.
_HORIZON = 8.0


@dataclass
class _Record:
    runner: Runner
    choice: Choice
    improvements: int = 0
    improved_at: float = 0.0
    times: list[float] = field(default_factory=lambda: [0.0])  # When its own bound rose, and to what.
    bounds: list[int] = field(default_factory=lambda: [0])

    @property
    def proves(self) -> bool:
        return METHODS[self.choice.method].family != "anytime"

    def update(self) -> None:
        report = self.runner.task.report
        if report.improvements > self.improvements:
            self.improvements, self.improved_at = report.improvements, self.runner.used
        if report.bound > self.bounds[-1]:
            self.times.append(self.runner.used)
            self.bounds.append(report.bound)

    def fading(self) -> float:
        """The part of its share that it keeps, given when it last improved the assignment."""
        lasting = self.choice.lasting
        if self.runner.task.limit.is_endless:
            lasting = min(lasting, _LASTING_WITHOUT_LIMIT)
        return min(1.0, max(lasting, (_TRIAL + _PATIENCE * self.improved_at) / (_TRIAL + self.runner.used)))

    def forecast(self, work: float) -> float:
        """Its bound after so much more time, if each doubling of its time gains what the last one did."""
        used = max(self.runner.used, 1e-6)
        gain = self.bounds[-1] - self.bounds[bisect.bisect_right(self.times, used / 2) - 1]
        return self.bounds[-1] + gain * math.log2(1 + work / used)

    def is_closing_in(self) -> bool:
        """Whether its bound leads, and would meet the cutoff after a few more gains like that of its later half."""
        best = self.runner.task.best
        return self.bounds[-1] >= best.bound and self.forecast(_CLOSING_REACH * self.runner.used) >= best.cutoff

    def is_hopeful(self, work_left: float) -> bool:
        return self.forecast(_HOPEFUL_REACH * work_left) >= self.runner.task.best.cutoff - 1

    def is_stuck(self) -> bool:
        return 4 * self.times[-1] < self.runner.used and self.runner.task.report.progress is None


class Steering:
    """Sets the weights of the runners that work on one formula. Together they weigh about `importance`."""

    def __init__(self, importance: float) -> None:
        self._importance = importance
        self._records: list[_Record] = []

    def add(self, runner: Runner, choice: Choice) -> None:
        runner.weight = choice.share * self._importance
        self._records.append(_Record(runner, choice))

    def steer(self, work_left: float) -> None:
        provers = []
        for record in self._records:
            record.update()
            if not record.proves:
                urgent = is_needed_for_an_answer(record.choice, record.runner.task.best)
                factor = _FIRST_ANSWER_FACTOR if urgent else record.fading()
                record.runner.weight = record.choice.share * factor * self._importance
            elif not record.runner.left:
                provers.append(record)
        if not provers:
            return
        merits = [self._merit(record, work_left) for record in provers]
        weights = [record.choice.share * merit for record, merit in zip(provers, merits, strict=True)]
        # The provers share what the plan gave them all: more when one is about to finish, less when none will.
        planned = sum(record.choice.share for record in self._records if record.proves)
        factor = _LEADING_FACTOR if _FINISHING_FACTOR in merits else _prospect(provers, work_left)
        scale = factor * planned / sum(weights)
        for record, weight in zip(provers, weights, strict=True):
            record.runner.weight = weight * scale * self._importance

    def _merit(self, record: _Record, work_left: float) -> float:
        task, used = record.runner.task, record.runner.used
        if used < _TRIAL / 4:
            return 1.0
        work = _HORIZON * used if math.isinf(work_left) else work_left * self._importance
        progress = task.report.progress
        if progress and used * (1 - progress) < progress * work:
            return _FINISHING_FACTOR
        if progress is None and used < _CLOSING_SHARE * work_left and record.is_closing_in():
            return _FINISHING_FACTOR
        if record.bounds[-1] >= task.best.bound and _PATIENCE * record.times[-1] >= used:
            return _LEADING_FACTOR
        if record.bounds[-1] >= task.best.bound or record.forecast(work / 2) > task.best.bound:
            return 1.0
        return record.fading()


def _prospect(provers: list[_Record], work_left: float) -> float:
    """The part of their planned time that provers keep while none is about to finish."""
    used = sum(record.runner.used for record in provers)
    if math.isinf(work_left) or used < min(3 * _TRIAL, _TRUSTED_SHARE * work_left):
        return 1.0
    if any(record.is_hopeful(work_left) for record in provers if record.runner.used >= _TRIAL):
        return 1.0
    leader = max(provers, key=lambda record: (record.bounds[-1], record.runner.used))
    return _STUCK_FACTOR if leader.is_stuck() else _HOPELESS_FACTOR
