"""A model as a formula, and the formula's results in the model's terms."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from satmax.base.arrays import Assignment, whole_numbers
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError, InputError
from satmax.modelling.array_operations import item_names
from satmax.modelling.evaluation import Evaluator
from satmax.modelling.expressions import Exact, Expression, Quantity, checked_expression
from satmax.modelling.goal import Objective, encode_objective
from satmax.modelling.model import Model, statement_of
from satmax.modelling.model_result import ModelResult
from satmax.modelling.scales import Scales
from satmax.oracle.blocking import model_of
from satmax.oracle.loading import NO_LITERALS
from satmax.problem.arithmetic import DEFINITION
from satmax.problem.formula import Formula, store_of
from satmax.problem.globals import Globals
from satmax.problem.parities import gate_clauses
from satmax.problem.result import ObjectiveProgress, Progress, Result, Standing, Status, recast
from satmax.problem.rows import Rows
from satmax.problem.stop_reason import StopReason
from satmax.problem.tables import Tables
from satmax.views.normal_form import normalise_clauses

# Propagation settles nearly every helper, so completing a start is worth this much even past the time limit.
_LEAST_COMPLETING_WORK = 0.05
_NOTHING = 0, 0, 0, 0, 0, 0


class Translation:
    """An `Input` (see `satmax.api.inputs`) over a copy of the model.

    With the objectives' constants, an assignment of the formula costs at least what its named variables cost in the
    model, and the cheapest one with the same named values costs just that. So bounds carry over, and costs are
    evaluated anew.
    """

    def __init__(self, model: Model) -> None:
        self.stated = model.copy()
        self._statement = statement_of(self.stated)
        self._keep_products_whole()
        self._scales = Scales(self._statement)
        self._formula = Formula()
        self._taken = _NOTHING  # How much of each list of the encoder, and of the soft constraints, the formula has.
        self._objectives: dict[int, Objective] = {}

    @property
    def offset(self) -> Exact:
        """What an assignment costs in the model beyond what it costs in the formula."""
        return self._scales.offset

    def formula(self) -> Formula:
        """The same object, grown, unless an objective was replaced or the weights of higher priorities have changed."""
        statement, encoder, earlier = self._statement, self._statement.encoder, self._scales
        self._scales = Scales(statement)
        factors = self._scales.factors
        is_replaced = any(statement.objectives[priority] is not known for priority, known in self._objectives.items())
        if is_replaced or not earlier.factors.items() <= factors.items():
            self._formula, self._taken, self._objectives = Formula(), _NOTHING, {}
        formula, (clauses, gates, rows, wholes, tables, softs) = self._formula, self._taken
        if news := encoder.writer.clauses[clauses:]:
            formula.add_hard_clauses(news)
        if new_gates := encoder.gates[gates:]:
            formula.add_hard_clauses(gate_clauses(np.array(new_gates, np.int32)))
        if new_rows := encoder.arithmetic.rows[rows:]:
            store_of(formula).add_rows(Rows.from_lists(new_rows))
        if new_globals := encoder.arithmetic.globals[wholes:]:
            store_of(formula).add_globals(Globals.from_lists(new_globals))
        if new_tables := encoder.arithmetic.tables[tables:]:
            store_of(formula).add_tables(Tables.from_lists(new_tables))
        for soft in statement.soft[softs:]:
            weight = soft.weight * factors[soft.priority]
            formula.add_soft(soft.clause, max(weight, -weight), nae=soft.nae)
            if weight < 0:  # Gaining when a constraint fails is gaining always, and paying when it holds.
                formula.add_soft([], weight)
        for priority, objective in statement.objectives.items():
            if priority not in self._objectives:
                objective.add_to(formula, factors[priority])
        self._taken = (
            len(encoder.writer.clauses),
            len(encoder.gates),
            len(encoder.arithmetic.rows),
            len(encoder.arithmetic.globals),
            len(encoder.arithmetic.tables),
            len(statement.soft),
        )
        self._objectives = statement.objectives
        store_of(formula).declare(encoder.writer.variables)
        store_of(formula).has_priorities = len(factors) > 1
        return formula

    def owners(self) -> list[int]:
        """For each hard constraint of a formula that was made in one go: the model's, or `DEFINITION`."""
        encoder, objectives = self._statement.encoder, self._statement.objectives.values()
        gates, conditions = len(encoder.gates) // 3, sum(len(each.conditions) for each in objectives)
        return encoder.owners + [DEFINITION] * 4 * gates + encoder.arithmetic.owners + [DEFINITION] * conditions

    def decompose(self, budget: Budget | None = None) -> None:
        """From here on, the formula has clauses and rows in place of the global constraints so far."""
        (encoder := self._statement.encoder.copy()).decompose(budget)
        self._statement.encoder = encoder
        self._formula, self._taken, self._objectives = Formula(), _NOTHING, {}

    def legend(self) -> Iterator[str]:
        """Which of the formula's variables each name stands for."""
        encoder = self._statement.encoder
        for name, variable in encoder.numbers.items():
            if (span := encoder.integers.get(name)) is None:
                yield f"{name!r} = x{variable}"
            else:
                yield " + ".join(
                    [f"{name!r} = {span.low}", *(f"{2**place} x{at}" for place, at in enumerate(span.digits))]
                )

    def assumed(self, assumptions: Iterable[Any]) -> list[int]:
        if not isinstance(assumptions, Iterable):
            raise InputError("assumptions come in a list, such as [a, ~b]")
        return [self._statement.encoder.literal(checked_expression(assumption)) for assumption in assumptions]

    def start(self, initial: Any, assumed: list[int], limit: Budget) -> Assignment | None:
        """Completes the named values with those of the helpers. A variable that is left out is at its least."""
        encoder, values = self._statement.encoder, self._given_values(initial)
        if any(not span.low <= values[name] <= span.high for name, span in encoder.integers.items()):
            return None
        literals = assumed + encoder.helper_values(Evaluator(values, is_total=True))
        for name, variable in encoder.numbers.items():
            span = encoder.integers.get(name)
            literals += [variable if values[name] else -variable] if span is None else span.literals(values[name])
        store = store_of(self.formula())
        form = normalise_clauses(
            store.clauses.weightless(), store.variables, np.array(literals, np.int32), store.rows, store.globals
        )
        limit = limit.lasting(max(limit.allowance(), _LEAST_COMPLETING_WORK))
        limit.deadline = max(limit.deadline, time.monotonic() + _LEAST_COMPLETING_WORK)
        model = None if form.contradiction else model_of(form.problem, NO_LITERALS, limit)
        return None if model is None else form.restore(model)

    def visible(self, names: Iterable[Hashable] | None = None) -> list[int]:
        """Those of the given names, or of all."""
        numbers, integers = self._statement.encoder.numbers, self._statement.encoder.integers
        named = numbers if names is None else names
        return [at for name in named for at in (integers[name].digits if name in integers else (numbers[name],))]

    def progress(self, step: Progress) -> Progress:
        scales = self._scales
        if not self._statement.objectives:
            return step
        cost = None if step.cost is None else Fraction(step.cost) + scales.offset
        bound = Fraction(step.lower_bound) + scales.offset
        told = ObjectiveProgress(
            step.seconds, None if cost is None else scales.number(cost), scales.number(bound), step.engine
        )
        told.objective, told.objective_bound = scales.objective_from(cost), scales.objective_bound(bound, None)
        return told

    def standing(self, step: Progress, snapshot: Callable[[], Result] | None) -> Standing:
        told = self.progress(step)
        if isinstance(told, ObjectiveProgress) and told.objective_bound is not None:
            best = told.objective
            if best is None and step.cost is not None and snapshot is not None:
                best = self.read(snapshot()).objective
            if best is not None or step.cost is None:
                return Standing("objective", -1 if self._scales.maximises else 1, best, told.objective_bound)
        return Standing("cost", 1, told.cost, told.lower_bound)

    def read(self, result: Result) -> ModelResult:
        """Evaluates every constraint afresh, by code that shares nothing with the encodings."""
        statement, scales = self._statement, self._scales
        parts: dict[str, Any] = dict.fromkeys(("guarantee", "expectation", "_violated"))  # True only of the formula.
        parts.update(names=list(statement.encoder.numbers), history=tuple(map(self.progress, result.history)))
        parts.update(_shapes=dict(statement.shapes), _maximises=scales.maximises)
        if result.lower_bound is None:
            return recast(result, ModelResult, **parts)
        total = sum(soft.weight * scales.factors[soft.priority] for soft in statement.soft)
        bound = Fraction(result.lower_bound) + scales.offset
        parts.update(lower_bound=scales.number(bound), upper_bound=scales.number(total - bound))
        if result.assignment is None:
            return recast(result, ModelResult, **parts, objective_bound=scales.objective_bound(bound, None))

        values = self._named_values(result.assignment)
        evaluator = Evaluator(values)
        failed = [soft for soft in statement.soft if not evaluator.value(soft.constraint.expression)]
        reached = {
            at: evaluator.total(objective.expression)
            for at, objective in sorted(statement.objectives.items(), reverse=True)
        }
        costs: dict[int, Exact] = dict.fromkeys(sorted(scales.factors, reverse=True), 0)
        for soft in failed:
            costs[soft.priority] += soft.weight
        for priority, value in reached.items():
            costs[priority] += statement.objectives[priority].sign * value
        cost = sum(costs[priority] * factor for priority, factor in scales.factors.items())
        is_inside = all(values[name] <= span.high for name, span in statement.encoder.integers.items())
        if cost < bound or not is_inside or not all(evaluator.value(hard.expression) for hard in statement.hard):
            raise ContradictionError("the best assignment failed its recheck on the model")
        objectives = {priority: scales.objective(value, priority) for priority, value in reached.items()}
        objective, in_order = next(iter(objectives.values()), None), list(values.values())
        is_optimal = cost == bound or result.status is Status.OPTIMAL
        if is_optimal:
            parts.update(rounding_error=0 if cost == bound else scales.number(cost - bound))
        if is_optimal and result.stop_reason is not None:
            parts.update(stop_reason=StopReason.PROOF)
        parts.update(
            status=Status.OPTIMAL if is_optimal else Status.FEASIBLE,
            cost=scales.number(cost),
            value=scales.number(total - cost),
            assignment=whole_numbers(in_order) if statement.encoder.integers else np.array(in_order, np.bool_),
            costs={priority: scales.number(paid, priority) for priority, paid in costs.items()},
            objectives=objectives,
            objective_bound=objective if cost == bound else scales.objective_bound(bound, costs),
            _failed=[soft.constraint for soft in failed],
            values=values,
        )
        return recast(result, ModelResult, **parts)

    def _keep_products_whole(self) -> None:
        """With hard constraints no engine for graphs applies, so nothing speaks for multiplying a cost out."""
        statement, encoder = self._statement, self._statement.encoder
        if statement.hard and encoder.is_undecided:
            encoder.keeps_pairs = False
            statement.objectives = {
                priority: encode_objective(encoder, each.expression, each.sign) if each.pairs else each
                for priority, each in statement.objectives.items()
            }
        encoder.is_undecided = False  # A later translation of this copy must agree with this one on the offset.

    def _named_values(self, assignment: Assignment) -> dict[Hashable, Any]:
        encoder, bits = self._statement.encoder, [False, *assignment.tolist(), False]
        values: dict[Hashable, Any] = {name: bits[variable] for name, variable in encoder.numbers.items()}
        for name, span in encoder.integers.items():
            values[name] = span.low + sum(bits[digit] << place for place, digit in enumerate(span.digits))
        return values

    def _given_values(self, initial: Any) -> dict[Hashable, Any]:
        given = (initial.values or {}) if isinstance(initial, ModelResult) else initial
        if not isinstance(given, Mapping):
            raise InputError("for a model, initial is an earlier result or a dict from names to values")
        encoder, shapes = self._statement.encoder, self._statement.shapes
        values = dict.fromkeys(encoder.numbers, False) | {name: span.low for name, span in encoder.integers.items()}
        for key, value in given.items():
            name = key._name if isinstance(key, Expression | Quantity) and key._kind in ("variable", "integer") else key
            if name not in values and name not in shapes:
                raise InputError(f"initial names {name!r:.60}, which is no variable of the model")
            if name not in values and np.shape(value) != shapes[name]:
                raise InputError(f"initial needs an array of the shape {shapes[name]} for {name!r:.60}")
            items = (
                [(name, value)] if name in values else zip(item_names(name, shapes[name]), np.ravel(value), strict=True)
            )
            for each, item in items:
                if each in encoder.integers and not (isinstance(item, Real) and item % 1 == 0):
                    raise InputError(f"initial needs a whole number for {each!r:.60}, not {item!r:.60}")
                values[each] = int(item) if each in encoder.integers else bool(item)
        return values
