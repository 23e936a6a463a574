"""Settles a tiny formula on the spot."""

from satmax.base.parameters import AUTO
from satmax.kernels import _enumeration
from satmax.search.board import Board


def settle_if_tiny(best: Board) -> bool:
    """Tries every assignment if that is quick, and says whether the board is closed."""
    if (
        not best.problem.blocks
        and best.problem.variables <= AUTO.most_enumerated
        and len(best.problem.cnf) <= AUTO.enumeration_checks
    ):
        assignment, bound = _enumeration.enumerate(best.problem.cnf, AUTO.enumeration_checks)
        best.offer(assignment, "enumeration")
        best.prove(bound, "enumeration")
    return best.closed
