"""The `auto` method: a first answer, the preprocessor, then the engines of the plan on each independent part."""

import math
from collections import defaultdict

import numpy as np

from satmax.base import log
from satmax.base.errors import RewriteError
from satmax.engines.enumeration import settle_if_tiny
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, certified, is_needed_for_an_answer, plan, plan_for_input
from satmax.portfolio.steering import Steering
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.relax.rounding.first_assignment import first_assignment
from satmax.search.board import Board
from satmax.search.engine import engine
from satmax.search.scheduler import Runner, Scheduler
from satmax.search.task import Task, Turns
from satmax.search.team import Team
from satmax.search.view import Link
from satmax.views import split
from satmax.views.simplify import Reduction, simplify

# Of the time limit, for the first stage. Each later one gets half as much, so all stay below a tenth.
_PREPROCESSING_SHARE = 0.055
_LONGEST_PREPROCESSING = 30.0
# Measured on large random formulas, whose scattered accesses are the slowest case.
_PREPROCESSING_WORK_PER_LITERAL = 2e-7
_MOST_PARTS = 32
_MOST_LITERALS_IN_A_TEAM = 8_000_000  # Each member holds the formula.
_COPIES_LATER = 0.1
_LONGEST_WAIT_FOR_AN_ANSWER = 0.15  # Of the time left.
# Heavy soft clauses often stand for hard ones. Once the best cost makes this share of all clauses hard, it is another
# kind of formula, and is simplified and planned anew.
_HARDENED_SHARE = 0.2
_MOST_STAGES = 3


@engine(Rows, certifies=True)
def run(task: Task) -> Turns:
    task.best.offer(first_assignment(task.cnf, task.limit), "johnson")
    for value in (False, True) if task.best.assignment is None else ():
        task.best.offer(np.full(task.cnf.variables, value), f"all {value}".lower())
    preprocessing = min(_PREPROCESSING_SHARE * task.work_left, _LONGEST_PREPROCESSING)
    for number in range(1, _MOST_STAGES + 1):
        if task.best.closed or task.limit.expired():
            return
        stage = _Stage(task, preprocessing / 2 ** (number - 1), last=number == _MOST_STAGES)
        yield from stage.run()
        if not stage.outdated:
            return


