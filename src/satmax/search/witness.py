"""The witness mode, for tests: every step of a proof is checked against a known solution as it is made.

The idea is that of the solution checker in CaDiCaL (Biere and others 2024). A witness never guides a search. It need
only be feasible, but an optimal one sees most, since a step that assumes a cost below the cutoff may lose any other.
A step that keeps some optimum, but not this one, carries the witness along: its image must cost no more.
"""

from collections.abc import Iterable
from typing import NamedTuple

from satmax.base.arrays import Assignment
from satmax.base.errors import WitnessError


class Witness(NamedTuple):
    """A feasible assignment and its cost."""

    assignment: Assignment
    cost: int

    def holds(self, literals: Iterable[int]) -> bool:
        """Whether all of them are true."""
        return all(self.assignment[abs(literal) - 1] == (literal > 0) for literal in literals)


def require(kept: object, step: str) -> None:
    """Kernels have one of their own (cpp/proof/witness.hpp)."""
    if not kept:
        raise WitnessError(f"the witness was lost by {step}")
