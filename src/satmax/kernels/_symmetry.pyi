from satmax.base.arrays import Assignment, Floats, Indices, Literals
from satmax.base.budget import Budget

class Automorphisms:
    """See cpp/symmetry/automorphisms.hpp. The first vertices are the literals 1, -1, 2, -2, and so on."""

    def __init__(
        self, colours: Indices, tails: Literals, heads: Literals, labels: Literals, priorities: Floats, /
    ) -> None: ...
    def run(self, budget: Budget, /) -> bool:
        """True once the search is done. The other methods speak of what it has found so far."""

    @property
    def bits(self) -> float:
        """The group has at least 2 to the power of this many members."""

    def ranks(self) -> Literals:
        """For each vertex of a literal. A lower one is more significant."""

    def generators(self) -> tuple[Indices, Literals, Literals]:
        """Where each starts, the variables that it moves, the most significant first, and their images."""

    def families(self) -> Literals:
        """For each generator, the least one to which a chain of shared variables joins it."""

    def pairs(self) -> Literals:
        """Leaders and followers in turn. In a maximised assignment, each follower implies its leader."""

    def path(self, pair: int, budget: Budget, /) -> Literals:
        """Generators that, applied to an assignment in this order, give the leader the value of the follower."""

    def maximised(self, assignment: Assignment, budget: Budget, /) -> Assignment | None:
        """A symmetric assignment that no generator makes greater. None if the budget ends first."""
