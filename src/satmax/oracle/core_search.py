"""Core-guided search: raises the bound core by core until a model meets it."""

from collections.abc import Callable, Generator

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.base.budget import Budget
from satmax.contract.task import Turns
from satmax.oracle._sat import Oracle
from satmax.oracle.loading import decide
from satmax.oracle.objective import Objective

_PROBING_WORK = 10**7
# A stratum holds the weights down to this part of its heaviest.
_STRATUM_RATIO = 8
# A call that takes this many conflicts is set aside, if counters or lighter selectors could offer an easier core.
_STALLING_CONFLICTS = 3000
_EXHAUSTING_CONFLICTS = 2000
_MINIMISING_CONFLICTS = 300
# Minimising may take this share of all other work, and a little more for each core.
_MINIMISING_SHARE = 0.5
_MINIMISING_WORK_PER_CORE = 20_000
_MINIMISING_WORK_AT_FIRST = 10**6
_LONGEST_MINIMISING_WORK = 1.0


class CoreSearch:
    """Between runs, the oracle may gain clauses and `objective` selectors, unless a run had a cutoff."""

    def __init__(self, oracle: Oracle, turn: Callable[[], Budget], on_model: Callable[[Assignment], object]) -> None:
        self.oracle = oracle
        self.objective = Objective(oracle)
        self.cores = 0
        self._turn, self._on_model = turn, on_model
        self._minimising_work = 0
        self._stalls = 0
        self._refuted = False

    def proved(self, infeasible: int) -> int:
        """The bound that holds for every assignment. `infeasible` stands for a refutation of the hard clauses."""
        return int(min(infeasible if self._refuted else self.objective.bound, self.objective.valid_below))

    def merge_exclusive_selectors(self, budget: Budget) -> None:
        """Finds at-most-one groups among the selectors, each of which stands for many cores."""
        selectors = self.objective.selectors()
        for group in self.oracle.exclusive_groups(selectors, budget, _PROBING_WORK):
            self.objective.pay_for_group(selectors[group].tolist())

    def run(self, cutoff: Callable[[], int] | None = None) -> Generator[None, None, bool]:
        """True when the last model costs `objective.bound`. False when there is no model, or none below the cutoff.

        The objective is consistent at every yield, so the generator may be closed there.
        """
        objective = self.objective
        level = self._next_level(None)
        while True:
            if cutoff is not None:
                objective.harden(cutoff())
            selectors, satisfiable = objective.selectors(level), None
            while True:
                if self._turn().expired():
                    yield
                if cutoff is not None and objective.bound >= cutoff():
                    return False
                if not (cores := self.oracle.harvest_cores(selectors, self._turn())):
                    if (satisfiable := (yield from self._decide(selectors))) is not False:
                        break
                    cores = [self.oracle.core()]
                if (spent := (yield from self._pay(cores, level))) is None:
                    return False
                selectors = selectors[~np.isin(selectors, spent)]
            if satisfiable:
                self._on_model(self.oracle.model())
            if objective.relax():
                yield from self._count_failures()
            elif len(selectors) < len(objective.weights):
                level = self._next_level(level)
            elif satisfiable:
                return True

    def _pay(self, cores: list[list[int]], level: int) -> Generator[None, None, list[int] | None]:
        """Pays for disjoint cores, and returns the selectors that fell below the level. None if a core is empty."""
        spent: list[int] = []
        for core in cores:
            if not (core := self._minimised(core)):
                self._refuted = True
                return None
            self.objective.pay(core)
            self.cores += 1
            spent += (selector for selector in core if self.objective.weights.get(selector, 0) < level)
            if self._turn().expired():
                yield
        return spent

    def _decide(self, selectors: Literals) -> Generator[None, None, bool | None]:
        """Easy calls decide by recency. While calls stall, the stable mode takes every other turn, for longer."""
        stable = self._stalls % 2 == 1
        self.oracle.order_by_activity(stable)
        conflicts = _STALLING_CONFLICTS * (self._stalls + 1 if stable else 1)
        satisfiable = yield from decide(self.oracle, selectors, self._turn, conflicts)
        self._stalls = self._stalls + 1 if satisfiable is None else 0
        self.oracle.order_by_activity(False)
        return satisfiable

    def _next_level(self, level: int | None) -> int:
        """The least weight of the next stratum (Ansotegui and others 2012)."""
        lighter = (weight for weight in set(self.objective.weights.values()) if level is None or weight < level)
        return max(lighter, default=0) // _STRATUM_RATIO + 1

    def _minimised(self, core: list[int]) -> list[int]:
        """Shrinks a core, dropping light selectors first."""
        if len(core) < 2:
            return core
        before = self.oracle.work
        earned = _MINIMISING_SHARE * (before - self._minimising_work) + _MINIMISING_WORK_PER_CORE * self.cores
        allowed = int(earned) + _MINIMISING_WORK_AT_FIRST - self._minimising_work
        core.sort(key=self.objective.weights.__getitem__, reverse=True)
        budget = self._turn().lasting(_LONGEST_MINIMISING_WORK)
        core = self.oracle.minimise_core(core, budget, _MINIMISING_CONFLICTS, allowed)
        self._minimising_work += self.oracle.work - before
        return core

    def _count_failures(self) -> Turns:
        """Turns the due terms into selectors. A new counter is exhausted first: raised while it alone is refuted."""
        objective = self.objective
        while objective.due:
            term = objective.due[-1]
            refuted = False
            if term.fresh and (selector := objective.at_most(term)) is not None:
                assumption = np.array([selector], np.int32)
                refuted = (yield from decide(self.oracle, assumption, self._turn, _EXHAUSTING_CONFLICTS)) is False
            objective.settle_last(refuted)
            if self._turn().expired():
                yield
