from satmax.base.arrays import Floats, Indices
from satmax.base.budget import Budget
from satmax.relax.linear.integer_program import IntegerProgram
from satmax.search.proof import Proof

class Gift:
    """Nodes on their way between two trees of one program."""

    bound: int

class Tree:
    """Branch and cut with exact bounds. Costs are without the program's offset and unit."""

    bound: int
    finished: bool
    has_branched: bool
    work: int  # About 4e8 take a second.
    pivots: int
    nodes: int
    solutions: int
    diving_share: float  # Of its other work.
    def __init__(self, program: IntegerProgram, seed: int, cutting_rounds: int, /) -> None: ...
    def search(self, limit: int, budget: Budget, work_limit: int, /) -> None:
        """Looks for points that cost `limit` or less. Returns early with each one, and when the root is done."""

    def donate(self) -> Gift | None:
        """Gives up about half of its waiting nodes, if it can spare any. Never in a proof."""

    def adopt(self, gift: Gift, /) -> None:
        """Drops all nodes for these. The tree must have branched."""

    def set_proof(
        self, proof: Proof, ids: Indices, literals: list[int], offset: int, unit: int, settled: int, quota: int, /
    ) -> None:
        """Before the search. See `TreeProof::Setting` (cpp/lp/tree_proof.hpp)."""

    def prove_root_above(self, bound: int, /) -> tuple[int, int] | None:
        """The bound of the root and its constraint in the proof, if it is above this one."""

    def set_witness(self, point: Indices, /) -> None: ...
    def best(self) -> Indices: ...
    def relaxed(self) -> Floats:
        """The relaxation's solution at the root or at a recent node of least bound. Empty before the first."""

    def root_box(self) -> tuple[Indices, Indices]:
        """Bounds on the columns of every point within the limit. They may cross."""
