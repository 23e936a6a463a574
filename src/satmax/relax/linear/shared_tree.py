"""One tree of branch and cut that a team searches. Each member has cuts of its own, and they hand each other nodes."""

import math

from satmax.kernels._tree import Gift, Tree
from satmax.relax.linear.integer_program import Formulation, Restriction
from satmax.search.team import Team


class SharedTree:
    """Each point of `part` that is cheaper than every cutoff in use lies in the stock or in a busy member's tree."""

    def __init__(self, team: Team, formulation: Formulation, part: Restriction, bound: int) -> None:
        """The first member starts with the root, whose bound this is."""
        self.formulation, self.part = formulation, part
        self._team, self._cutoff = team, math.inf
        self._stock: list[Gift] = []
        self._bounds = {0: bound}  # Of the busy members.
        self._taken: dict[int, Gift] = {}  # What each has to hand back if it leaves.
        self._idle: set[int] = set()

    @property
    def is_finished(self) -> bool:
        with self._team.lock:
            return not self._stock and not self._bounds

    @property
    def proved(self) -> int:
        """In the formula's units, once a member has traded."""
        program = self.part.program
        with self._team.lock:
            bounds = [*self._bounds.values(), *(gift.bound for gift in self._stock)]
            return int(min([self._cutoff, *(program.offset + program.unit * bound for bound in bounds)]))

    def trade(self, member: int, tree: Tree, cutoff: int) -> bool:
        """Notes how far the member has come under this cutoff, and says whether its tree now has nodes to search."""
        with self._team.lock:
            self._cutoff = min(self._cutoff, cutoff)
            if member in self._bounds and not tree.finished:
                if len(self._stock) < len(self._idle) and (gift := tree.donate()) is not None:
                    self._stock.append(gift)
            elif self._stock:
                self._idle.discard(member)
                self._taken[member] = self._stock.pop()
                tree.adopt(self._taken[member])
            else:
                self._idle.add(member)
                self._bounds.pop(member, None)
                return False
            self._bounds[member] = tree.bound
            return True

    def leave(self, member: int) -> None:
        """For any member but the first."""
        with self._team.lock:
            self._idle.discard(member)
            if self._bounds.pop(member, None) is not None:
                self._stock.append(self._taken[member])
