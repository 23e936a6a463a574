"""dimod's constrained quadratic models as ours, with bounds for the integers that have only dimod's huge defaults."""

import math
import sys
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import dimod
import numpy as np

from satmax.api.solve import solve_problem
from satmax.base.errors import InputError
from satmax.modelling.expressions import Exact, Linear, Sum, maximum
from satmax.modelling.model import Model
from satmax.modelling.model_result import ModelResult
from satmax.modelling.translation import Translation
from satmax.portfolio.settings import Settings
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.result import Status
from satmax.problem.rounded_fractions import NO_CONSTRAINT, meant_in_constraints
from satmax.problem.stop_reason import StopReason

# Within a box of any width, an energy of so many steps is still solved to a proof.
_MOST_STEPS = 2**58
# A box in which a term can grow beyond this is narrowed first.
_WIDEST_TERM = 2**40
# Each window around zero is this many times as wide as the last, and gets this share of the work that is left.
_WINDOW_GROWTH, _WINDOW_SHARE = 16, 0.25
_VIOLATION_BITS = 120  # A model takes the square of a number of so many.
_NARROWING_ROUNDS = 10

_Polynomial: TypeAlias = dict[tuple[int, ...], Exact]  # Biases, by the places of a term's 0, 1 or 2 variables.
_Box: TypeAlias = list[tuple[int, int]]  # The least and the greatest value of each variable.


