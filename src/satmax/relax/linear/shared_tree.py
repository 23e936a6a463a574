"""One tree of branch and cut that a team searches. Each member has cuts of its own, and they hand each other nodes."""

import math

from satmax.kernels._tree import Gift, Tree
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.integer_program import Restriction
from satmax.search.frontier import Frontier


class SharedTree:
    """Each point of `part` that is cheaper than every cutoff in use lies in the frontier."""

    def __init__(self, model: IntegerModel, part: Restriction, bound: int) -> None:
        """The first member starts with the root, whose bound this is, and never hands it back."""
        self.model, self.part, self.frontier = model, part, Frontier[Gift | None]()
        self._cutoffs: dict[int, int] = {}  # By member.
        self.frontier.add(None, bound)
        self.frontier.take()

    @property
    def proved(self) -> int:
        """In the formula's units, once a member has traded."""
        program, bound = self.part.program, self.frontier.bound
        return int(
            min([*self._cutoffs.values(), bound if bound == math.inf else program.offset + program.unit * bound])
        )

    def trade(self, member: int, tree: Tree, cutoff: int) -> bool:
        """Notes how far the member has come under this cutoff, and says whether its tree now has nodes to search."""
        self._cutoffs[member] = min(cutoff, self._cutoffs.get(member, cutoff))
        if self.frontier.holds(member) and not tree.finished:
            if self.frontier.is_short and (nodes := tree.donate()) is not None:
                self.frontier.add(nodes, nodes.bound, depth_first=True)
        elif (nodes := self.frontier.take(member)) is not None:
            tree.adopt(nodes)
        else:
            return False
        self.frontier.report(tree.bound, member)
        return True
