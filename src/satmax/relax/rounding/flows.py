"""The classes of variables in Yannakakis's algorithm and its refinement, found by flows in exact arithmetic.

Hori and Asano's section 5 gives the network, the reversal of paths, the classes and the coefficients. The stages below
are a reconstruction that reaches those coefficients, and may differ from the published ones.

A binary clause (a, b) gives the arcs -a -> b and -b -> a. Reversing a path from a unit clause moves that unit to the
path's end and keeps the expectation of every random assignment (their Lemma 1). Each step brings units together with
clauses that they oppose, and sets aside a piece that meets its coefficient whatever the final classes are. What stays
is satisfied with at least its coefficient's probability.

- `reached` (T) holds the literals that a path from a unit clause reaches.
- A *feeder* is a clause (-x, -y, h) with x and y in T and neither h nor -h in T. Its *head* is h.
- `fed` (M) holds the literals outside T that a path from a head reaches.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from satmax.base.budget import Budget
from satmax.base.parameters import FLOWS
from satmax.problem.cnf import Cnf
from satmax.relax.rounding.probabilities import RandomAssignment, fair_guarantee
from satmax.search.task import Kind

_Item = TypeVar("_Item")
_Clause: TypeAlias = tuple[int, ...]  # Sorted.
_Parents: TypeAlias = dict[int, int]  # The literal before each one on its path, or 0 at a root. In order of search.


class Variant(NamedTuple):
    refined: bool
    middle: Fraction  # The probability of the class between 1/2 and 3/4.
    short: tuple[Fraction, ...]  # The coefficients of lengths 1 to 4 or 5.

    def coefficient(self, length: int) -> Fraction:
        """The expectation is at least this share of the weight of this length that any assignment satisfies."""
        return self.short[length - 1] if length <= len(self.short) else 1 - _HIGH**length


_HIGH = Fraction(3, 4)
ORIGINAL = Variant(False, Fraction(5, 9), (_HIGH, _HIGH, _HIGH, Fraction(49, 64)))
REFINED = Variant(True, Fraction(3, 5), (_HIGH, _HIGH, Fraction(31, 40), Fraction(101, 128), Fraction(1037, 1280)))
_DENOMINATOR = 180  # Of all the probabilities.

# Retiring this much of a clause of length k takes _UNITS[k] of the unit opposite each of its literals.
_RETIRED = 12
_UNITS = {3: 4, 4: 3, 5: 2}
# One unit of a head takes this much of its feeder.
_FEEDER_COST = 3
# Weights start as multiples of this, so that most steps stay in integers, which are quicker than fractions.
_SCALE = 2**16 * 3**8 * 5**2 * 7
# Clauses or literals between two looks at the clock.
_BATCH = 1024


class _Step(NamedTuple):
    """What one unit of a step takes: an amount of each of some unit clauses, and perhaps a clause to retire."""

    draws: list[tuple[int, int]]
    retired: _Clause | None = None


class _OutOfTimeError(Exception):
    pass


def classify(cnf: Cnf, variant: Variant, budget: Budget) -> tuple[RandomAssignment, bool]:
    """The probability of each variable, and whether all stages ended within the budget."""
    numerators = np.full(cnf.variables, _DENOMINATOR // 2, np.int64)
    chances = RandomAssignment(numerators, _DENOMINATOR)
    if cnf.lengths.min(initial=2) > 1:
        return chances, True
    try:
        network = Network(cnf, len(variant.short), budget)
        network.repeat(network.opposed_units, feeding=False)
        network.repeat(network.opposed_clauses, feeding=False)
        once_reached = list(network.reached)
        network.repeat(network.opposed_heads, feeding=True)
        if variant.refined:
            network.repeat(network.clauses_opposed_by_heads, feeding=True)
    except _OutOfTimeError:
        return chances, False
    middle = [*network.fed, *([] if variant.refined else once_reached)]
    for members, probability in ((middle, variant.middle), (list(network.reached), _HIGH)):
        literals, numerator = np.array(members, np.int64), int(probability * _DENOMINATOR)
        numerators[np.abs(literals) - 1] = np.where(literals > 0, numerator, _DENOMINATOR - numerator)
    return chances, True


def guarantee(cnf: Cnf, kind: Kind, variant: Variant) -> Fraction | None:
    """3/4, or more where there is no unit clause: then nothing flows, and the algorithm is Johnson's."""
    fair = fair_guarantee(cnf, kind)
    return fair if fair is None or kind == "nae" else max(fair, min(variant.short))


