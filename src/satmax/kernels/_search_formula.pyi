from collections.abc import Sequence
from typing import TypeAlias

from satmax.base.arrays import Assignment, Literals
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf

_Scope: TypeAlias = tuple[int, int]

INFINITE: int

class SearchFormula:
    """A call that takes a budget and returns False has paused, and is to be repeated.

    A scope is a set of variables that shares no clause with the rest. `(0, variables)` is all of them.
    """

    def __init__(self, cnf: Cnf, /) -> None: ...
    def load(self, budget: Budget, /) -> bool: ...
    @property
    def cost(self) -> int:
        """The weight of the clauses that became empty. A hard one weighs INFINITE."""
    @property
    def steps(self) -> int:
        """The present length of the way back."""
    def set_witness(self, assignment: Assignment, /) -> None:
        """After `load`. It gives its values to the variables that are left at each node (witness.py)."""
    def witness_cost(self, scope: _Scope, /) -> int:
        """The weight of the scope's clauses that the witness fails. INFINITE also if there is no witness."""
    def save(self) -> None: ...
    def undo(self) -> None:
        """Returns to the latest `save` not yet undone."""
    def restrict(self, literals: Sequence[int], /) -> None:
        """Makes the literals true, and nothing else."""
    def reduce(self, budget: Budget, /) -> bool:
        """Applies R1 to R9 until none fits."""
    def lower_bound(self, scope: _Scope, enough: int, budget: Budget, /) -> int: ...
    def components(self, scope: _Scope, budget: Budget, /) -> list[_Scope] | None:
        """The smallest first, without the variables that no longer occur. After None, no scope is valid any more."""
    def measure(self, scope: _Scope, /) -> int:
        """Alferov's L - n3, in which variables of degree 1 or 2 count nothing."""
    def of_greatest_degree(self, scope: _Scope, most: int, /) -> list[int]:
        """The more frequent literal of such variables, the most promising first, leaving out (2,1)-singletons."""
    def clauses_with(self, literal: int, /) -> list[tuple[list[int], int]]:
        """The other literals and the weight of each."""
    def dive(self, scope: _Scope, seed: int, budget: Budget, /) -> bool:
        """Reduces and sets variables greedily until the scope has no clause left."""
    def shuffle(self, scope: _Scope, seed: int, /) -> None:
        """Changes the order in which `dive` and `lower_bound` take the variables."""
    def leans_true(self, variable: int, /) -> bool: ...
    def most_frequent(self) -> tuple[int, int]:
        """Among the clauses of two or more literals: the most frequent variable, and their total length."""
    def entangled(self) -> list[int]:
        """The variables of those clauses."""
    def settle_units(self) -> None:
        """Where only unit clauses are left, gives each variable its better value."""
    def longer_than(self, width: int, first: int, /) -> int:
        """The first such clause from number `first` on, or -1."""
    def literals_of(self, clause: int, /) -> list[int]: ...
    def replace_by_hard(self, clause: int, literals: Sequence[int], /) -> None: ...
    def solution(self, scope: _Scope, since: int, /) -> Literals:
        """Takes the adopted values back to the moment when `steps` was `since`, and gives the scope's true literals."""
    def adopt(self, solution: Literals, /) -> None: ...
    def assignment(self, solution: Literals, steps: int, /) -> Assignment:
        """The input's assignment for the adopted values and a solution from the moment with that many steps."""
