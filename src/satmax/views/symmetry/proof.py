"""Derives the clauses that break symmetries by VeriPB's rule of dominance (Bogaerts and others 2023).

The order reads the compared variables as the digits of one number, and prefers the greater. An assignment that breaks a
clause has a symmetric one that costs the same and comes first.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from satmax.base.work import spend
from satmax.search.proof import Proof

Substitution = dict[int, int]  # The image of each name that it moves.


class Dominance:
    def __init__(self, proof: Proof, order: Sequence[int]) -> None:
        """The most significant variable comes first."""
        self._proof, self._weights = proof, {variable: 1 << at for at, variable in enumerate(reversed(order))}
        left, right, fresh = ("".join(f" {letter}{at}" for at in range(len(order))) for letter in "uvw")
        terms = "".join(f" {1 << at} u{at} -{1 << at} v{at}" for at in range(len(order)))
        proof.put(
            f"def_order digits\nvars\nleft{left};\nright{right};\nend;\ndef\n{terms} >= 0;\nend;\ntransitivity\n"
            f"vars\nfresh_right{fresh};\nend;\nproof\nproofgoal #1\npol 1 2 + 3 +;\nqed : -1;\nqed;\nend;\nend;\n"
            "load_order digits"
        )
        self._put_literals(order[::-1])
        proof.put(";\n")

    def prefer(self, leader: int, follower: int, steps: Iterable[Substitution]) -> None:
        """Taken in turn, the steps give the leader the follower's value, and move nothing before it."""
        product: Substitution = {}
        for step in steps:
            spend(150 * len(step))
            product |= {name: product.get(abs(new), abs(new)) * (1 if new > 0 else -1) for name, new in step.items()}
        self._derive([(1, leader), (1, -follower)], 1, {old: new for old, new in product.items() if old != new}, "")

    def compare(self, permutation: dict[int, int], comparison: dict[int, int], substitution: Substitution) -> list[int]:
        """The clauses of a generator's first moves. Returns their new variables."""
        proof, sizes, ties = self._proof, dict[tuple[int, int], int](), list[int]()
        for variable, image in permutation.items():
            if (mirror := (abs(image), variable if image > 0 else -variable)) in sizes:
                sizes[mirror] -= self._weights.get(variable, 0) * (1 if image > 0 else -1)
            elif variable in self._weights:
                sizes[variable, image] = self._weights[variable]
        terms = [
            (size * sign, literal) for pair, size in sizes.items() for sign, literal in zip((1, -1), pair, strict=True)
        ]
        # Each goal contradicts the negated claim, which is the first constraint of the subproof.
        goal = f"scope {{}}\nproofgoal #{{}}\npol -1 {proof.last_id + 1} +;\nqed : -1;\nend scope;\n"
        rest = self._derive(terms, 0, substitution, goal.format("leq", 1) + goal.format("geq", 2))
        for place, (variable, image) in enumerate(comparison.items(), 1):
            proof.clause([*(-tie for tie in ties[-1:]), variable, -image])
            if place < len(comparison):
                before, tie = ties[-1:], proof.new_variable()
                proof.define(tie, [*((2, each) for each in before), (1, -variable), (1, image)], 1 + 2 * len(before))
                for literal in variable, -image:
                    proof.clause([*(-each for each in before), literal, tie])
                proof.put(f"pol {rest} {proof.clause([-tie, -variable, image])} {sizes[variable, image]} * +;\n")
                proof.last_id += 1
                proof.forget([rest])
                rest = proof.last_id
                ties.append(tie)
        proof.forget([rest])
        return ties

    def _derive(self, terms: Iterable[tuple[int, int]], bound: int, substitution: Substitution, goals: str) -> int:
        proof = self._proof
        proof.put("dom")
        for size, literal in terms:
            proof.put(f" {size}")
            self._put_literals([literal])
        proof.put(f" >= {bound} :")
        spend(100 * len(substitution))
        proof.put_names(np.array([*substitution.items()], np.int64).ravel())
        proof.put(f" : subproof\n{goals}qed;\n" if goals else ";\n")
        proof.last_id += 6 if goals else 1
        return proof.last_id

    def _put_literals(self, literals: Sequence[int]) -> None:
        spend(3000)
        self._proof.put_names(self._proof.names_of(np.array(literals, np.int32)))
