"""The `auto` method: a first answer, the preprocessor, then the engines of the plan on each independent part."""

import math
from collections import defaultdict

import numpy as np

from satmax.base import log
from satmax.base.budget import Budget
from satmax.base.errors import RewriteError
from satmax.base.parameters import AUTO
from satmax.engines.enumeration import settle_if_tiny
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import Choice, certified, is_needed_for_an_answer, plan, plan_for_input
from satmax.portfolio.routes import PARITY_RECOVERY, REWRITINGS, view_from
from satmax.portfolio.steering import Steering
from satmax.problem.globals import Globals
from satmax.problem.parities import Parities
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.problem.tables import Tables
from satmax.relax.rounding.first_assignment import first_assignment
from satmax.search.board import Board
from satmax.search.engine import engine
from satmax.search.scheduler import Runner, Scheduler
from satmax.search.task import Task, Turns
from satmax.search.team import Team
from satmax.search.view import Link


@engine(Rows, Globals, Tables, Parities, certifies=True)
def run(task: Task) -> Turns:
    task.best.offer(first_assignment(task.cnf, task.limit), "johnson")
    for value in (False, True) if task.best.assignment is None else ():
        task.best.offer(np.full(task.cnf.variables, value), f"all {value}".lower())
    preprocessing = min(AUTO.preprocessing_share * task.work_left, AUTO.longest_preprocessing)
    for number in range(1, AUTO.most_stages + 1):
        if task.best.closed or task.limit.expired():
            return
        stage = _Stage(task, preprocessing / 2 ** (number - 1), last=number == AUTO.most_stages)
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
        try:
            # `encoded` must not get its parities back, and rewrites the clauses of tables for itself.
            if task.name != "encoded" and AUTO.recovery_work_per_literal * task.problem.size < preprocessing:
                parts = self._rewritten(parts, "parities", PARITY_RECOVERY, task.limit)
            needed = AUTO.preprocessing_work_per_literal * self._best.problem.size
            if needed < preprocessing and not task.problem.tables.size:
                budget = task.limit.within(preprocessing)
                for name, module in REWRITINGS.items():
                    parts = self._rewritten(parts, name, module, budget)
                if not last and needed < preprocessing / 2 and not self._best.problem.blocks:
                    self._hardening_cutoff = _hardening_cutoff(self._best)
        except RewriteError as failure:  # Nothing has been lifted yet.
            task.report.notes.append(f"{failure}, which is a fault in satmax; the solve went on without it")
        parts = [part for part in parts if not part.closed and not (settle_if_tiny(part) and part.closed)]
        sizes = [math.sqrt(part.problem.size) for part in parts]
        for part, size in zip(parts, sizes, strict=True):
            planned = certified(plan(part.problem), part.problem) if self._is_certified else plan(part.problem)
            choices = [choice for choice in planned if self._can_load(choice, part)]
            if task.name == "symmetric" and not task.alone:  # The others find answers better without its clauses.
                choices = [choice for choice in choices if METHODS[choice.method].family != "anytime"]
            self._add_engines(part, choices, size / sum(sizes), len(parts))
        planned = plan_for_input(task.problem, task.best.cutoff, task.name) if parts else []
        if choices := [each for each in planned if not self._is_certified or each.method == "symmetric"]:
            self._add_engines(task.best, choices, 1.0, 1)

    def run(self) -> Turns:
        self._exchange()
        yield from self._scheduler.run(self._task, self._after_turn, self._after_round)

    def _rewritten(self, parts: list[Board], name: str, module: str, budget: Budget) -> list[Board]:
        parts = [part for best in parts for part in self._parts_of(best, name, module, budget)]
        self._best = parts[0] if len(parts) == 1 else self._best
        return parts

    def _parts_of(self, best: Board, name: str, module: str, budget: Budget) -> list[Board]:
        view = None if best.closed else view_from(module, best, budget)
        if view is None or (self._is_certified and view.premises is None):
            return [best]
        self._links.append(link := Link(best, view, name))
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
                    own, METHODS[own.name].run(own), delay=choice.delay * parts + (AUTO.copies_later if member else 0)
                )
                if is_needed_for_an_answer(choice, best):
                    runner.delay = min(runner.delay, AUTO.longest_wait_for_an_answer * task.work_left)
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
        return max(1, min(threads, AUTO.most_literals_in_a_team // max(problem.size, 1)))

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


def _hardening_cutoff(best: Board) -> int:
    """The cutoff below which enough soft clauses become hard for a new stage, or 0 if there is none."""
    cnf = best.problem.cnf
    weights, count = cnf.weights[~cnf.hard], math.ceil(AUTO.hardened_share * len(cnf))
    if not 0 < count < len(weights):
        return 0
    weight = int(np.partition(weights, -count)[-count])
    return weight if int(weights.min()) < weight <= best.cutoff else 0
