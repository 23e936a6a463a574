"""Settles a tiny formula on the spot."""

from satmax.kernels import _enumeration
from satmax.search.board import Board

_MOST_VARIABLES = 32
# Clause checks, which add up to a fraction of a millisecond.
_WORK = 100_000


def settle_if_tiny(best: Board) -> bool:
    """Tries every assignment if that is quick, and says whether the incumbent is closed."""
    if not best.problem.blocks and best.problem.variables <= _MOST_VARIABLES and len(best.problem.cnf) <= _WORK:
        assignment, bound = _enumeration.enumerate(best.problem.cnf, _WORK)
        best.offer(assignment, "enumeration")
        best.prove(bound, "enumeration")
    return best.closed
