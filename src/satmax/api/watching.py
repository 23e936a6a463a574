"""What a user asks to hear of a solve, and when it is good enough, both in the user's own terms."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from satmax.api.inputs import Input
from satmax.base import log
from satmax.portfolio.settings import Settings
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.result import Progress, Result
from satmax.problem.stop_reason import StopReason
from satmax.problem.weights import number_text

# It gets each step and a way to the result at that moment, on the engine's thread, so that the run stops at once.
Judge: TypeAlias = Callable[[Progress, Callable[[], Result]], StopReason | None]


class Watcher:
    """`judge`, `on_progress` and `on_solution` take what the formula's solve gives. Each is None if it has no use."""

    def __init__(
        self,
        problem: Input,
        settings: Settings,
        on_progress: Callable[[Progress], object] | None = None,
        on_solution: Callable[[Any], object] | None = None,
    ) -> None:
        self._problem, self._on_progress, self._is_logged = problem, on_progress, log.is_heard()
        self._gap = exact_weight(settings.gap) if settings.gap else None
        self._target = None if settings.target is None else exact_weight(settings.target)
        self.judge: Judge | None = None if self._gap is None and self._target is None else self._reason
        self.on_progress = self._hear if on_progress is not None or self._is_logged else None
        self.on_solution = None if on_solution is None else lambda result: on_solution(problem.read(result))

    def conclude(self, result: Result) -> Result:
        """The result in the user's terms."""
        if self._is_logged:
            log.info(
                "%s after %.2f s and %.2f units of work, by %s",
                result.status,
                result.seconds,
                result.work,
                result.stop_reason,
            )
            for key, seconds in sorted(result.statistics.items(), key=lambda item: -item[1]):
                if (work := result.statistics.get(key.removesuffix(" seconds") + " work")) is not None:
                    log.info("  %-16s %7.2f s %7.2f units", key.removesuffix(" seconds"), seconds, work)
        return self._problem.read(result)

    def _reason(self, step: Progress, snapshot: Callable[[], Result]) -> StopReason | None:
        _, sign, best, bound = self._problem.standing(step, snapshot)
        if best is None:
            return None
        if self._target is not None and sign * Fraction(best) <= sign * self._target:
            return StopReason.TARGET
        if self._gap is not None and sign * (Fraction(best) - Fraction(bound)) <= self._gap * abs(Fraction(best)):
            return StopReason.GAP
        return None

    def _hear(self, step: Progress) -> None:
        if self._is_logged:
            name, _, best, bound = self._problem.standing(step, None)
            found = "none" if best is None else number_text(best)
            log.info("%7.2f s  %s %s  bound %s  %s", step.seconds, name, found, number_text(bound), step.engine)
        if self._on_progress is not None:
            self._on_progress(self._problem.progress(step))
