"""A model as a formula, and the formula's results in the model's terms."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

import numpy as np

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError, InputError
from satmax.modelling.expressions import Exact, Expression, checked_expression, evaluate
from satmax.modelling.model import Model, statement_of
from satmax.modelling.model_result import ModelResult
from satmax.modelling.statement import priority_factors
from satmax.oracle.blocking import complete, turns_of
from satmax.oracle.loading import NO_LITERALS, decide, load
from satmax.problem.formula import Formula, store_of
from satmax.problem.normal_form import normalise
from satmax.problem.result import Result, Status
from satmax.problem.weights import Number, unscale

# Propagation settles nearly every helper, so completing a start is worth this much even past the time limit.
_LEAST_COMPLETING_SECONDS = 0.05


class Translation:
    """A `Problem` (see `satmax.api.inputs`) over a copy of the model.

    An assignment of the formula costs at least what its named variables cost in the model, and the cheapest one with
    the same named values costs just that. So bounds carry over, and costs are evaluated anew.
    """

    def __init__(self, model: Model) -> None:
        self.stated = model.copy()
        self._statement = statement_of(self.stated)
        self._formula = Formula()
        self._translated = 0  # How many soft constraints the formula holds.
        self._factors = priority_factors(self._statement.levels)

    def formula(self) -> Formula:
        """The same object, grown, unless a new soft constraint has changed the weights of higher priorities."""
        statement, factors = self._statement, priority_factors(self._statement.levels)
        if not self._factors.items() <= factors.items():
            self._formula, self._translated = Formula(), 0
        formula, self._factors = self._formula, factors
        if clauses := statement.encoder.writer.clauses[formula.hard_count :]:
            formula.add_hard_clauses(clauses)
        for soft in statement.soft[self._translated :]:
            weight = soft.weight * factors[soft.priority]
            formula.add_soft(soft.clause, max(weight, -weight), nae=soft.nae)
            if weight < 0:  # Gaining when a constraint fails is gaining always, and paying when it holds.
                formula.add_soft([], weight)
        self._translated = len(statement.soft)
        store_of(formula).declare(statement.encoder.writer.variables)
        return formula

    def assumed(self, assumptions: Iterable[Any]) -> list[int]:
        if not isinstance(assumptions, Iterable):
            raise InputError("assumptions come in a list, such as [a, ~b]")
        return [self._statement.encoder.literal(checked_expression(assumption)) for assumption in assumptions]

    def start(self, initial: Any, assumed: list[int], limit: Budget) -> Assignment | None:
        """Completes the named values with those of the helpers. Variables that `initial` leaves out are false."""
        given = (initial.values or {}) if isinstance(initial, ModelResult) else initial
        if not isinstance(given, Mapping):
            raise InputError("for a model, initial is an earlier result or a dict from names to bools")
        numbers = self._statement.encoder.numbers
        values = dict.fromkeys(numbers, False)
        for key, value in given.items():
            name = key._name if isinstance(key, Expression) and key._kind == "variable" else key
            if name not in values:
                raise InputError(f"initial names {name!r:.60}, which is no variable of the model")
            values[name] = bool(value)
        pinned, known = Formula(), dict[Expression, bool]()
        store_of(pinned).declare(self._statement.encoder.writer.variables)
        pinned.add_hard_clauses(self._statement.encoder.writer.clauses)
        pinned.add_hard_clauses([[numbers[name] if value else -numbers[name]] for name, value in values.items()])
        pinned.add_hard_clauses([[literal] for literal in assumed])
        for soft in self._statement.soft:
            if evaluate(soft.constraint.expression, values, known) == (soft.weight >= 0):
                pinned.add_hard(soft.clause, nae=soft.nae)
        return _satisfy(pinned, limit.lasting(max(limit.remaining(), _LEAST_COMPLETING_SECONDS)))

    def visible(self) -> list[int]:
        return list(self._statement.encoder.numbers.values())

    def read(self, result: Result) -> ModelResult:
        """Evaluates every constraint afresh, by code that shares nothing with the encodings."""
        statement = self._statement
        parts = {field.name: getattr(result, field.name) for field in fields(result)}
        parts.update(
            names=list(statement.encoder.numbers), costs=None, _violated=None, guarantee=None, expectation=None
        )
        total = sum(soft.weight * self._factors[soft.priority] for soft in statement.soft)
        if result.lower_bound is not None:
            parts["upper_bound"] = self._number(total - Fraction(result.lower_bound))
        if result.assignment is None or result.lower_bound is None:
            return ModelResult(**parts)
        assignment = result.assignment[np.array(self.visible(), np.int64) - 1]
        values: dict[Hashable, bool] = dict(zip(parts["names"], assignment.tolist(), strict=True))
        known: dict[Expression, bool] = {}
        failed = [soft for soft in statement.soft if not evaluate(soft.constraint.expression, values, known)]
        costs: dict[int, Exact] = dict.fromkeys(sorted(statement.levels, reverse=True), 0)
        for soft in failed:
            costs[soft.priority] += soft.weight
        cost = sum(costs[priority] * factor for priority, factor in self._factors.items())
        bound = Fraction(result.lower_bound)
        if cost < bound or not all(evaluate(constraint.expression, values, known) for constraint in statement.hard):
            raise ContradictionError("the best assignment failed its recheck on the model")
        parts.update(
            status=Status.OPTIMAL if cost == bound else Status.FEASIBLE,
            cost=self._number(cost),
            value=self._number(total - cost),
            assignment=assignment,
            costs={priority: _unscaled(paid, statement.levels[priority].scale) for priority, paid in costs.items()},
            _failed=[soft.constraint for soft in failed],
        )
        return ModelResult(**parts)

    def _number(self, exact: Exact) -> Number:
        levels = self._statement.levels
        return _unscaled(exact, levels[min(levels)].scale if levels else 1)


def _unscaled(exact: Exact, scale: int) -> Number:
    return unscale(math.floor(exact * scale), scale)


def _satisfy(formula: Formula, limit: Budget) -> Assignment | None:
    form = normalise(formula)
    if form.contradiction or (loaded := complete(load(form.cnf, turns_of(limit)), limit)) is None:
        return None
    satisfiable = complete(decide(loaded.oracle, NO_LITERALS, turns_of(limit)), limit)
    return form.restore(loaded.oracle.model()) if satisfiable else None
