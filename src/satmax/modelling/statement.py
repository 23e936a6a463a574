"""What a `Model` holds, as the rest of the package reads it."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from satmax.base.errors import InputError
from satmax.base.limits import MAX_DECIMAL_PLACES
from satmax.modelling.encoder import Encoder
from satmax.modelling.expressions import Exact, Expression
from satmax.modelling.goal import Objective
from satmax.problem.weights import check_range


class Constraint(NamedTuple):
    expression: Expression
    label: object

    @property
    def shown(self) -> object:
        return repr(self.expression) if self.label is None else self.label


class SoftConstraint(NamedTuple):
    constraint: Constraint
    weight: Exact
    priority: int
    clause: list[int]  # For the expression or, if the weight is negative, for its negation.
    nae: bool


class Level(NamedTuple):
    """The soft constraints of one priority."""

    total: Exact = 0  # The magnitudes of their clauses' weights.
    scale: int = 1  # Makes every weight whole.


@dataclass
class Statement:
    encoder: Encoder = field(default_factory=Encoder)
    hard: list[Constraint] = field(default_factory=list)
    soft: list[SoftConstraint] = field(default_factory=list)
    levels: dict[int, Level] = field(default_factory=dict)  # Of the soft constraints, by priority.
    objectives: dict[int, Objective] = field(default_factory=dict)  # By priority.
    shapes: dict[Hashable, tuple[int, ...]] = field(default_factory=dict)  # Of the arrays, by name.
    # One object for each name, since == builds an expression and so a dict can know a variable only by identity.
    variables: dict[Hashable, Any] = field(default_factory=dict)

    def copy(self) -> "Statement":
        return Statement(**{name: part.copy() for name, part in vars(self).items()})


def with_objectives(levels: dict[int, Level], objectives: dict[int, Objective]) -> dict[int, Level]:
    if not objectives:
        return levels
    joined = dict(levels)
    for priority, objective in objectives.items():
        total, scale = levels.get(priority, Level())
        joined[priority] = Level(total + objective.total, math.lcm(scale, objective.scale))
    return joined


def priority_factors(levels: dict[int, Level]) -> dict[int, int]:
    """What each priority's weights are multiplied by, so that its least step outweighs all that lies below."""
    factors: dict[int, int] = {}
    reach: Exact = 0
    for priority, level in sorted(levels.items()):
        factors[priority] = (math.floor(reach) + 1) * level.scale if factors else 1
        reach += factors[priority] * level.total
    scale = levels[min(levels)].scale if levels else 1
    if len(levels) > 1 and reach > 10**MAX_DECIMAL_PLACES:
        raise InputError(
            f"the priorities' total weights multiply to more than 10^{MAX_DECIMAL_PLACES}; use fewer or lighter levels"
        )
    check_range(int(reach * scale), scale)
    return factors
