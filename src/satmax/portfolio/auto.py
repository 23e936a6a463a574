"""The `auto` method: a first answer, the preprocessor, then the engines of the plan on each independent part."""

import math
from collections.abc import Iterator

import numpy as np

from satmax.approx.johnson import first_assignment
from satmax.cnf import Cnf
from satmax.engine import Task, Turns
from satmax.errors import RewriteError
from satmax.exact.enumeration import settle_if_tiny
from satmax.incumbent import Incumbent
from satmax.methods import METHODS
from satmax.portfolio.links import Link, Reduced, Split
from satmax.portfolio.plan import Choice, is_needed_for_an_answer, plan
from satmax.portfolio.scheduler import Scheduler, Seat
from satmax.portfolio.steering import Steering
from satmax.preprocess.components import split
from satmax.preprocess.simplify import simplify

# Of the time limit, for the first stage. Each later one gets half as much, so all stay below a tenth.
_PREPROCESSING_SHARE = 0.055
_LONGEST_PREPROCESSING = 30.0
# Measured on large random formulas, whose scattered accesses are the slowest case.
_PREPROCESSING_SECONDS_PER_LITERAL = 2e-7
_LOADING_SECONDS_PER_LITERAL = {"local-search": 0.0, "annealing": 2e-7}
_USUAL_LOADING_SECONDS_PER_LITERAL = 5e-7
_MOST_PARTS = 32
_LONGEST_WAIT_FOR_AN_ANSWER = 0.15  # Of the time left.
# Heavy soft clauses often stand for hard ones. Once the best cost makes this share of all clauses hard, it is another
# kind of formula, and is simplified and planned anew.
_HARDENED_SHARE = 0.2
_MOST_STAGES = 3


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    task.best.offer(first_assignment(task.cnf, task.limit), "johnson")
    preprocessing = min(_PREPROCESSING_SHARE * task.seconds_left, _LONGEST_PREPROCESSING)
    for number in range(1, _MOST_STAGES + 1):
        if task.best.closed or task.limit.expired():
            return
        stage = _Stage(task, preprocessing / 2 ** (number - 1), last=number == _MOST_STAGES)
        yield from stage.run()
        if not stage.outdated:
            return


class _Stage:
    """The formula as simplified under the ceiling of the moment, and the engines that work on it."""

    def __init__(self, task: Task, preprocessing: float, last: bool) -> None:
        self.outdated = False
        self._task, self._best = task, task.best
        self._links: list[Link] = []
        self._scheduler = Scheduler(task.report.notes, task.threads, task.memory_limit)
        self._steering: dict[Seat, Steering] = {}
        self._hardening_ceiling = 0
        parts = [task.best]
        needed = _PREPROCESSING_SECONDS_PER_LITERAL * len(task.cnf.literals)
        if needed < preprocessing:
            try:
                self._best = self._simplify(preprocessing)
                parts = self._split(self._best)
                if not last and needed < preprocessing / 2:
                    self._hardening_ceiling = _hardening_ceiling(self._best)
            except RewriteError as failure:  # Nothing has been lifted yet.
                task.report.notes.append(f"{failure}, which is a fault in satmax; the solve went on without it")
                parts = [self._best]
        parts = [part for part in parts if not part.closed and not settle_if_tiny(part)]
        sizes = [math.sqrt(len(part.cnf.literals)) for part in parts]
        for part, size in zip(parts, sizes, strict=True):
            self._seat_engines(part, size / sum(sizes), len(parts))

    def run(self) -> Turns:
        self._exchange()
        yield from self._scheduler.run(self._task, self._after_turn)

    def _simplify(self, seconds: float) -> Incumbent:
        # One above the ceiling, so that the best assignment has to survive, which checks the preprocessor.
        task, ceiling = self._task, self._best.ceiling + 1
        reduction = simplify(task.cnf, task.limit.within(seconds), ceiling=ceiling, witness=task.best.witness)
        self._links.append(link := Reduced(task.best, reduction, ceiling))
        return link.best

    def _split(self, best: Incumbent) -> list[Incumbent]:
        if best.closed or len(parts := split(best.cnf, _MOST_PARTS)) < 2:
            return [best]
        self._links.append(link := Split(best, parts))
        return link.bests

    def _seat_engines(self, best: Incumbent, importance: float, parts: int) -> None:
        task, steering = self._task, Steering(importance)
        choices = [choice for choice in plan(best.cnf) if self._can_load(choice, best)]
        for number, choice in enumerate(_with_copies(choices, task.threads // parts)):
            own = Task(choice.method, best.cnf, best, alone=False, seed=(task.seed + 7919 * number) % 2**32)
            seat = Seat(own, _start(own), delay=choice.delay * parts)
            if is_needed_for_an_answer(choice, best):
                seat.delay = min(seat.delay, _LONGEST_WAIT_FOR_AN_ANSWER * task.seconds_left)
            steering.add(seat, choice)
            self._steering[seat] = steering
            self._scheduler.add(seat)

    def _can_load(self, choice: Choice, best: Incumbent) -> bool:
        if is_needed_for_an_answer(choice, best):
            return True
        rate = _LOADING_SECONDS_PER_LITERAL.get(choice.method, _USUAL_LOADING_SECONDS_PER_LITERAL)
        return rate * len(best.cnf.literals) <= min(1.0, choice.share * self._task.threads) * self._task.seconds_left

    def _after_turn(self, seat: Seat) -> None:
        self._exchange()
        self._steering[seat].steer(self._task.seconds_left)
        statistics, key = self._task.report.statistics, f"{seat.task.name} seconds"
        statistics[key] = round(sum(other.used for other in self._steering if other.task.name == seat.task.name), 2)
        if self._best.ceiling < self._hardening_ceiling:
            self.outdated = True
            self._scheduler.dismiss()

    def _exchange(self) -> None:
        for link in reversed(self._links):
            link.lift()
        for link in self._links:
            link.lower()


def _start(task: Task) -> Turns:
    """Imports the engine at its first turn, so that one that is never needed costs nothing."""
    yield from METHODS[task.name].engine.run(task)


def _with_copies(choices: list[Choice], threads: int) -> Iterator[Choice]:
    """Adds anytime engines, which differ by seed, until each thread has work."""
    yield from choices
    anytime = [choice for choice in choices if METHODS[choice.method].family == "anytime"]
    for number in range(threads - len(choices) + 1 if anytime and threads > 2 else 0):
        yield anytime[number % len(anytime)]


def _hardening_ceiling(best: Incumbent) -> int:
    """The ceiling below which enough soft clauses become hard for a new stage, or 0 if there is none."""
    weights, count = best.cnf.weights[~best.cnf.hard], math.ceil(_HARDENED_SHARE * len(best.cnf))
    if not 0 < count < len(weights):
        return 0
    weight = int(np.partition(weights, -count)[-count])
    return weight if int(weights.min()) < weight <= best.ceiling else 0
