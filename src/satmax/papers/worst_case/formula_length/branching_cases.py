"""How `formula-length` branches on a reduced formula.

Alferov (2020) gives the measure and the plan, but the text at hand ends before the branching rules. These are a
reconstruction: see docs/exact.md. An (i,j)-literal occurs i times and its negation j times. It is a singleton if the
negation occurs only in one unit clause.
"""

from enum import Enum
from functools import cache
from typing import NamedTuple

from satmax.kernels._search_formula import INFINITE, SearchFormula

PUBLISHED_BASE = 1.0927  # Alferov's, which is the branching number of (6, 10).
ARGUED_BASE = 1.1049  # The greatest in the table below, that of (6, 8).


class Row(NamedTuple):
    label: str
    sign: int  # Branch on x (1) or on its negation (-1).
    vector: tuple[int, int]  # The least decreases of the measure in the two children, for unit weights.


class Case(Enum):
    """x is the more frequent literal of a variable of the greatest degree."""

    DEGREE_SIX = Row("degree 6 or more", 1, (6, 10))
    FOUR_ONE = Row("(4,1), not a singleton or in a binary clause", -1, (7, 9))
    FOUR_ONE_SINGLETON = Row("(4,1), any other singleton", 1, (5, 13))
    THREE_TWO = Row("(3,2), no unit clause", 1, (7, 8))
    THREE_TWO_UNIT = Row("(3,2), unit (x)", 1, (7, 7))
    THREE_TWO_OPPOSED = Row("(3,2), one unit (~x)", 1, (6, 8))
    THREE_TWO_OPPOSED_TWICE = Row("(3,2), two units (~x)", 1, (5, 11))
    TWO_TWO = Row("(2,2), no unit clause", 1, (8, 8))
    TWO_TWO_UNIT = Row("(2,2), one unit, named (x)", -1, (6, 8))
    THREE_ONE = Row("(3,1), not a singleton or in a binary clause", -1, (6, 8))
    THREE_ONE_SINGLETON = Row("(3,1), any other singleton", 1, (4, 12))
    TWO_ONE = Row("(2,1), not a singleton", -1, (6, 8))


def classify(formula: SearchFormula, x: int) -> tuple[Case, int]:
    """The case, and the literal to branch on."""
    own, opposite = ([len(rest) + 1 for rest, _ in formula.clauses_with(literal)] for literal in (x, -x))
    singleton_in_long_clauses = opposite == [1] and 2 not in own
    match len(own), len(opposite):
        case i, j if i + j >= 6:
            case = Case.DEGREE_SIX
        case 4, 1:
            case = Case.FOUR_ONE_SINGLETON if singleton_in_long_clauses else Case.FOUR_ONE
        case 3, 2 if 1 in opposite:
            case = Case.THREE_TWO_OPPOSED_TWICE if opposite == [1, 1] else Case.THREE_TWO_OPPOSED
        case 3, 2:
            case = Case.THREE_TWO_UNIT if 1 in own else Case.THREE_TWO
        case 2, 2:
            case = Case.TWO_TWO_UNIT if 1 in own + opposite else Case.TWO_TWO
            x = -x if 1 in opposite else x
        case 3, 1:
            case = Case.THREE_ONE_SINGLETON if singleton_in_long_clauses else Case.THREE_ONE
        case _:
            case = Case.TWO_ONE
    return case, case.value.sign * x


def branch(formula: SearchFormula, literal: int) -> list[list[int]]:
    """The literals that each child makes true: the negation, and the literal with all that it forces.

    The second child need only hold the assignments in which the literal is strictly better true than false.
    """
    own, opposite = formula.clauses_with(literal), formula.clauses_with(-literal)
    at_stake = sum(weight for _, weight in own)
    unit_weight = sum(weight for rest, weight in opposite if not rest)
    forced = {literal}
    for rest, weight in own:
        if at_stake - weight <= unit_weight:  # The literal pays off only where this clause needs it.
            forced.update(-other for other in rest)
    for rest, weight in opposite:
        if len(rest) == 1 and unit_weight + weight >= min(at_stake, INFINITE):  # It never does if this one fails.
            forced.add(rest[0])
    if any(-other in forced for other in forced):
        return [[-literal]]
    return [[-literal], sorted(forced)]


@cache
def branching_number(vector: tuple[int, ...]) -> float:
    """The root of `sum(base ** -decrease) = 1`: a tree of such branchings has `base ** measure` leaves."""
    low, high = 1.0, float(max(1, len(vector)))
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if sum(middle**-decrease for decrease in vector) > 1 else (low, middle)
    return low
