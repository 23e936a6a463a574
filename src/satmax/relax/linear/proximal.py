"""The programs of `program.py` by the proximal point method (Rockafellar 1976), which needs no basis.

Each round adds `|x - centre|^2 / (2 step)` to the objective, improves the duals one row at a time as in Hildreth's
method, and moves the centre to the result. A round is a few passes over the rows, and any point and duals are a warm
start. It gets within a percent far sooner than the simplex method on large programs, and to the last digit far later.
"""

import copy
from typing import Self

import numpy as np

from satmax.base.arrays import Floats, Mask
from satmax.base.budget import Budget
from satmax.kernels._proximal import ascend
from satmax.relax.linear.program import Certificate, Inequalities, certify
from satmax.search.witness import require

_SWEEPS_PER_ROUND = 2
_OVERRELAXATION = 1.3


class ProximalProgram:
    """Its arrays are replaced, never changed, so that copies can share them."""

    def __init__(self, costs: Floats, rows: Inequalities, witness: Mask | None = None) -> None:
        """`witness` is a point that every row must keep (witness.py)."""
        self.costs, self.rows, self.witness = costs, rows, witness
        self.low, self.high = np.zeros(len(costs), np.bool_), np.ones(len(costs), np.bool_)
        self.point: Floats = np.where(costs < 0, 1.0, 0.0)
        self.duals: Floats = np.zeros(len(rows.lower))

    def copy(self) -> Self:
        return copy.copy(self)

    def improve(self, rounds: int, step: float | Floats, budget: Budget) -> int:
        """Makes up to `rounds` rounds, and says how many. In each, a column moves by `step` times its reduced cost."""
        point, duals = np.clip(self.point, self.low, self.high), self.duals.copy()
        steps = step * (self.low != self.high)
        done = ascend(self.rows, self.costs, steps, point, duals, rounds, _SWEEPS_PER_ROUND, _OVERRELAXATION, budget)
        self.point, self.duals = point, duals
        return done

    def certificate(self) -> Certificate:
        certificate = certify(self.costs, self.rows, self.duals, self.low, self.high)
        if (cost := self.witness_cost()) is not None:
            require(certificate.bound <= cost, "the bound from the duals")
        return certificate

    def fix(self, certificate: Certificate, limit: int) -> tuple[Mask, Mask]:
        """Narrows the box to the points that may cost `limit` at most. Returns the columns made 0, and those made 1."""
        zeros, ones = certificate.fixed(limit)
        cost = self.witness_cost()
        self.low, self.high = self.low | ones, self.high & ~zeros
        if cost is not None and cost <= limit:
            require(self.witness_cost() is not None, "a fixing by reduced costs")
        return zeros, ones

    def witness_cost(self) -> int | None:
        """None unless there is a witness in the box. The costs must be whole."""
        if self.witness is None or (self.low > self.witness).any() or (self.high < self.witness).any():
            return None
        return sum(map(int, self.costs[self.witness]))

    def check_cuts(self, rows: Inequalities) -> None:
        if self.witness is not None:
            require(rows.hold(self.witness), "a cutting plane")

    def add(self, rows: Inequalities) -> None:
        self.check_cuts(rows)
        self.rows, self.duals = self.rows.join(rows), np.concatenate([self.duals, np.zeros(len(rows.lower))])

    def drop(self, rows: Mask) -> None:
        self.rows, self.duals = self.rows.select(~rows), self.duals[~rows]
