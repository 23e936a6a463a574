"""An objective, as soft clauses and a constant."""

from fractions import Fraction
from typing import NamedTuple

from satmax.modelling.arithmetic import ONE
from satmax.modelling.encoder import Encoder
from satmax.modelling.expressions import Exact, Sum, in_whole_numbers


class Objective(NamedTuple):
    """`sign * expression` is minimised. Times `scale`, it is `constant` plus the weights of the clauses that fail."""

    expression: Sum
    sign: int
    clauses: list[list[int]]
    weights: list[int]
    constant: int
    scale: int
    total: Exact  # The magnitudes of the weights, in the expression's own units.

    @property
    def offset(self) -> Exact:
        return Fraction(self.constant, self.scale)

    @property
    def highest(self) -> Exact:
        return Fraction(self.constant + sum(weight for weight in self.weights if weight > 0), self.scale)


def encode_objective(encoder: Encoder, expression: Sum, sign: int) -> Objective:
    (affine,), scale = in_whole_numbers([expression if sign > 0 else -expression])
    form, pairs = encoder.cost(affine)
    constant, numbers = form.pop(ONE), encoder.arithmetic.numbers
    for first in form.keys() & numbers.keys():
        form.update({first + place: form[first] << place for place in range(1, numbers[first][0])})
    clauses = [[-variable if weight > 0 else variable] for variable, weight in form.items() if weight]
    clauses += ([-first, -second] for (first, second), weight in pairs.items() if weight)
    weights = [abs(weight) for weight in form.values() if weight] + [weight for weight in pairs.values() if weight]
    constant += sum(weight for weight in form.values() if weight < 0)
    return Objective(expression, sign, clauses, weights, constant, scale, Fraction(sum(map(abs, weights)), scale))