class _Penalty(NamedTuple):
    """A soft constraint costs `weight * violation ** power`. The violation is the greatest of 0 and its sides.

    The sides are scaled to whole numbers without a common factor.
    """

    sides: list[_Polynomial]
    weight: Exact
    power: int

    def highest(self, box: _Box) -> Exact:
        """A bound on the cost within the box, which is exact for a single state."""
        violation = -min(_least(_negated(side), box) for side in self.sides)
        return self.weight * Fraction(max(violation, 0)) ** self.power

    def shortened(self, box: _Box) -> tuple["_Penalty", Exact]:
        """Without the digits of its sides that a model cannot square, and by how much its cost may then differ."""
        size = int(_magnitude(self.sides[0], box))
        if self.power == 1 or (step := size >> _VIOLATION_BITS) <= 1:
            return self, 0
        sides: list[_Polynomial] = [{term: bias // step for term, bias in side.items()} for side in self.sides]
        slip = step * sum(max(_reach(term, box), 1) for term in self.sides[0])
        return _Penalty(sides, self.weight * step**2, 2), self.weight * slip * (2 * size + slip)


class Program:
    """A constrained quadratic model in exact numbers, with its variables counted from 0."""

    def __init__(self, cqm: Any) -> None:
        if reals := [label for label in cqm.variables if cqm.vartype(label) is dimod.REAL]:
            raise InputError(f"the variable {reals[0]!r:.60} is REAL; satmax takes BINARY, SPIN and INTEGER ones")
        self._places = {label: place for place, label in enumerate(cqm.variables)}
        self.vartypes = [cqm.vartype(label) for label in cqm.variables]
        self.box = [(math.ceil(cqm.lower_bound(label)), math.floor(cqm.upper_bound(label))) for label in cqm.variables]
        self.objective = self._polynomial(cqm.objective)
        self.equations: list[_Polynomial] = []  # Each is 0.
        self.inequalities: list[_Polynomial] = []  # Each is 0 or less.
        self.penalties: list[_Penalty] = []
        for comparison in cqm.constraints.values():
            self._add(comparison.lhs, comparison.sense.value, comparison.rhs)
        if _magnitude(self.objective, self.box) + self.magnitude_of_penalties(self.box) > sys.float_info.max:
            raise InputError("the energy can exceed the largest float; scale the biases down or tighten the bounds")

    def energy(self, state: list[int]) -> Exact:
        point = [(value, value) for value in state]
        return sum((penalty.highest(point) for penalty in self.penalties), _least(self.objective, point))

    def magnitude_of_penalties(self, box: _Box) -> Fraction:
        return Fraction(sum(each.weight * _magnitude(each.sides[0], box) ** each.power for each in self.penalties))

    def hard_sides(self) -> list[_Polynomial]:
        """What must be 0 or less."""
        return [*self.inequalities, *self.equations, *map(_negated, self.equations)]

    def soft_sides(self) -> list[_Polynomial]:
        return [side for penalty in self.penalties for side in penalty.sides]

    def _add(self, left: Any, sense: str, right: float) -> None:
        excess = self._polynomial(left, right)
        sides = {"<=": [excess], ">=": [_negated(excess)], "==": [excess, _negated(excess)]}[sense]
        if left.is_soft():
            step, power = _common_unit(list(excess.values())), 2 if left.penalty() == "quadratic" else 1
            whole: list[_Polynomial] = [{term: bias // step for term, bias in side.items()} for side in sides]
            self.penalties.append(_Penalty(whole, exact_weight(_decimal(left.weight())) * step**power, power))
        else:
            (self.equations if sense == "==" else self.inequalities).append(sides[0])

    def _polynomial(self, stated: Any, right: float | None = None) -> _Polynomial:
        """Given the `right` side of a constraint, its excess over that."""
        terms = [term for term in (*stated.iter_linear(), *stated.iter_quadratic()) if term[-1]]
        numbers = [_decimal(bias) for bias in (*(term[-1] for term in terms), stated.offset, right or 0)]
        places = np.full(len(numbers), NO_CONSTRAINT if right is None else 0)
        *biases, offset, end = meant_in_constraints(numbers, places)
        keys = (tuple(self._places[label] for label in labels) for *labels, _ in terms)
        return {**dict(zip(keys, biases, strict=True)), (): offset - end}


class Search:
    """Finds a least state of a program. The box always holds one, if any state is feasible."""

    def __init__(
        self, program: Program, settings: Settings, started: float, on_solution: Callable[[list[int]], object] | None
    ) -> None:
        self.reason = StopReason.FINISHED  # That of the last solve.
        self.best: list[int] | None = None
        self._energy: Exact | None = None
        self._program, self._box, self._settings, self._started = program, program.box[:], settings, started
        self._on_solution, self._limit = on_solution, settings.budget(started)

    def offer(self, state: list[int]) -> bool:
        """Keeps the state if it is feasible and the best so far, and says so."""
        program, point = self._program, [(value, value) for value in state]
        for value, vartype, (low, high) in zip(state, program.vartypes, program.box, strict=True):
            if not low <= value <= high or (vartype is dimod.SPIN and not value):
                return False
        energy = program.energy(state)
        if self._energy is not None and energy >= self._energy:
            return False
        if any(_least(side, point) > 0 for side in program.hard_sides()):
            return False
        self.best, self._energy = state, energy
        if self._on_solution is not None:
            self._on_solution(state)
        return True

    def run(self) -> tuple[Status, Fraction | None, Fraction]:
        """The status, a bound on the energy unless no state is feasible, and the rounding error."""
        program, is_stopped = self._program, not _is_empty(self._box) and self._search_near_zero()
        if _is_empty(self._box):
            return Status.INFEASIBLE, None, Fraction(0)
        bound, error, is_proved = Fraction(_least(program.objective, self._box)), Fraction(0), False
        is_narrow = _widest([program.objective, *program.soft_sides()], self._box) <= _WIDEST_TERM
        is_faithful = is_narrow or _steps_of_energy(program, self._box) <= _MOST_STEPS
        if not is_stopped and (is_faithful or self.best is None):
            status, least, rounding_error = self._solve(self._box, self._limit.allowance())
            if least is None:
                return Status.INFEASIBLE, None, Fraction(0)
            if is_faithful:
                bound, error, is_proved = max(bound, least), rounding_error, status is Status.OPTIMAL
        if self._energy is None:
            return Status.UNKNOWN, bound, error
        return Status.OPTIMAL if is_proved or bound >= self._energy else Status.FEASIBLE, bound, error

    def _search_near_zero(self) -> bool:
        """Narrows a box that is too wide, by the energies found in growing windows. Says whether the run is over."""
        program, radius, is_gaining = self._program, 1, True
        sides = program.hard_sides()
        everything = [program.objective, *sides, *program.soft_sides()]
        while _widest(everything, self._box) > _WIDEST_TERM:
            # No penalty is negative, so a better state has an objective of at most the best energy.
            cutoff = [] if self._energy is None else [{**program.objective, (): program.objective[()] - self._energy}]
            if not _narrow(self._box, [*sides, *cutoff]):
                break
            radius *= _WINDOW_GROWTH
            window = [(max(low, min(high, 0) - radius), min(high, max(low, 0) + radius)) for low, high in self._box]
            before, work = self.best, _WINDOW_SHARE * self._limit.remaining()
            if not is_gaining or work <= 0 or window == self._box or _widest(everything, self._box) <= _WIDEST_TERM:
                break
            self._solve(window, work)
            if self.reason in (StopReason.INTERRUPT, StopReason.TARGET):
                return True
            is_gaining = self.best is None or self.best is not before
        return False

    def _solve(self, box: _Box, work: float) -> tuple[Status, Fraction | None, Fraction]:
        """The status within this box, a bound on the energy there, and the rounding error."""
        program, settings = self._program, self._settings
        initial: dict[Any, int] | None = None
        if self.best is not None:
            states = enumerate(zip(self.best, program.vartypes, strict=True))
            initial = {place: value if vartype is dimod.INTEGER else value > 0 for place, (value, vartype) in states}
        spins = [vartype is dimod.SPIN for vartype in program.vartypes]

        def take(found: Any) -> None:
            self.offer([2 * found[place] - 1 if spin else int(found[place]) for place, spin in enumerate(spins)])

        settings = replace(settings, work_limit=None if work == math.inf else work)
        show = None if self._on_solution is None else take
        shortened = [penalty.shortened(box) for penalty in program.penalties]
        model, error = _model_of(program, box, [each for each, _ in shortened]), sum(slip for _, slip in shortened)
        result = solve_problem(Translation(model), settings, self._started, initial, on_solution=show)
        assert isinstance(result, ModelResult) and result.stop_reason is not None
        self.reason = StopReason.FINISHED if result.stop_reason is StopReason.PROOF else result.stop_reason
        self._limit.meter.add(result.work)
        if result.values is not None:
            take(result)
        least = result.objective_bound
        return (
            result.status,
            None if least is None else Fraction(least) - error,
            Fraction(result.rounding_error) + 2 * error,
        )


def _model_of(program: Program, box: _Box, penalties: list[_Penalty]) -> Model:
    model = Model()
    variables: list[Linear] = []
    for place, (vartype, ends) in enumerate(zip(program.vartypes, box, strict=True)):
        variable = model.integer(place, *ends) if vartype is dimod.INTEGER else model.variable(place)
        variables.append(2 * variable - 1 if vartype is dimod.SPIN else variable)
    products: dict[tuple[int, ...], Linear | None] = {(): None, **{(at,): each for at, each in enumerate(variables)}}

    def total(polynomial: _Polynomial) -> Sum:
        for term in polynomial:
            if term not in products:
                products[term] = variables[term[0]] * variables[term[1]]
        return Sum(*((bias, products[term]) for term, bias in polynomial.items()))

    for equation in program.equations:
        model.add_hard(total(equation) == 0)
    for inequality in program.inequalities:
        model.add_hard(total(inequality) <= 0)
    costs = (maximum([0, *map(total, each.sides)]) ** each.power * each.weight for each in penalties)
    model.minimize(sum(costs, total(program.objective)))
    return model


def _steps_of_energy(program: Program, box: _Box) -> Fraction:
    biases = {term: bias for term, bias in program.objective.items() if term}
    unit = _common_unit([*biases.values(), *(penalty.weight for penalty in program.penalties)])
    return (_magnitude(biases, box) + program.magnitude_of_penalties(box)) / unit


def _narrow(box: _Box, sides: list[_Polynomial]) -> bool:
    """Cuts off values at which some side must be above 0. If none are left, it empties the box and returns False."""
    for _ in range(_NARROWING_ROUNDS):
        before = box[:]
        for side in sides:
            if (slack := -_least(side, box)) < 0:
                box[:] = [(1, 0)] * len(box)
                return False
            for place, (square, linear) in _parabolas(side).items():
                low, high = box[place]
                least, best = _lowest_point(square, linear, low, high)
                if high - low > 2:  # Which leaves spins as they are.
                    low = _first_within(square, linear, least + slack, low, best)
                    box[place] = low, -_first_within(square, -linear, least + slack, -high, -best)
        if box == before:
            break
    return True


def _first_within(square: Exact, linear: Exact, limit: Exact, low: int, best: int) -> int:
    """The least value from `low` on at which the parabola is within the limit, as it is at its lowest point `best`."""
    return low + bisect_left(range(low, best), True, key=lambda value: (square * value + linear) * value <= limit)


def _least(polynomial: _Polynomial, box: _Box) -> Exact:
    """A bound from below within the box, which is exact for a single state."""
    least = sum(_lowest_point(*biases, *box[place])[0] for place, biases in _parabolas(polynomial).items())
    for term, bias in polynomial.items():
        if len(set(term)) == 2:
            least += min(bias * one * other for one in box[term[0]] for other in box[term[1]])
    return least + polynomial[()]


def _parabolas(polynomial: _Polynomial) -> dict[int, tuple[Exact, Exact]]:
    """For each variable with terms of its own: the biases of its square and of itself."""
    places = (term[0] for term in polynomial if len(set(term)) == 1)
    return {place: (polynomial.get((place, place), 0), polynomial.get((place,), 0)) for place in places}


def _lowest_point(square: Exact, linear: Exact, low: int, high: int) -> tuple[Exact, int]:
    """The least of a parabola over the whole numbers from `low` to `high`, and where that is."""
    values = [min(max(round(Fraction(-linear, 2 * square)), low), high)] if square > 0 else [low, high]
    return min(((square * value + linear) * value, value) for value in values)


def _is_empty(box: _Box) -> bool:
    return any(low > high for low, high in box)


def _reach(term: tuple[int, ...], box: _Box) -> int:
    return math.prod(max(-box[place][0], box[place][1]) for place in term)


def _magnitude(polynomial: _Polynomial, box: _Box) -> Fraction:
    return Fraction(sum(max(bias, -bias) * max(_reach(term, box), 1) for term, bias in polynomial.items()))


def _widest(polynomials: list[_Polynomial], box: _Box) -> int:
    return max((_reach(term, box) for polynomial in polynomials for term in polynomial), default=0)


def _negated(polynomial: _Polynomial) -> _Polynomial:
    return {term: -bias for term, bias in polynomial.items()}


def _common_unit(numbers: list[Exact]) -> Fraction:
    numerator = math.gcd(*(number.numerator for number in numbers))
    return Fraction(numerator or 1, math.lcm(*(number.denominator for number in numbers)))


def _decimal(bias: float) -> Decimal:
    if not math.isfinite(bias):
        raise InputError("every bias must be finite")
    return Decimal(repr(float(bias)))
