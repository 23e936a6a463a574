import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Indices, Literals, Mask
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf

NEVER: int

class Diagram:
    """A set of accepted points. A point has a value, and weights have an entry, for each of `variables` in order."""

    def variables(self) -> Literals: ...
    def nodes(self) -> int: ...
    def symmetries(self) -> NDArray[np.int8]:
        """Entry i: 1 if variables i and i + 1 can be swapped, else -1 if they can when both are negated, else 0."""

    def least_given(self, weights: Indices, /) -> Indices:
        """Entry 2i + v: the least weight of an accepted point in which variable i has the value v, or `NEVER`."""

    def lightest(self, weights: Indices, rejected: bool, /) -> Assignment:
        """A point of least weight among the accepted ones, or among the rejected. Empty if there is none."""

def lie_in_meshes(cnf: Cnf, is_candidate: Mask, budget: Budget, /) -> Mask:
    """The candidates whose neighbours are joined by short paths that avoid them."""

def connected_pieces(cnf: Cnf, roles: NDArray[np.int8], /) -> list[Literals]:
    """The sets of clauses that helpers and outputs connect."""

def find_pieces(cnf: Cnf, roles: NDArray[np.int8], as_networks: bool, budget: Budget, /) -> list[Literals]:
    """The same or, where that covers them, those that each unit clause rests on.

    `as_networks`, the latter are joined if they share most of their clauses.
    """

def compile_piece(cnf: Cnf, clauses: Literals, roles: NDArray[np.int8], budget: Budget, /) -> Diagram | None:
    """It accepts all values of the inputs and outputs with which the clauses can hold, and perhaps more."""

def count_piece(cnf: Cnf, clauses: Literals, roles: NDArray[np.int8], budget: Budget, /) -> tuple[Literals, int] | None:
    """If the clauses seem to be a counter: the literals that it counts, and the most of them that can be true."""

def compile_network(cnf: Cnf, clauses: Literals, roles: NDArray[np.int8], budget: Budget, /) -> list[Diagram]:
    """The same for each thing that a network of gates asserts. None at all if the budget ends first."""
