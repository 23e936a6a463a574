"""The tree of cubes. Its root's bound holds for the whole formula at every moment."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from satmax.base.arrays import Assignment


@dataclass(eq=False)
class Cube:
    """The assignments in which `literals` are true. None of them costs less than `bound`.

    A cube needs no mark for being done: it is done when its bound, or that of a cube around it, reaches the cutoff.
    """

    literals: tuple[int, ...] = ()
    bound: int = 0
    parent: "Cube | None" = None
    parts: list["Cube"] = field(default_factory=list)
    rest: int = 0  # A bound on the assignments that are in none of the parts.
    divided: bool = False  # A split was asked for. It may still be under way.
    retires: float = math.inf  # When the work on this cube as a whole gives way to its parts.

    def is_open(self, cutoff: int) -> bool:
        return self.bound < cutoff and (self.parent is None or self.parent.is_open(cutoff))

    def prove(self, bound: int) -> None:
        if bound > self.bound:
            self.bound = bound
            if self.parent is not None:
                self.parent._gather()

    def divide(self, parts: Iterable[tuple[tuple[int, ...], int]], cutoff: int) -> None:
        """`parts` are literals and bounds of cubes that hold every assignment of this one cheaper than `cutoff`."""
        self.parts = [Cube(literals, max(bound, self.bound), self) for literals, bound in parts]
        self.rest = cutoff
        self._gather()

    def price(self, assignment: Assignment) -> int:
        """The highest bound that the tree claims for an assignment of this cube."""
        holding = [
            part.price(assignment)
            for part in self.parts
            if all(assignment[abs(literal) - 1] == (literal > 0) for literal in part.literals)
        ]
        return max(self.bound, *holding or [self.rest])

    def _gather(self) -> None:
        self.prove(min([self.rest, *(part.bound for part in self.parts)]))
