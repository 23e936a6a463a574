"""Why a problem is infeasible: a minimal set of hard constraints that conflict."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from satmax.api.inputs import problem_of
from satmax.base.arrays import Indices, starts_of
from satmax.base.budget import Budget
from satmax.modelling.encoder import DEFINITION
from satmax.modelling.model import Model, statement_of
from satmax.oracle.blocking import complete, turns_of
from satmax.oracle.loading import add_units, decide, load
from satmax.portfolio.settings import Settings
from satmax.problem.clauses import HARD, NAE, Clauses
from satmax.problem.formula import Formula, store_of
from satmax.problem.normal_form import NormalForm, normalise_clauses
from satmax.problem.result import Status

if TYPE_CHECKING:
    from satmax.problem.pysat_formulas import PysatFormula


@dataclass(frozen=True)
class Explanation:
    """What `explain` found."""

    status: Status
    """`INFEASIBLE` if there is a conflict, `FEASIBLE` if there is none, or `UNKNOWN` if time ran out first."""
    conflict: list[Any]
    """Hard constraints that cannot all hold: a model's by label, a formula's counted from 0 among its hard clauses."""
    minimal: bool
    """Whether the others can hold once any one of them is dropped. It is so unless the search was stopped."""


def explain(problem: "Formula | Model | PysatFormula", time_limit: float | None = None) -> Explanation:
    """Finds hard constraints that cannot all hold, none of which can be left out. There may be other such sets.

    The time limit and Ctrl-C end the search with the smallest conflict so far.

    Examples:
        >>> formula = Formula()
        >>> formula.add_hard_clauses([[1], [2, 3], [-1, 2], [-2]])
        >>> explain(formula).conflict
        [0, 2, 3]
    """
    Settings(time_limit)  # Refuses a bad limit before the arithmetic on it.
    limit = Budget(math.inf if time_limit is None else time.monotonic() + time_limit)
    formula = problem_of(problem).formula()
    if not isinstance(problem, Model):
        return find_conflict(formula, np.arange(formula.hard_count), limit)
    found = find_conflict(formula, np.array(statement_of(problem).encoder.owners, np.int64), limit)
    return replace(found, conflict=[statement_of(problem).hard[owner].shown for owner in found.conflict])


def find_conflict(formula: Formula, owners: Indices, limit: Budget) -> Explanation:
    """A conflict among the owners of the hard clauses. A clause owned by `DEFINITION` always holds."""
    latest = Explanation(Status.UNKNOWN, [], False)
    with suppress(KeyboardInterrupt):
        for latest in _shrinking(formula, owners, limit):  # noqa: B007
            pass
    return replace(latest, conflict=np.sort(latest.conflict).tolist())


def _shrinking(formula: Formula, owners: Indices, limit: Budget) -> Iterator[Explanation]:
    """Deletion with clause-set refinement: drops one owner at a time, and with it all that the new core leaves out."""
    names = np.unique(owners[owners != DEFINITION])
    form = _with_switches(formula, np.where(owners == DEFINITION, -1, np.searchsorted(names, owners)))
    if (loaded := complete(load(form.cnf, turns_of(limit)), limit)) is None:
        return
    # The switches have the highest numbers, and the normal form keeps their order.
    oracle, first = loaded.oracle, form.cnf.variables - len(names) + 1
    doubtful = np.arange(first, first + len(names), dtype=np.int32)
    satisfiable = complete(decide(oracle, doubtful, turns_of(limit)), limit)
    if satisfiable:
        yield Explanation(Status.FEASIBLE, [], False)
        return
    needed: list[int] = []
    core = oracle.core()
    while satisfiable is not None:
        if not satisfiable:
            kept = np.isin(doubtful, core)
            add_units(oracle, (-doubtful[~kept]).tolist())
            doubtful = doubtful[kept]
            conflict = names[np.concatenate([np.array(needed, np.int32), doubtful]) - first].tolist()
        yield Explanation(Status.INFEASIBLE, conflict, not len(doubtful))
        if not len(doubtful) or limit.expired():
            return
        candidate, doubtful = int(doubtful[-1]), doubtful[:-1]
        satisfiable = complete(decide(oracle, doubtful, turns_of(limit)), limit)
        core = oracle.core()
        if satisfiable:
            needed.append(candidate)
        add_units(oracle, [candidate if satisfiable else -candidate])


def _with_switches(formula: Formula, switches: Indices) -> NormalForm:
    """The hard clauses, each of which holds only while its switch is on. Switches count from 0, and -1 is none."""
    clauses = store_of(formula).clauses
    hard, lengths = clauses.flags & HARD != 0, np.diff(clauses.starts)
    mirrored = hard & (clauses.flags & NAE != 0)
    literals = np.concatenate(
        [clauses.literals[np.repeat(hard, lengths)], -clauses.literals[np.repeat(mirrored, lengths)]]
    )
    lengths = np.concatenate([lengths[hard], lengths[mirrored]])
    switches = np.concatenate([switches, switches[mirrored[hard]]])
    switched = switches >= 0
    literals = np.insert(literals, np.cumsum(lengths)[switched], -(formula.variables + 1 + switches[switched]))
    count = len(lengths)
    guarded = Clauses(
        literals, starts_of(lengths + switched), np.zeros(count, np.uint64), np.full(count, HARD, np.uint8)
    )
    return normalise_clauses(guarded, formula.variables + 1 + int(switches.max(initial=-1)))
