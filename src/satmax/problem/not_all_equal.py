"""Xian and Zhu's reduction from MaxSAT to not-all-equal SAT (2015, section 2)."""

import numpy as np

from satmax.base.arrays import starts_of
from satmax.base.errors import InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.problem.clauses import NAE, Clauses
from satmax.problem.formula import Formula, formula_of, store_of


def to_not_all_equal(formula: Formula) -> Formula:
    """A formula of not-all-equal clauses with the same least cost, and one more variable that stands for false.

    Every plain clause gains that variable. Clauses that are not-all-equal already stay as they are. An assignment that
    makes it true costs the same as its complement, which is the way back.
    """
    if formula.variables >= MAX_VARIABLE:
        raise InputError(f"the reduction needs one more variable than the limit of {MAX_VARIABLE:,}")
    clauses, false = store_of(formula).clauses, formula.variables + 1
    plain = clauses.flags & NAE == 0
    literals = np.insert(clauses.literals, clauses.starts[1:][plain], false)
    starts = starts_of(np.diff(clauses.starts) + plain)
    reduced = Clauses(literals, starts, clauses.weights, clauses.flags | np.uint8(NAE))
    return formula_of(false, reduced, store_of(formula).scale)


def without_nae_marks(formula: Formula) -> Formula:
    """The same literals as plain clauses, for a file to be read with `nae=True`. A writer would mirror marked ones."""
    clauses = store_of(formula).clauses
    plain = clauses._replace(flags=clauses.flags & ~np.uint8(NAE))
    return formula_of(formula.variables, plain, store_of(formula).scale)
