"""The best assignment and the best bound so far, which engines share, and the checks that guard the bound."""

import math
import threading
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.errors import ContradictionError, RewriteError
from satmax.contract.cnf import Cnf
from satmax.contract.proof import Claim, Proof
from satmax.contract.witness import Witness, require


class Rewrite(NamedTuple):
    """Another form of a formula. Its bounds hold only if no assignment becomes dearer or infeasible on the way there.

    `price` gives what a feasible assignment costs in that form, or None if it is ruled out. Any thread may call it.
    """

    name: str
    price: Callable[[Assignment], int | None]
    cutoff: float = math.inf  # The form may leave out the assignments that cost this much.

    def keeps(self, assignment: Assignment, cost: int) -> bool:
        return cost >= self.cutoff or ((price := self.price(assignment)) is not None and price <= cost)


@dataclass
class _Reliance:
    engine: str
    rewrite: Rewrite
    checked: Assignment | None  # The last assignment that it was seen to keep.


class Incumbent:
    """Safe to use from several threads. An assignment counts only after it was evaluated here.

    `cutoff` is the cost to beat: that of `assignment`, a lower one known from elsewhere, or at first one more
    than all soft weight. The search is over when `bound` reaches it. With no cost known at all, that means
    the hard clauses cannot be satisfied.

    In a certified run it has `premises`, and a bound then counts only with its claim (proof.py).
    """

    def __init__(
        self,
        cnf: Cnf,
        on_change: Callable[[str], None] | None = None,
        cutoff: int | None = None,
        witness: Witness | None = None,
        premises: Proof | None = None,
    ) -> None:
        self.cnf = cnf
        self.witness = witness  # Only tests give one.
        self.assignment: Assignment | None = None
        self.cost: int | None = None
        self.bound = 0
        self.premises, self.claim = premises, None if premises is None else premises.claim()
        self.finder = self.prover = ""  # The engines behind the assignment and the bound.
        self.cutoff = cnf.total + 1 if cutoff is None else min(cutoff, cnf.total + 1)
        # Literals that are true in every feasible assignment cheaper than the cutoff. The list only grows.
        self.fixed: list[int] = []
        # Held while `on_change` hears of an improvement, with the name of the engine that made it.
        self.lock = threading.RLock()
        self._on_change = on_change
        self._contributors: set[str] = set()  # The engines that raised the bound or fixed a literal.
        self._reliances: list[_Reliance] = []

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, assignment: Assignment, engine: str) -> bool:
        """Keeps a copy if the assignment is feasible and cheaper than the one held, and says whether it was."""
        values = np.array(assignment, np.bool_)
        cost = self.cnf.cost(values)
        return cost is not None and self._keep(values, cost, engine)

    def admit(self, image: Assignment, engine: str, at_most: int, rewrite: str) -> int:
        """Offers what a rewrite made of a feasible assignment that cost `at_most`, and returns its cost here."""
        values = np.array(image, np.bool_)
        cost = self.cnf.cost(values)
        if cost is None or cost > at_most:
            raise RewriteError(f"{rewrite} lost a known assignment")
        self._keep(values, cost, engine)
        return cost

    def prove(self, bound: int, engine: str, claim: Claim | None = None) -> None:
        """Records that no feasible assignment costs less than `bound`.

        An engine that pruned against a cutoff has proved no more than that cutoff. It must not lower its bound to
        any later one, which would turn a false bound into a false optimum.
        """
        if self.witness is not None:
            require(bound <= self.witness.cost, f"the bound of {engine}")
        with self.lock:
            if self.cost is not None and bound > self.cost:
                raise ContradictionError(f"{engine} claimed the bound {bound}, above the known cost {self.cost}")
            if self.premises is not None and claim is None:
                return
            if (bound := min(int(bound), self.cnf.total + 1)) > self.bound:
                suspects = self._contributors | {engine} if bound >= self.cutoff else {engine}
                self._check_reliances(suspects, self.assignment, self.cost)
                self._contributors.add(engine)
                self.bound, self.prover, self.claim = bound, engine, claim
                self._changed(engine)

    def fix(self, literals: Iterable[int], engine: str) -> None:
        with self.lock:
            if news := list(literals):
                if self.witness is not None and self.witness.cost < self.cutoff:
                    require(self.witness.holds(news), f"a fixing by {engine}")
                self._check_reliances({engine}, self.assignment, self.cost)
                self._contributors.add(engine)
                self.fixed.extend(news)

    def follow(self, other: "Incumbent", *, only_assignment: bool = False) -> None:
        """Takes what another incumbent of the same formula knows. No thread may be changing that one."""
        if other.assignment is not None and other.cost is not None:
            self._keep(other.assignment, other.cost, other.finder)
        self.lower_cutoff(other.cutoff)
        if not only_assignment:
            self.prove(other.bound, other.prover, other.claim)
            if other.fixed and other.fixed != self.fixed:
                known = set(self.fixed)
                self.fixed += [literal for literal in other.fixed if literal not in known]

    def lower_cutoff(self, cost: int) -> None:
        """Lowers the cutoff to a cost that was reached elsewhere."""
        with self.lock:
            self.cutoff = min(self.cutoff, cost)

    def rely_on(self, rewrite: Rewrite, engine: str) -> None:
        """Checks the rewrite now, before each bound or fixing of the engine counts, and before the search closes."""
        with self.lock:
            self.check(rewrite, engine)
            self._reliances.append(_Reliance(engine, rewrite, self.assignment))

    def check(self, rewrite: Rewrite, engine: str) -> None:
        """Raises unless the rewrite keeps the best assignment."""
        if self.witness is not None:
            require(rewrite.keeps(*self.witness), rewrite.name)
        with self.lock:
            if self.assignment is not None and self.cost is not None and not rewrite.keeps(self.assignment, self.cost):
                raise self.blame(engine, f"{rewrite.name} lost a known assignment")

    def blame(self, engine: str, fault: str) -> ContradictionError:
        """The error for an engine's faulty rewrite. Others build on a bound or a fixing, so none can be taken back."""
        if engine in self._contributors:
            return ContradictionError(f"{fault}, so what {engine} proved cannot be trusted")
        return RewriteError(fault)

    def release(self, engine: str) -> None:
        """Frees the memory that the rewrites of a stopped engine hold."""
        with self.lock:
            self._reliances = [reliance for reliance in self._reliances if reliance.engine != engine]

    def _keep(self, values: Assignment, cost: int, engine: str) -> bool:
        with self.lock:
            if self.cost is not None and cost >= self.cost:
                return False
            if cost < self.bound:
                raise ContradictionError(
                    f"{engine} found the cost {cost}, below the bound {self.bound} that {self.prover} claimed"
                )
            if cost == self.bound:
                self._check_reliances(self._contributors, values, cost)
            values.flags.writeable = False
            self.assignment, self.cost, self.cutoff = values, cost, min(cost, self.cutoff)
            self.finder = engine
            self._changed(engine)
            return True

    def _check_reliances(self, engines: Container[str], assignment: Assignment | None, cost: int | None) -> None:
        if assignment is None or cost is None:
            return
        for reliance in self._reliances:
            if reliance.engine in engines and reliance.checked is not assignment:
                if not reliance.rewrite.keeps(assignment, cost):
                    raise self.blame(reliance.engine, f"{reliance.rewrite.name} lost a known assignment")
                reliance.checked = assignment

    def _changed(self, engine: str) -> None:
        if self._on_change is not None:
            self._on_change(engine)
