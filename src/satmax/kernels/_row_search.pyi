from satmax.base.arrays import Indices, Weights
from satmax.base.budget import Budget
from satmax.relax.linear.integer_program import IntegerProgram

class RowSearch:
    work: int
    moves: int
    solutions: int
    def __init__(self, program: IntegerProgram, prices: Weights, seed: int, /) -> None:
        """The last rows are soft: each costs its price when it fails. Costs are without the program's offset."""

    def start(self, point: Indices, /) -> None: ...
    def search(self, cutoff: int, budget: Budget, work_limit: int, fading: float, /) -> None: ...
    def best(self) -> Indices: ...