class _Stage:
    """The formula as simplified under the cutoff of the moment, and the engines that work on it."""

    def __init__(self, task: Task, preprocessing: float, last: bool) -> None:
        self.outdated = False
        self._task, self._best = task, task.best
        self._links: list[Link] = []
        self._scheduler = Scheduler(
            task.report.notes, task.threads, task.memory_limit, task.limit.allowance() < math.inf
        )
        self._steering: dict[Runner, Steering] = {}
        self._hardening_cutoff, self._earlier = 0, dict(task.report.statistics)
        parts, self._is_certified = [task.best], task.best.premises is not None
        needed = _PREPROCESSING_WORK_PER_LITERAL * task.problem.size
        if needed < preprocessing:
            try:
                self._best = self._simplify(preprocessing)
                parts = self._split(self._best)
                if not last and needed < preprocessing / 2 and not self._best.problem.blocks:
                    self._hardening_cutoff = _hardening_cutoff(self._best)
            except RewriteError as failure:  # Nothing has been lifted yet.
                task.report.notes.append(f"{failure}, which is a fault in satmax; the solve went on without it")
                parts = [self._best]
        parts = [part for part in parts if not part.closed and not (settle_if_tiny(part) and part.closed)]
        sizes = [math.sqrt(part.problem.size) for part in parts]
        for part, size in zip(parts, sizes, strict=True):
            planned = certified(plan(part.problem), part.problem) if self._is_certified else plan(part.problem)
            choices = [choice for choice in planned if self._can_load(choice, part)]
            self._add_engines(part, choices, size / sum(sizes), len(parts))
        takes_input = parts and task.name == "auto" and not self._is_certified
        if takes_input and (choices := plan_for_input(task.problem, task.best.cutoff)):
            self._add_engines(task.best, choices, 1.0, 1)

    def run(self) -> Turns:
        self._exchange()
        yield from self._scheduler.run(self._task, self._after_turn, self._after_round)

    def _simplify(self, work: float) -> Board:
        # One above the cutoff, so that the best assignment has to survive, which checks the preprocessor.
        task, cutoff, proof = self._task, self._best.cutoff + 1, self._task.open_proof()
        reduction = simplify(
            task.problem, task.limit.within(work), cutoff=cutoff, witness=task.best.witness, proof=proof
        )
        _log_reduction(task.problem, reduction)
        self._links.append(link := Link(task.best, reduction.view(cutoff, proof), "preprocessor"))
        return link.boards[0]

    def _split(self, best: Board) -> list[Board]:
        # The bounds of parts would rest on several proofs.
        if best.closed or self._is_certified or len(parts := split.split(best.problem, _MOST_PARTS)) < 2:
            return [best]
        self._links.append(link := Link(best, split.view(best.problem, parts), "split"))
        return link.boards

    def _add_engines(self, best: Board, choices: list[Choice], importance: float, parts: int) -> None:
        task = self._task
        log.info("plan for %d variables and %d constraints:", best.problem.variables, best.problem.constraints)
        for choice in choices:
            log.info("  %-16s %3.0f%%  %s", choice.method, 100 * choice.share, choice.reason)
        for choice in choices:
            size = self._copies(choice, best.problem, max(task.threads // parts, 1))
            team = Team(size if METHODS[choice.method].in_teams else 1)
            for member in range(size):
                seed = (task.seed + 7919 * len(self._steering)) % 2**32
                own = Task(choice.method, best, alone=False, seed=seed, memory_limit=task.memory_limit)
                own.team, own.member = team, member % team.size
                runner = Runner(
                    own, METHODS[own.name].run(own), delay=choice.delay * parts + (_COPIES_LATER if member else 0)
                )
                if is_needed_for_an_answer(choice, best):
                    runner.delay = min(runner.delay, _LONGEST_WAIT_FOR_AN_ANSWER * task.work_left)
                if own.member == 0:
                    steering = Steering(runner, choice, importance, _loading_work(choice, best.problem))
                steering.add(runner)
                self._steering[runner] = steering
                self._scheduler.add(runner)

    def _copies(self, choice: Choice, problem: Problem, threads: int) -> int:
        """Provers that can work in teams get a member for each thread, and anytime engines copies with other seeds."""
        if METHODS[choice.method].family == "anytime":
            return (threads + 1) // 2
        if not METHODS[choice.method].in_teams or self._scheduler.is_in_lockstep or self._is_certified:
            return 1
        return max(1, min(threads, _MOST_LITERALS_IN_A_TEAM // max(problem.size, 1)))

    def _can_load(self, choice: Choice, best: Board) -> bool:
        if is_needed_for_an_answer(choice, best):
            return True
        return _loading_work(choice, best.problem) <= min(1.0, choice.share * self._task.threads) * self._task.work_left

    def _after_turn(self, runner: Runner) -> None:
        self._exchange()
        if self._best.cutoff < self._hardening_cutoff:
            self.outdated = True
            self._scheduler.dismiss()

    def _after_round(self) -> None:
        for steering in dict.fromkeys(self._steering.values()):
            steering.steer()
        spent: defaultdict[str, float] = defaultdict(float)
        for runner in self._steering:
            if runner.used:
                spent[f"{runner.task.name} seconds"] += runner.seconds
                spent[f"{runner.task.name} work"] += runner.used
        for name, amount in spent.items():
            self._task.report.statistics[name] = round(self._earlier.get(name, 0) + amount, 3)

    def _exchange(self) -> None:
        for link in reversed(self._links):
            link.lift()
        for link in self._links:
            link.lower()


def _loading_work(choice: Choice, problem: Problem) -> float:
    return METHODS[choice.method].loading * problem.size


def _log_reduction(problem: Problem, reduction: Reduction) -> None:
    left = reduction.problem
    counts = left.variables, problem.variables, left.constraints, problem.constraints
    log.info("preprocessing left %d of %d variables and %d of %d constraints", *counts)
    for technique, removed in reduction.removed.items():
        log.info("  %s removed %d variables, %d constraints and %d literals", technique, *removed)


def _hardening_cutoff(best: Board) -> int:
    """The cutoff below which enough soft clauses become hard for a new stage, or 0 if there is none."""
    cnf = best.problem.cnf
    weights, count = cnf.weights[~cnf.hard], math.ceil(_HARDENED_SHARE * len(cnf))
    if not 0 < count < len(weights):
        return 0
    weight = int(np.partition(weights, -count)[-count])
    return weight if int(weights.min()) < weight <= best.cutoff else 0
