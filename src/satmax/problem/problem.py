"""What every engine and view works on: Booleans, integers, typed blocks of constraints, and an objective."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.base.work import spend
from satmax.problem.block import Block, Integers
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.rows import NO_ROWS, Rows


class Problem:
    """`cnf` has the Booleans, the hard clauses and the objective, which is its soft clauses. Kernels take it as it is.

    Every other constraint lies in one of the `blocks`, of which there is one for each of the `kinds`. Nothing here is
    ever changed, so threads share it.
    """

    def __init__(self, cnf: Cnf, blocks: Iterable[Block] = ()) -> None:
        self.cnf, self.blocks, self.rows = cnf, [block for block in blocks if block.size], NO_ROWS
        self.variables, self.constraints, self.size = cnf.variables, len(cnf), cnf.size
        self.total = cnf.total  # No assignment costs more.
        self.kinds = frozenset(map(type, self.blocks))
        assert len(self.kinds) == len(self.blocks), "two blocks of one kind must be joined"
        for block in self.blocks:
            self.constraints, self.size = self.constraints + block.size, self.size + len(block.literals)
            self.rows = block if isinstance(block, Rows) else self.rows

    @property
    def objective(self) -> Cnf:
        return self.cnf.select(~self.cnf.hard)

    @cached_property
    def integers(self) -> Integers:
        return Integers.of(self.blocks)

    @property
    def outline(self) -> Cnf:
        """Shows which variables meet: each constraint of a block is a hard clause of its literals and digits."""
        outline = self.cnf
        for block in self.blocks:
            outline = outline.extended(*block.scopes(), np.full(block.size, HARD_WEIGHT, np.uint64))
        return outline

    def cost(self, assignment: Assignment) -> int | None:
        """The exact weight of the soft clauses that fail, or None if a hard constraint does."""
        cost = self.cnf.cost(assignment)
        for block in self.blocks:
            spend(2 * len(block.literals))
            cost = cost if cost is not None and block.holds(assignment) else None
        return cost

    def assuming(self, literals: Sequence[int] | Literals) -> "Problem":
        """With a hard unit clause for each literal."""
        units = np.asarray(literals, np.int32), np.arange(len(literals) + 1)
        return Problem(self.cnf.extended(*units, np.full(len(literals), HARD_WEIGHT, np.uint64)), self.blocks)
