"""SAT calls that stay near a model: decisions take its values, and try to satisfy every selector (Nadel 2019)."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from satmax.base.arrays import Assignment, Floats, Literals, Mask, literals_of
from satmax.base.parameters import LNS
from satmax.base.work import spend
from satmax.oracle.loading import NO_LITERALS, Loaded, decide
from satmax.search.task import Task, Turns


class GuidedSearch:
    """Holds the current model, which moves to any other that costs no more. Its costs are floats, as a guide only."""

    def __init__(self, task: Task, loaded: Loaded, random: np.random.Generator) -> None:
        self.oracle = loaded.oracle
        self.model: Assignment = np.zeros(0, np.bool_)
        self.cost = self._walk_began_at = math.inf
        self._walker = self.model
        self._task, self._random = task, random
        self._selectors, selector_of = np.unique(loaded.selectors, return_inverse=True)
        self._weights: Floats = np.bincount(selector_of, loaded.weights.astype(np.float64)).astype(np.float64)
        self._places, self._signs = np.abs(self._selectors) - 1, self._selectors > 0

    @property
    def assignment(self) -> Assignment:
        return self.model[: self._task.cnf.variables]

    def start(self, guide: Assignment) -> Generator[None, None, bool]:
        """Finds a first model, beginning from any assignment. False if there is none."""
        oracle, conflicts = self.oracle, LNS.first_conflicts
        oracle.set_phases(guide, self._selectors, False)
        for attempt in itertools.count(1):
            if (found := (yield from decide(oracle, NO_LITERALS, lambda: self._task.turn, conflicts))) is not None:
                break
            if (known := self._task.best.assignment) is not None:
                oracle.set_phases(known, NO_LITERALS, False)
            elif attempt == 1:
                # Selectors only make the hard clauses harder, and most encodings are mostly false.
                oracle.set_phases(np.zeros_like(guide), -self._selectors, False)
            # Most of the effort goes to the stable mode, which suits satisfiable formulas.
            oracle.order_by_activity(stable := attempt % 2 == 1)
            conflicts = conflicts * 10 if stable else conflicts // 5
        self.oracle.order_by_activity(False)
        if found:
            self._consider(self.oracle.model())
        return bool(found)

    def adopt(self, assignment: Assignment) -> Turns:
        """Moves to a feasible assignment that was found elsewhere, unless it costs more."""
        yield from self._near(assignment, literals_of(assignment))

    def open_failures(self) -> Literals:
        """The selectors that fail in the current model, and that the oracle's last assumptions leave open."""
        is_open: Mask = self.oracle.values()[self._places] == 0
        return self._selectors[self._failed(self.model) & is_open]

    def polosat(self) -> Turns:
        """Forces one failed selector at a time and lets the oracle repair the rest (Nadel 2020)."""
        for _ in range(LNS.calls_per_move):
            yield from self._force_a_selector(self.model)

    def walk(self) -> Turns:
        """The same steps from a model of its own, which may get worse, as in simulated annealing."""
        if self.cost < self._walk_began_at or self._random.random() < LNS.return_chance:
            self._walker, self._walk_began_at = self.model, self.cost
        for _ in range(LNS.calls_per_move):
            if (found := (yield from self._force_a_selector(self._walker))) is not None:
                failing = self._weights[self._failed(self._walker)]
                loss = self._weights[self._failed(found)].sum() - failing.sum()
                if loss <= LNS.temperature * np.median(failing) * self._random.exponential():
                    self._walker = found

    def descend(self) -> Turns:
        """Satisfies selectors from heavy to light, keeping each one before (Mrs Beaver: Nadel 2018)."""
        order = np.argsort(-self._noisy_weights())
        self.oracle.prefer(self._selectors[order[::-1]])
        model, kept, done = self.model, np.ones(len(order), np.bool_), 0
        for _ in range(LNS.calls_per_move):
            if not len(failed := np.flatnonzero(self._failed(model)[order[done:]])):
                return
            done += failed[0] + 1
            found = yield from self._near(model, self._selectors[order[:done][kept[:done]]])
            kept[done - 1] = found is not None
            model = model if found is None else found

    def _force_a_selector(self, model: Assignment) -> Generator[None, None, Assignment | None]:
        """The selectors that hold are decided first, heavy before light, so the repair gives up light ones."""
        failed = self._failed(model)
        if not len(candidates := np.flatnonzero(failed)):
            return None
        selector = candidates[np.argmin(self._random.exponential(self._weights[candidates] ** -0.5))]
        order = np.argsort(self._noisy_weights())
        self.oracle.prefer(self._selectors[order[~failed[order]]])
        return (yield from self._near(model, self._selectors[selector : selector + 1]))

    def _near(self, model: Assignment, assumptions: Literals) -> Generator[None, None, Assignment | None]:
        spend(90_000 + 50 * len(self._selectors) + 3 * len(model))
        self.oracle.set_phases(model, self._selectors, True)
        conflicts = LNS.conflicts_per_call[self._random.integers(len(LNS.conflicts_per_call))]
        satisfiable = yield from decide(self.oracle, assumptions, lambda: self._task.turn, conflicts)
        found = self.oracle.model() if satisfiable else None
        if found is not None:
            self._consider(found)
        if self._task.turn.expired():
            yield
        return found

    def _consider(self, model: Assignment) -> None:
        cost = float(self._weights[self._failed(model)].sum())
        if cost < self.cost:
            self._task.offer(model[: self._task.cnf.variables])
        if cost <= self.cost:
            self.model, self.cost = model, cost

    def _failed(self, model: Assignment) -> Mask:
        failed: Mask = model[self._places] != self._signs
        return failed

    def _noisy_weights(self) -> Floats:
        return self._weights * self._random.uniform(*LNS.weight_noise, len(self._weights))
