"""Settles a tiny formula on the spot."""

from satmax.algorithms.provers.enumeration import _enumeration
from satmax.contract.incumbent import Incumbent

_MOST_VARIABLES = 32
# Clause checks, which add up to a fraction of a millisecond.
_WORK = 100_000


def settle_if_tiny(best: Incumbent) -> bool:
    """Tries every assignment if that is quick, and says whether the incumbent is closed."""
    if best.cnf.rows is None and best.cnf.variables <= _MOST_VARIABLES and len(best.cnf) <= _WORK:
        assignment, bound = _enumeration.enumerate(best.cnf, _WORK)
        best.offer(assignment, "enumeration")
        best.prove(bound, "enumeration")
    return best.closed
