"""The cost as cores rewrite it (OLL: Andres and others 2012; Morgado, Dodaro and Marques-Silva 2014)."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.base.work import spend
from satmax.kernels._sat import Oracle
from satmax.oracle.ledger import Ledger
from satmax.oracle.loading import add_units
from satmax.oracle.totalizer import Counter, Totalizers
from satmax.search.witness import require

_WEIGHT_BITS = 61


class Term(NamedTuple):
    """`weight` for each true input of `counter` beyond the first `free`."""

    counter: Counter
    free: int
    weight: int
    fresh: bool = False  # No selector has been made of this counter yet.


class Objective:
    """Every feasible assignment extends to a model that costs at least `bound` plus the weight of its false selectors.

    A model with every selector true costs exactly `bound`, once no core waits and no term is due. After `hold_below`,
    the first holds only for the assignments that are cheaper than `valid_below`.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.bound = 0
        self.valid_below: float = math.inf
        self.weights: dict[int, int] = {}  # By selector: a literal that costs this much when it is false.
        self.due: list[Term] = []  # Not yet selectors.
        self._waiting: list[tuple[list[int], int]] = []  # Cores, each with the weight that it took.
        self._oracle = oracle
        self._totalizers = Totalizers(oracle)
        self.ledger = None if oracle.proof is None else Ledger(oracle.proof)
        self._successors: dict[int, list[Term]] = {}  # The terms that fall due when a selector fails.

    def add(self, selectors: Iterable[int], weights: Iterable[int]) -> None:
        held, known = self.weights, len(self.weights)
        for selector, weight in zip(selectors, weights, strict=True):
            held[selector] = held.get(selector, 0) + weight
        spend(250 * (len(held) - known))

    def branch(self, oracle: Oracle) -> "Objective":
        """A copy whose cores go to `oracle`, a view of this one's. Counters restrict nothing, so the two share them."""
        twin = Objective(oracle)
        twin.bound, twin.weights, twin.due, twin._waiting = (
            self.bound,
            dict(self.weights),
            self.due[:],
            self._waiting[:],
        )
        twin._totalizers = self._totalizers
        twin._successors = {selector: terms[:] for selector, terms in self._successors.items()}
        return twin

    def selectors(self, least: int = 1) -> Literals:
        """The selectors that weigh at least this much: the heaviest first, and among equals the newest."""
        spend(40_000 + 250 * len(self.weights))
        chosen = [selector for selector, weight in reversed(self.weights.items()) if weight >= least]
        return np.array(sorted(chosen, key=self.weights.__getitem__, reverse=True), np.int32)

    def pay(self, core: list[int]) -> None:
        """Raises the bound by the core's least weight. The counter waits, so that more disjoint cores can come first.

        This is weight-aware core extraction (Berg and Jarvisalo 2017).
        """
        spend(20_000 + 500 * len(core))
        weight = min(self.weights[selector] for selector in core)
        self.bound += weight
        for selector in core:
            self._lighten(selector, weight)
        self._waiting.append((sorted(core, key=abs), weight))
        if self.ledger is not None:
            self.ledger.pay(core, weight)
        self._check("paying for a core")

    def pay_for_group(self, group: list[int]) -> None:
        """Rewrites selectors of which at most one can hold: all but the heaviest are paid for at once."""
        spend(10_000 + 2000 * len(group))
        group = sorted(group, key=self.weights.__getitem__, reverse=True)
        weights = [self.weights[selector] for selector in group]
        self.bound += sum(weights[1:])
        for selector, weight in zip(group, weights, strict=True):
            self._lighten(selector, min(weight, weights[1]))
        # What is left is, for each step down in weight, that step unless one of the heavier selectors holds.
        either, exclusions = group[:1], [] if self.ledger is None else self.ledger.exclude(group)
        for last, (weight, lighter) in enumerate(itertools.pairwise([*weights[1:], 0]), 1):
            either.append(group[last])
            if weight > lighter:
                some = self._oracle.add_variables(1)
                if self._oracle.witness_cost is not None:
                    self._oracle.extend_witness(some, any(map(self._oracle.witness_holds, either)))
                if self.ledger is not None:
                    self.ledger.pay_for_layer(group[: last + 1], exclusions[last], some, either, weight - lighter)
                self._oracle.add_clauses([-some, *either, 0])
                self.weights[some], either = weight - lighter, [some]
        self._check("paying for an at-most-one group")

    def relax(self) -> bool:
        """Gives each waiting core a counter, and says whether any term is due."""
        for core, weight in self._waiting:
            self._oracle.add_clauses([*(-selector for selector in core), 0])
            if len(core) > 1:
                self.due.append(Term(self._totalizers.count([-selector for selector in core]), 1, weight, fresh=True))
            if self.ledger is not None:
                self.ledger.count(self.due[-1].counter if len(core) > 1 else None, weight)
        self._waiting = []
        self._check("the counter of a core")
        return bool(self.due)

    def at_most(self, term: Term) -> int | None:
        """The literal that keeps the term at 0, or None if it always is."""
        return -self._totalizers.more_than(term.counter, term.free) if term.free < term.counter.size else None

    def settle_last(self, refuted: bool = False) -> None:
        """Makes a selector of the last due term or, if the oracle has refuted that selector, pays for it."""
        term = self.due.pop()
        following = Term(term.counter, term.free + 1, term.weight, refuted)
        if refuted:
            self.bound += term.weight
            self.due.append(following)
        elif (selector := self.at_most(term)) is not None:
            self.add([selector], [term.weight])
            self._successors.setdefault(selector, []).append(following)
        if self.ledger is not None and term.free < term.counter.size:
            self.ledger.settle(term.counter, term.free, term.weight, refuted)
        self._check("the next output of a counter")

    def look_behind(self, model: Assignment) -> None:
        """Makes due the terms that the model's false selectors hide."""
        for selector in [selector for selector in self._successors if model[abs(selector) - 1] != (selector > 0)]:
            self.due += self._successors.pop(selector)

    def harden(self, cutoff: int) -> None:
        """Makes hard every selector that must hold in an assignment cheaper than `cutoff`."""
        room = cutoff - self.bound
        sure = [selector for selector, weight in self.weights.items() if weight >= room]
        for selector in sure:
            del self.weights[selector]
        if self.ledger is not None and sure:
            self.ledger.harden(sure, cutoff)
        self.confine(sure, cutoff, "hardening")

    def hold_below(self, cutoff: int) -> None:
        """What the oracle is told from now on need hold only in the assignments cheaper than this."""
        self.valid_below = min(self.valid_below, cutoff)
        self._oracle.expect_below(cutoff)

    def limit_below(self, cutoff: int, guard: int = 0, step: int = 0) -> Literals:
        """Has the oracle keep the cost below the cutoff, and `step` lower while `guard` holds. Returns the selectors.

        A model may still cost more, by the terms that its false selectors hide and by the rounding of huge weights.
        """
        spend(50_000 + 250 * len(self.weights))
        self.relax()
        while self.due:
            self.settle_last()
        selectors = np.array([*self.weights, *[-guard] * (guard != 0)], np.int32)
        weights = [*self.weights.values(), step][: len(selectors)]
        # Rounding both sides down keeps every model that the exact limit allows.
        shift = max(0, max(sum(weights), cutoff).bit_length() - _WEIGHT_BITS)
        allowance = max(-1, (cutoff - 1 - self.bound) >> shift)
        self.hold_below(cutoff)
        rounded = np.array([weight >> shift for weight in weights], np.int64)
        ids = [] if self.ledger is None else self.ledger.limits(cutoff, guard, step)
        self._oracle.limit_cost(selectors, rounded, allowance, ids)
        return selectors

    def confine(self, literals: list[int], cutoff: int, step: str) -> None:
        """Adds as facts literals that are true in every assignment cheaper than `cutoff`."""
        if literals:
            self.hold_below(cutoff)
            if self._oracle.witness_cost is not None:
                require(all(map(self._oracle.witness_holds, literals)), step)
            add_units(self._oracle, literals)

    def _check(self, step: str) -> None:
        """The witness costs exactly what the rewritten objective says, with all that is not yet a selector."""
        if (cost := self._oracle.witness_cost) is None:
            return
        holds, terms = self._oracle.witness_holds, itertools.chain(self.due, *self._successors.values())
        failed = sum(weight for selector, weight in self.weights.items() if not holds(selector))
        waiting = sum(weight * (sum(not holds(selector) for selector in core) - 1) for core, weight in self._waiting)
        counted = sum(term.weight * max(0, self._totalizers.witnessed(term.counter) - term.free) for term in terms)
        require(self.bound + failed + waiting + counted == cost, step)

    def _lighten(self, selector: int, weight: int) -> None:
        self.weights[selector] -= weight
        if not self.weights[selector]:
            del self.weights[selector]
        self.due += self._successors.pop(selector, ())
