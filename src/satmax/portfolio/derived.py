"""Keeps the incumbents of derived formulas in step with the incumbent of the formula they came from.

Each assignment that passes, up or down, must stay feasible and get no dearer. One that does not raises RewriteError.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from satmax.base.arrays import Assignment
from satmax.contract.cnf import Cnf
from satmax.contract.incumbent import Incumbent
from satmax.contract.proof import Proof
from satmax.contract.witness import Witness, require
from satmax.preprocess.components import Part
from satmax.preprocess.simplify import Reduction

_PREPROCESSOR = "the preprocessor"
_SPLIT = "the split into independent parts"


class DerivedForm(Protocol):
    def lift(self) -> None:
        """Passes what was found on the derived formulas to the parent."""

    def lower(self) -> None:
        """Passes the parent's news down."""


class Reduced:
    """A simplified formula. It may leave out assignments that are no cheaper than `cutoff`."""

    def __init__(self, parent: Incumbent, reduction: Reduction, cutoff: int, premises: Proof | None = None) -> None:
        witness = None
        if parent.witness is not None and parent.witness.cost < cutoff:
            image, at_most = reduction.project(parent.witness.assignment), parent.witness.cost - reduction.offset
            witness = _carried(reduction.cnf, image, at_most, _PREPROCESSOR)
        self.best = Incumbent(reduction.cnf, witness=witness, premises=premises)
        self._parent, self._reduction, self._cutoff = parent, reduction, cutoff
        self._lifted: Assignment | None = None
        self._lowered: Assignment | None = None
        self.lower()
        if reduction.infeasible:
            self.best.prove(reduction.cnf.total + 1, "preprocessor", self.best.claim)

    def lift(self) -> None:
        parent, best, offset = self._parent, self.best, self._reduction.offset
        with best.lock:
            assignment, cost, bound, claim = best.assignment, best.cost, best.bound, best.claim
        if assignment is not None and cost is not None and assignment is not self._lifted:
            before = parent.assignment
            parent.admit(self._reduction.restore(assignment), best.finder, cost + offset, _PREPROCESSOR)
            if parent.assignment is not before:
                self._lowered = parent.assignment
            self._lifted = assignment
        bound = self._cutoff if bound > best.cnf.total else min(bound + offset, self._cutoff)
        parent.prove(bound, best.prover or "preprocessor", claim)

    def lower(self) -> None:
        parent, best, offset = self._parent, self.best, self._reduction.offset
        with parent.lock:
            assignment, cost, cutoff, bound = parent.assignment, parent.cost, parent.cutoff, parent.bound
            claim = parent.claim
        if assignment is not None and cost is not None and assignment is not self._lowered:
            self._lowered = assignment
            if cost < self._cutoff:
                best.admit(self._reduction.project(assignment), parent.finder, cost - offset, _PREPROCESSOR)
            else:
                best.offer(self._reduction.project(assignment), parent.finder)
        best.lower_cutoff(cutoff - offset)
        best.prove(bound - offset, parent.prover, claim)


class Split:
    """Parts that share no variable. Costs and bounds add up."""

    def __init__(self, parent: Incumbent, parts: Sequence[Part]) -> None:
        self.bests = [Incumbent(part.cnf) for part in parts]
        if parent.witness is not None:
            whole, left = parent.witness
            for part, best in zip(parts, self.bests, strict=True):
                best.witness = _carried(part.cnf, whole[part.variables], left, _SPLIT)
                left -= best.witness.cost
        self._parent, self._parts = parent, parts
        self._lowered: Assignment | None = None
        self._costs: list[int | None] = [None] * len(parts)
        self._bounds = [0] * len(parts)
        self.lower()

    def lift(self) -> None:
        parent, bests = self._parent, self.bests
        costs, bounds = [best.cost for best in bests], [best.bound for best in bests]
        if costs != self._costs and None not in costs:
            whole, before = np.zeros(parent.cnf.variables, np.bool_), parent.assignment
            for part, best in zip(self._parts, bests, strict=True):
                whole[part.variables] = best.assignment
            parent.admit(whole, _first_changed(bests, costs, self._costs).finder, sum(filter(None, costs)), _SPLIT)
            if parent.assignment is not before:
                self._lowered = parent.assignment
        if bounds != self._bounds:
            infeasible = any(bound > best.cnf.total for best, bound in zip(bests, bounds, strict=True))
            bound = parent.cnf.total + 1 if infeasible else sum(bounds)
            parent.prove(bound, _first_changed(bests, bounds, self._bounds).prover)
        self._costs, self._bounds = costs, bounds

    def lower(self) -> None:
        with self._parent.lock:
            assignment, left = self._parent.assignment, self._parent.cost
        if assignment is not None and left is not None and assignment is not self._lowered:
            self._lowered = assignment
            for part, best in zip(self._parts, self.bests, strict=True):
                left -= best.admit(assignment[part.variables], self._parent.finder, left, _SPLIT)


def _carried(cnf: Cnf, image: Assignment, at_most: int, step: str) -> Witness:
    cost = cnf.cost(image)
    require(cost is not None and cost <= at_most, step)
    return Witness(image, cost or 0)


def _first_changed(bests: list[Incumbent], now: Sequence[int | None], before: Sequence[int | None]) -> Incumbent:
    return next(best for best, new, old in zip(bests, now, before, strict=True) if new != old)
