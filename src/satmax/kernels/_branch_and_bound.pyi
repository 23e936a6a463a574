from satmax.base.arrays import Assignment, Literals
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf
from satmax.search.proof import Proof

MOST_VARIABLES: int

class Tree:
    bound: int
    done: float
    is_certified: bool
    nodes: int
    solutions: int
    def __init__(self, cnf: Cnf, is_packing: bool, /) -> None: ...
    def set_witness(self, assignment: Assignment, /) -> None: ...
    def set_proof(self, proof: Proof, cnf: Cnf, /) -> None:
        """For the next pass, which must be over the whole formula. The caller keeps both alive."""

    def proved(self) -> list[tuple[int, int]]:
        """After that pass: the multiples that certify its bound."""

    def start(self, target: int, cube: Literals, /) -> None: ...
    def search(self, target: int, turn: Budget, limit: Budget, /) -> bool: ...
    def first_choice(self, limit: Budget, /) -> int: ...
    def donate(self) -> tuple[Literals, float]: ...
    def best(self) -> Assignment: ...

class WideTree(Tree): ...