class Network:
    """A working copy of the short clauses, with equal ones merged. A clause leaves when its weight reaches 0."""

    def __init__(self, cnf: Cnf, longest: int, budget: Budget) -> None:
        self._budget = budget
        self._weights: dict[_Clause, int | Fraction] = {}
        # Dictionaries serve as sets that keep their order, so that the outcome does not depend on hashing.
        self._units: dict[int, None] = {}
        self._arcs: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self._longer: list[_Clause] = []
        self._searches = 0
        self.reached: _Parents = {}
        self.fed: _Parents = {}
        self._feeders: dict[int, _Clause] = {}
        for first in range(0, len(cnf), _BATCH):
            self._check_time()
            starts = cnf.starts[first : first + _BATCH + 1]
            literals, weights = cnf.literals[starts[0] : starts[-1]], cnf.weights[first : first + _BATCH]
            for clause, weight in Cnf(cnf.variables, literals, starts - starts[0], weights):
                if len(clause) <= longest:
                    self._add(tuple(sorted(clause)), weight * _SCALE)

    def repeat(self, stage: Callable[[], Iterator[_Step]], *, feeding: bool) -> None:
        """Takes the stage's steps until a fresh search finds none."""
        progress = True
        while progress:
            self._search(feeding)
            progress = False
            for step in stage():
                self._check_time()
                progress |= self._take(step)
                if progress and self._searches > FLOWS.eager_searches:
                    break

    def opposed_units(self) -> Iterator[_Step]:
        """Stage 1, a symmetric maximum flow. Afterwards T holds no literal together with its complement."""
        return (_Step([(literal, 1), (-literal, 1)]) for literal in self.reached if -literal in self._units)

    def opposed_clauses(self) -> Iterator[_Step]:
        """Stage 2: clauses whose literals all have their complements in T."""
        opposed = {-literal for literal in self.reached}
        return map(self._retirement, filter(opposed.issuperset, self._timed(self._longer)))

    def opposed_heads(self) -> Iterator[_Step]:
        """Stage 3. Afterwards T and M together hold no literal together with its complement."""
        return (_Step([(literal, 1), (-literal, 1)]) for literal in self.fed if -literal in self._feeders)

    def clauses_opposed_by_heads(self) -> Iterator[_Step]:
        """Stage 4: clauses with one complement in T and two in M, or three in T and one in M."""
        opposed = {-literal for literal in (*self.reached, *self.fed)}
        for clause in filter(opposed.issuperset, self._timed(self._longer)):
            if (len(clause), sum(-literal in self.fed for literal in clause)) in ((3, 2), (4, 1)):
                yield self._retirement(clause)

    @staticmethod
    def _retirement(clause: _Clause) -> _Step:
        return _Step([(-literal, _UNITS[len(clause)]) for literal in clause], clause)

    def _search(self, feeding: bool) -> None:
        self._searches += 1
        self.reached = reached = self._breadth_first(list(self._units), {})
        if not feeding:
            return
        self._feeders = {}
        opposed = {-literal for literal in reached}
        for clause in self._timed(self._longer):
            if len(clause) == 3 and (clause[0] in opposed) + (clause[1] in opposed) + (clause[2] in opposed) == 2:
                head = clause[0] if clause[0] not in opposed else clause[1] if clause[1] not in opposed else clause[2]
                if head not in reached and head not in self._feeders and clause in self._weights:
                    self._feeders[head] = clause
        self.fed = self._breadth_first(list(self._feeders), reached)

    def _breadth_first(self, queue: list[int], avoided: _Parents) -> _Parents:
        parents = dict.fromkeys(queue, 0)
        for literal in self._timed(queue):
            for successor in self._arcs.get(literal, ()):
                if successor not in parents and successor not in avoided:
                    parents[successor] = literal
                    queue.append(successor)
        return parents

    def _take(self, step: _Step) -> bool:
        """Takes as much of the step as the weights allow, which is nothing if an earlier step used up its path."""
        changes: defaultdict[_Clause, int] = defaultdict(int)
        if step.retired is not None:
            if step.retired not in self._weights:
                return False
            changes[step.retired] -= _RETIRED
        if not all(self._draw(literal, amount, changes) for literal, amount in step.draws):
            return False
        # Paths can share clauses, so the limit comes from the summed changes.
        size = min(_quotient(self._weights[clause], -change) for clause, change in changes.items() if change < 0)
        for clause, change in changes.items():
            if change:
                self._add(clause, size * change)
        return True

    def _draw(self, literal: int, amount: int, changes: defaultdict[_Clause, int]) -> bool:
        """Notes the changes that bring this much of a unit clause to the literal. False if the path is gone."""
        parents = self.reached if literal in self.reached else self.fed
        while parent := parents[literal]:
            arc, reverse = (-parent, literal), (-literal, parent)
            if -parent > literal:
                arc, reverse = (literal, -parent), (parent, -literal)
            if arc not in self._weights:
                return False
            changes[arc] -= amount
            changes[reverse] += amount
            literal = parent
        if parents is self.reached:
            changes[literal,] -= amount
            return literal in self._units
        feeder = self._feeders[literal]
        changes[feeder] -= _FEEDER_COST * amount
        return feeder in self._weights and all(self._draw(-tail, amount, changes) for tail in feeder if tail != literal)

    def _add(self, clause: _Clause, change: int | Fraction) -> None:
        before = self._weights.get(clause, 0)
        if after := before + change:
            self._weights[clause] = after
            if before:
                return
            if len(clause) == 1:
                self._units[clause[0]] = None
            elif len(clause) == 2:
                self._arcs[-clause[0]][clause[1]] = self._arcs[-clause[1]][clause[0]] = None
            else:
                self._longer.append(clause)
            return
        del self._weights[clause]
        if len(clause) == 1:
            del self._units[clause[0]]
        elif len(clause) == 2:
            del self._arcs[-clause[0]][clause[1]], self._arcs[-clause[1]][clause[0]]

    def _timed(self, items: list[_Item]) -> Iterator[_Item]:
        """The items, even those appended meanwhile."""
        done = 0
        while batch := items[done : done + _BATCH]:
            self._check_time()
            done += len(batch)
            yield from batch

    def _check_time(self) -> None:
        if self._budget.expired():
            raise _OutOfTimeError


def _quotient(weight: int | Fraction, divisor: int) -> int | Fraction:
    whole, remainder = divmod(weight, divisor)
    return Fraction(weight, divisor) if remainder else whole
