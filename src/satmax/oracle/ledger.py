"""The proof that cores rewrite the cost rightly (Berg, Bogaerts, Nordstrom, Oertel and Vandesande 2023).

Each core keeps one constraint in the ledger: its literals add up to 1 plus the outputs of its counter that have become
selectors. So at any time the ledger adds up to: the cost is at least the bound plus the weight of the false selectors.
"""

import collections

from satmax.oracle.totalizer import Counter
from satmax.search.proof import Claim, Proof


class Ledger:
    def __init__(self, proof: Proof) -> None:
        self._proof = proof
        self._multiples = collections.Counter[int]()  # By constraint.
        self._cores = collections.deque[int]()  # Of those that wait for a counter, in order.
        # Entry k says that the inputs add up to 1 plus the k outputs after the first.
        self._sums: dict[Counter, list[int]] = {}
        self._guarded = 0, 0  # That the cost reaches a target unless the last guard holds, and that target.

    def claim(self) -> Claim:
        return self._proof.claim(self._parts())

    def claim_against(self, guard: int) -> Claim:
        """The cost reaches the target of the last guard, which the oracle has refuted."""
        reached, target = self._guarded
        return self._proof.claim([(1, reached), (target, self._proof.clause([-guard]))])

    def limits(self, cutoff: int, guard: int = 0, step: int = 0) -> list[int]:
        """The constraints that keep the cost below the cutoff, and a step lower while a new guard holds."""
        proof, parts = self._proof, self._parts()
        limits = [proof.sum([*proof.below(cutoff), *parts])]
        if step:
            guarded, reached = proof.define_guard(guard, cutoff - step)
            limits.append(proof.sum([(1, guarded), *parts]))
            proof.forget([guarded, self._guarded[0]])
            self._guarded = reached, cutoff - step
        return limits

    def harden(self, selectors: list[int], cutoff: int) -> None:
        limits = self.limits(cutoff)
        self._proof.implication([], selectors)
        self._proof.forget(limits)

    def pay(self, core: list[int], weight: int) -> None:
        self._cores.append(clause := self._proof.clause([-selector for selector in core]))
        self._multiples[clause] += weight

    def count(self, counter: Counter | None, weight: int) -> None:
        """The core that has waited longest gets a counter, unless it is a unit. Equal cores share one."""
        core = self._cores.popleft()
        if counter is not None:
            self._move(weight, core, self._sums.setdefault(counter, [core])[0])

    def settle(self, counter: Counter, free: int, weight: int, is_refuted: bool) -> None:
        """The output for more than `free` inputs becomes a cost of its own."""
        sums = self._sums[counter]
        if len(sums) == free:
            sums.append(self._proof.sum([(free, sums[-1]), (1, counter.definitions[free][0])], free + 1))
        self._move(weight, sums[free - 1], sums[free])
        if is_refuted:
            self._multiples[self._proof.clause([counter.outputs[free]])] += weight

    def exclude(self, group: list[int]) -> list[int]:
        """For each k, the constraint that at most one of the first k + 1 selectors holds."""
        return self._proof.at_most_one(group)

    def pay_for_layer(self, members: list[int], exclusion: int, some: int, either: list[int], weight: int) -> None:
        """All members fail but one, and that one too unless the new selector `some` holds, as one of `either` does."""
        proof, count = self._proof, len(members)
        proof.define(some, [(1, literal) for literal in either], 1)
        all_fail = proof.implication([-some], [-member for member in members])
        self._multiples[proof.sum([(count - 1, exclusion), (1, all_fail)], count)] += weight
        proof.forget([all_fail])

    def _move(self, weight: int, old: int, new: int) -> None:
        self._multiples[old] -= weight
        self._multiples[new] += weight

    def _parts(self) -> list[tuple[int, int]]:
        return [(weight, constraint) for constraint, weight in self._multiples.items() if weight]
