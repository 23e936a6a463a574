"""Core-guided search: raises the bound core by core until a model meets it."""

from collections.abc import Callable, Generator, Iterable

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.base.budget import Budget
from satmax.base.parameters import CORES
from satmax.kernels._sat import Oracle
from satmax.oracle.loading import decide
from satmax.oracle.minimiser import Minimiser
from satmax.oracle.objective import Objective
from satmax.search.proof import Claim
from satmax.search.task import Turns


class CoreSearch:
    """Between runs, the oracle may gain clauses and `objective` selectors, unless a run had a cutoff."""

    def __init__(
        self,
        oracle: Oracle,
        turn: Callable[[], Budget],
        on_model: Callable[[Assignment], object],
        objective: Objective | None = None,
    ) -> None:
        self.oracle = oracle
        self.objective = objective or Objective(oracle)
        self.cores = 0
        self._turn, self._on_model = turn, on_model
        self._minimiser = Minimiser(oracle, turn)
        self._stalls, self._usual_conflicts = 0, 0.0
        self._slices = CORES.first_slices
        self._refuted = False

    @property
    def _has_many_selectors(self) -> bool:
        return len(self.objective.weights) >= CORES.many_selectors

    def proved(self, infeasible: int) -> int:
        """The bound that holds for every assignment. `infeasible` stands for a refutation of the hard clauses."""
        return int(min(infeasible if self._refuted else self.objective.bound, self.objective.valid_below))

    def claim(self) -> Claim | None:
        """In a proof, what certifies the bound. The oracle has written its own refutation, if there is one."""
        return None if self.objective.ledger is None else self.objective.ledger.claim()

    def merge_exclusive_selectors(self, budget: Budget) -> None:
        """Finds at-most-one groups among the selectors, each of which stands for many cores."""
        selectors = self.objective.selectors()
        for group in self.oracle.exclusive_groups(selectors, budget, CORES.probing_work):
            self.objective.pay_for_group(selectors[group].tolist())

    def run(
        self, cutoff: Callable[[], int] | None = None, interlude: Callable[[], Iterable[None]] = tuple
    ) -> Generator[None, None, bool]:
        """True when the last model costs `objective.bound`. False when there is no model, or none below the cutoff.

        The objective is consistent at every yield, so the generator may be closed there. `interlude` comes before
        each call of the oracle, and may turn waiting cores and due terms into selectors.
        """
        objective = self.objective
        level = lower = self._next_level(None)
        # One call on so large a formula may take longer than all the cores that sweeps find, in any stratum.
        while self._has_many_selectors and min(objective.weights.values(), default=lower) < lower:
            if not (yield from self._sweep(lower)):
                return False
            lower = self._next_level(lower)
        while True:
            if cutoff is not None:
                objective.harden(cutoff())
            if self._has_many_selectors and not (yield from self._sweep(level)):
                return False
            selectors, satisfiable = objective.selectors(level), None
            while True:
                if self._turn().expired():
                    yield
                if cutoff is not None and objective.bound >= cutoff():
                    return False
                if not (cores := self.oracle.harvest_cores(selectors, self._turn())):
                    yield from interlude()
                    if (satisfiable := (yield from self._decide_slice_first(selectors))) is not False:
                        break
                    cores = [self._last_core()]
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

    def _sweep(self, level: int) -> Generator[None, None, bool]:
        """Takes the cores that lie among neighbouring variables, many in a pass. False if a core is empty."""
        while True:
            base, selectors = self.objective.selectors(CORES.stratum_ratio * level), self.objective.selectors(level)
            others, before = selectors[len(base) :][np.argsort(np.abs(selectors[len(base) :]))], self.cores
            cores = self.oracle.sweep_cores(base, others, self._turn().lasting(CORES.longest_step_work))
            if len(cores) >= CORES.fewest_swept and (yield from self._pay(cores, level)) is None:
                return False
            if self.cores - before < CORES.fewest_swept:
                return True

    def _pay(self, cores: list[list[int]], level: int) -> Generator[None, None, list[int] | None]:
        """Pays for the cores whose selectors all still have weight, and returns those that fell below the level.

        None if a core is empty.
        """
        spent: list[int] = []
        is_few = len(cores) * self.oracle.variables <= CORES.most_assignments
        for core in cores:
            if not all(map(self.objective.weights.__contains__, core)):
                continue
            if not (core := self._minimised(core) if is_few else core):
                self._refuted = True
                return None
            self.objective.pay(core)
            self.cores += 1
            spent += (selector for selector in core if self.objective.weights.get(selector, 0) < level)
            if self._turn().expired():
                yield
        return spent

    def _decide_slice_first(self, selectors: Literals) -> Generator[None, None, bool | None]:
        """Where cores are hard to find among many selectors, a slice of them may hold one, and propagates faster.

        A slice without a core doubles their width, so only a few calls are ever wasted.
        """
        if self._slices > 1 and self._has_many_selectors and self._usual_conflicts > CORES.hard_call:
            if (
                yield from self.decide_among(np.array_split(selectors, self._slices)[self.cores % self._slices])
            ) is False:
                return False
            self._slices //= 2
        return (yield from self.decide_among(selectors))

    def decide_among(self, selectors: Literals) -> Generator[None, None, bool | None]:
        """While calls stall, each gets longer."""
        oracle, before = self.oracle, self.oracle.conflicts
        oracle.order_by_activity(self._usual_conflicts > CORES.hard_call and not self._has_many_selectors)
        conflicts = max(CORES.stalling_conflicts, len(selectors)) * (self._stalls + 1)
        satisfiable = yield from self._call(selectors, conflicts)
        self._usual_conflicts += (oracle.conflicts - before - self._usual_conflicts) / 8
        self._stalls = self._stalls + 1 if satisfiable is None else 0
        return satisfiable

    def _call(self, selectors: Literals, conflicts: int) -> Generator[None, None, bool | None]:
        return decide(self.oracle, selectors, self._turn, conflicts)

    def _last_core(self) -> list[int]:
        return self.oracle.core()

    def _next_level(self, level: int | None) -> int:
        """The least weight of the next stratum (Ansotegui and others 2012)."""
        lighter = (weight for weight in set(self.objective.weights.values()) if level is None or weight < level)
        ratio = CORES.narrow_stratum_ratio if self._has_many_selectors else CORES.stratum_ratio
        return max(lighter, default=0) // ratio + 1

    def _minimised(self, core: list[int]) -> list[int]:
        """Shrinks a core, dropping light selectors first."""
        core.sort(key=self.objective.weights.__getitem__, reverse=True)
        return self._minimiser.shrunk(core, self.cores, self._has_many_selectors)

    def _count_failures(self) -> Turns:
        """Turns the due terms into selectors. A new counter is exhausted first: raised while it alone is refuted."""
        objective = self.objective
        is_few = len(objective.due) * self.oracle.variables <= CORES.most_assignments
        while objective.due:
            term = objective.due[-1]
            refuted = False
            if is_few and term.fresh and (selector := objective.at_most(term)) is not None:
                assumption = np.array([selector], np.int32)
                refuted = (yield from decide(self.oracle, assumption, self._turn, CORES.exhausting_conflicts)) is False
            objective.settle_last(refuted)
            if self._turn().expired():
                yield
