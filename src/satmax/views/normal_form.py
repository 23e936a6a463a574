"""From the user's formula to the normal form, and back."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, sums_of_runs
from satmax.kernels import _normal_form
from satmax.kernels._evaluation import evaluate_clauses
from satmax.problem.clauses import Clauses
from satmax.problem.formula import Formula, store_of
from satmax.problem.globals import NO_GLOBALS, Globals
from satmax.problem.globals import Kind as GlobalKind
from satmax.problem.problem import Problem
from satmax.problem.rows import NO_ROWS, Rows
from satmax.problem.tables import NO_TABLES, Tables
from satmax.search.task import Kind
from satmax.search.view import View

if TYPE_CHECKING:
    from satmax.views.carries import Carry

_NO_LITERALS = np.zeros(0, np.int32)


class NormalForm(NamedTuple):
    """A feasible assignment of `problem` that costs c maps to one of the store that costs `c + offset` units."""

    problem: Problem
    offset: int
    contradiction: bool  # Some hard clause or row can never hold. It is not in `problem`.
    kind: Kind
    # The store's number of each variable of `problem`. Higher ones are digits of `carries`. Helpers follow these.
    originals: Literals
    helpers: Indices  # The soft clause of negative weight whose truth each helper variable equals.
    row_origins: Indices  # These two are for a proof. See `RowBuilder::origins` (cpp/problem/row_builder.hpp).
    refuted_row: Indices
    clauses: Clauses
    variables: int  # The length of the store's assignments.
    carries: "list[Carry]"

    @property
    def view(self) -> View:
        """Of the store, whose assignments these two take and give."""
        return View(
            "the normal form", [self.problem], self.project, self.restore, self.offset, is_refuted=self.contradiction
        )

    def restore(self, assignment: Assignment) -> Assignment:
        """The store's assignment for one of `problem`. Variables that occur nowhere are false."""
        if len(self.originals) == self.variables and not self.carries:
            return assignment[: self.variables].copy()
        restored = np.zeros(self.variables, np.bool_)
        count = np.searchsorted(self.originals, self.variables, "right")
        restored[self.originals[:count] - 1] = assignment[:count]
        return restored

    def project(self, assignment: Assignment) -> Assignment:
        """The assignment of `problem` for one of the store."""
        if self.carries:
            from satmax.views.carries import with_carries

            assignment = with_carries(assignment, self.carries)
        values = assignment[self.originals - 1]
        if not len(self.helpers):
            return values
        _, violated, _ = evaluate_clauses(self.clauses, assignment)
        return np.concatenate([values, ~np.isin(self.helpers, violated)])


def normalise(formula: Formula, assumptions: Literals = _NO_LITERALS, in_digits: bool = False) -> NormalForm:
    """The normal form, with each assumption as a hard unit clause at the end. Clauses keep their order.

    With `in_digits`, the rows have literals in place of numbers, as a proof needs them.
    """
    store = store_of(formula)
    return normalise_clauses(
        store.clauses,
        store.variables,
        store.stored_literals(assumptions),
        store.rows,
        store.globals,
        store.tables,
        in_digits,
    )


def normalise_clauses(
    clauses: Clauses,
    variables: int,
    assumptions: Literals = _NO_LITERALS,
    rows: Rows = NO_ROWS,
    wholes: Globals = NO_GLOBALS,
    tables: Tables = NO_TABLES,
    in_digits: bool = False,
) -> NormalForm:
    if len(assumptions):
        variables = max(variables, int(np.abs(assumptions).max()))
    in_rows, carries, highest = _NO_LITERALS, list["Carry"](), variables
    if rows.size:
        from satmax.views.carries import narrow

        rows, carries = narrow(rows, variables)
        rows = rows.in_digits().typed(np.int64) if in_digits else rows
        in_rows, highest = rows.in_digits().literals, max(variables, rows.last_variable)
    if has_guards := wholes.size or tables.size:
        in_rows = np.concatenate([in_rows, *(block.scopes()[0] for block in (wholes, tables) if block.size)])
    cnf, rows, *rest = _normal_form.normalise(clauses, rows, in_rows, assumptions, highest)
    form = NormalForm(Problem(cnf, [rows]), *rest, clauses, variables, carries)  # type: ignore[arg-type, call-arg]
    return _with_guarded(form, wholes, tables, highest) if has_guards else form


def _with_guarded(form: NormalForm, wholes: Globals, tables: Tables, highest: int) -> NormalForm:
    """A constraint that a hard unit clause switches on needs no guard."""
    cnf, numbers = form.problem.cnf, np.zeros(highest, np.int32)
    numbers[form.originals - 1] = np.arange(1, len(form.originals) + 1)
    wholes, facts = wholes.renumbered(numbers), cnf.literals[cnf.starts[:-1][cnf.hard & (cnf.lengths == 1)]]
    has_variable = sums_of_runs((wholes.literals != 0).astype(np.int64), wholes.starts) > 0
    is_on = np.isin(wholes.guards, facts) & (wholes.kinds != GlobalKind.VALUE) & has_variable
    wholes, tables = wholes.replace(guards=wholes.guards * ~is_on), tables.renumbered(numbers)
    tables = tables.replace(guards=tables.guards * ~np.isin(tables.guards, facts))
    return form._replace(problem=Problem(cnf, [form.problem.rows, wholes, tables]))
