"""From the user's formula to the normal form, and back."""

from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.contract.cnf import Cnf
from satmax.contract.task import Kind
from satmax.problem import _normal_form
from satmax.problem._evaluation import evaluate_clauses
from satmax.problem.clauses import Clauses
from satmax.problem.formula import Formula, store_of

_NO_ASSUMPTIONS = np.zeros(0, np.int32)


class NormalForm(NamedTuple):
    """A feasible assignment of `cnf` that costs c maps to one of the formula that costs `c + offset` units."""

    cnf: Cnf
    offset: int
    contradiction: bool  # Some hard clause can never hold. It is not in `cnf`.
    kind: Kind
    originals: Literals  # The user's number of each variable of `cnf`. Helper variables follow these.
    helpers: Indices  # The soft clause of negative weight whose truth each helper variable equals.
    clauses: Clauses
    variables: int  # The length of the user's assignments.

    def restore(self, assignment: Assignment) -> Assignment:
        """The user's assignment for one of `cnf`. Variables that occur nowhere are false."""
        if len(self.originals) == self.variables:
            return assignment[: self.variables].copy()
        restored = np.zeros(self.variables, np.bool_)
        restored[self.originals - 1] = assignment[: len(self.originals)]
        return restored

    def project(self, assignment: Assignment) -> Assignment:
        """The assignment of `cnf` for one of the user's."""
        values = assignment[self.originals - 1]
        if not len(self.helpers):
            return values
        _, violated, _ = evaluate_clauses(self.clauses, assignment)
        return np.concatenate([values, ~np.isin(self.helpers, violated)])


def normalise(formula: Formula, assumptions: Literals = _NO_ASSUMPTIONS) -> NormalForm:
    """The normal form, with each assumption as a hard unit clause at the end. Clauses keep their order."""
    return normalise_clauses(store_of(formula).clauses, formula.variables, assumptions)


def normalise_clauses(clauses: Clauses, variables: int, assumptions: Literals = _NO_ASSUMPTIONS) -> NormalForm:
    if len(assumptions):
        variables = max(variables, int(np.abs(assumptions).max()))
    return NormalForm(*_normal_form.normalise(clauses, assumptions, variables), clauses, variables)
