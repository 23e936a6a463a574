"""Finds networks of binary adders (Warners 1998), and the weighted sum that each adds up.

An adder's *excess* is its inputs less its sum bit and twice its carry. Its own clauses bound that: to 0 if they define
both outputs, and on one side if the encoder wrote only the direction that it needed.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Mask
from satmax.base.work import spend
from satmax.problem.cnf import Cnf

_PLACES = 48  # The most binary digits of a sum.
_LEAST_SHARE = 0.003  # Sum bits for each clause, below which the search would not pay.
_FEWEST_FULL_ADDERS = 3  # Other encodings have a few gates that look like adders.


class Adder(NamedTuple):
    inputs: tuple[int, ...]
    carry: int
    sum_bit: int | None  # An encoder leaves out a bit that nothing reads.
    clauses: list[int]
    least_excess: int
    most_excess: int


class Sum(NamedTuple):
    """The weight of the true `inputs`, less that of the true `bits`, lies from `least` to `most`."""

    inputs: dict[int, int]  # By variable, like the bits.
    bits: dict[int, int]
    least: int
    most: int
    clauses: list[int]


class Adders:
    def __init__(self, hard: Cnf, has_cost: Mask, is_helper: Mask) -> None:
        """A gate without a sum bit counts only if it `is_helper`. With one, the pattern is evidence enough."""
        self._is_free = [False, *(~has_cost).tolist()]
        self._is_helper = [False, *is_helper.tolist()]
        self._by_variables: defaultdict[tuple[int, ...], list[tuple[int, list[int]]]] = defaultdict(list)
        self._partners: defaultdict[int, set[int]] = defaultdict(set)  # In binary clauses.
        self._pairs: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)  # The rest of each ternary clause.
        self._makers: dict[int, Adder] = {}  # By the variable of an output.
        self._alike: defaultdict[tuple[int, ...], list[Adder]] = defaultdict(list)  # By the variables of the inputs.
        self._hard = hard

    @staticmethod
    def may_occur(hard: Cnf) -> bool:
        """A sum bit takes four clauses over the same four variables."""
        firsts = hard.starts[:-1][hard.lengths == 4]
        totals = (hard.literals[firsts[:, None] + np.arange(4)].astype(np.int64) ** 2).sum(axis=1)
        is_same = np.diff(np.sort(totals)) == 0
        return bool(np.count_nonzero(is_same[2:] & is_same[1:-1] & is_same[:-2]) > _LEAST_SHARE * len(hard))

    def find(self) -> Iterator[None]:
        """Yields between small steps."""
        yield from self._index()
        fourths = defaultdict(list)  # By three variables: those that may be their sum bit.
        for variables, clauses in self._by_variables.items():
            for place in range(4) if len(variables) == 4 and len(clauses) >= 4 else ():
                fourths[variables[:place] + variables[place + 1 :]].append(variables[place])
        for literal, pairs in self._pairs.items():
            if self._is_free[abs(literal)] and abs(literal) not in self._makers and (inputs := _triangle(pairs)):
                sum_variable = min(fourths[_key(*inputs)], key=self._makers.__contains__, default=None)
                if sum_variable is not None or self._is_helper[abs(literal)]:
                    self._add(inputs, -literal, sum_variable)
                yield
        for variables, clauses in self._by_variables.items():
            if len(variables) == 3 and len(clauses) >= 2:
                self._add_half_adder(variables)
                yield
        # What is left of a half adder without a sum bit is any AND gate, so only one that feeds an adder counts.
        waiting = [abs(literal) for adder in self._makers.values() for literal in adder.inputs]
        for variable in waiting:
            if self._is_helper[variable] and variable not in self._makers and (adder := self._add_gate(variable)):
                waiting += map(abs, adder.inputs)

    def sums(self) -> Iterator[Sum]:
        """A sum ends in an adder that feeds no other, or in several where the encoder has simplified the last ones."""
        read = {abs(literal) for adder in self._makers.values() for literal in adder.inputs}
        found: list[Network] = []
        for variable, adder in self._makers.items():
            if variable != abs(adder.carry) or variable in read or abs(adder.sum_bit or 0) in read:
                continue
            network = self._network({adder.carry: 2**_PLACES})
            if sum(len(member.inputs) == 3 for member in network.adders) < _FEWEST_FULL_ADDERS:
                continue
            for place, other in enumerate(found):
                shared = [
                    carry for carry, multiple in network.multiples.items() if multiple and carry in other.multiples
                ]
                if 2 * len(shared) > len(network.adders):
                    multiple = 2**_PLACES * other.multiples[shared[0]] // network.multiples[shared[0]]
                    found[place] = self._network(other.ends | {adder.carry: multiple})
                    break
            else:
                found.append(network)
        return (network.as_sum() for network in found)

    def _index(self) -> Iterator[None]:
        for index, (clause, _) in enumerate(self._hard):
            if len(clause) == 2:
                self._partners[clause[0]].add(clause[1])
                self._partners[clause[1]].add(clause[0])
            elif len(clause) == 3:
                for place in range(3):
                    self._pairs[clause[place]].append((clause[place - 1], clause[place - 2]))
            if len(clause) <= 4:
                self._by_variables[_key(*clause)].append((index, clause))
            if index % 1000 == 0:
                spend(3_000_000)
                yield

    def _add_half_adder(self, variables: tuple[int, ...]) -> None:
        for place, sum_bit in enumerate(variables):
            if not self._is_free[sum_bit] or sum_bit in self._makers:
                continue
            one, other = variables[place - 1], variables[place - 2]
            for first, second in itertools.product((one, -one), (other, -other)):
                spend(2000 + 100 * len(self._pairs.get(-first, ())))
                carries = {-literal for literal in self._partners[first] & self._partners[second]}
                carries.update(sum(pair) + second for pair in self._pairs.get(-first, ()) if -second in pair)
                for carry in carries:
                    if self._is_helper[abs(carry)] and abs(carry) != sum_bit and abs(carry) not in self._makers:
                        self._add((first, second), carry, sum_bit)
                        return

    def _add_gate(self, variable: int) -> Adder | None:
        for carry in variable, -variable:
            if len(inputs := self._partners[-carry]) == 2:
                return self._add(tuple(sorted(inputs)), carry, None)
        return None

    def _add(self, inputs: tuple[int, ...], carry: int, sum_variable: int | None) -> Adder | None:
        if (adder := self._adder(inputs, carry, sum_variable)) is not None:
            self._makers[abs(carry)] = adder
            self._alike[_key(*inputs)].append(adder)
            if adder.sum_bit is not None:
                self._makers.setdefault(abs(adder.sum_bit), adder)
        return adder

    def _adder(self, inputs: tuple[int, ...], carry: int, sum_variable: int | None) -> Adder | None:
        spend(30_000)
        groups: list[tuple[int, ...]] = [(carry, *pair) for pair in itertools.combinations(inputs, 2)]
        groups += [(carry, literal) for literal in inputs if len(inputs) == 2]
        clauses = [entry for group in groups for entry in self._by_variables.get(_key(*group), ())]
        sum_bit = None
        if sum_variable is not None and sum_variable != abs(carry):
            parities = self._by_variables[_key(*inputs, sum_variable)]
            # A clause rules out the one case in which all its literals are false, and that must be a wrong sum.
            is_odd = sum(-literal in parities[0][1] for literal in (*inputs, sum_variable)) % 2
            sum_bit, clauses = sum_variable if is_odd else -sum_variable, clauses + parities
        wires = (*inputs, carry) if sum_bit is None else (*inputs, carry, sum_bit)
        if len(set(map(abs, wires))) < len(wires):
            return None
        places = {sign * wire: sign * place for place, wire in enumerate(wires, 1) for sign in (1, -1)}
        units = [entry for wire in wires for entry in self._by_variables.get((abs(wire),), ())]
        shape = frozenset(frozenset(map(places.__getitem__, clause)) for _, clause in clauses + units)
        return Adder(inputs, carry, sum_bit, [index for index, _ in clauses], *_excess(shape, len(inputs), len(wires)))

    def _network(self, ends: dict[int, int]) -> "Network":
        lasts = [self._makers[abs(carry)] for carry in ends]
        order, stack = [], [(_key(*adder.inputs), iter(adder.inputs)) for adder in lasts]
        seen = {key for key, _ in stack}
        while stack:
            if (literal := next(stack[-1][1], None)) is None:
                order += self._alike[stack.pop()[0]]
            elif (maker := self._makers.get(abs(literal))) is not None and (key := _key(*maker.inputs)) not in seen:
                seen.add(key)
                stack.append((key, iter(key)))
        return Network(order[::-1], ends, self._matched)

    def _matched(self, adder: Adder, weight_of: Callable[[int], int]) -> Adder | None:
        """The same inputs may be added in several columns or sums. A carry goes with the sum bit of half its weight."""
        if len(alike := self._alike[_key(*adder.inputs)]) == 1:
            return adder
        if not (half := abs(weight_of(adder.carry)) // 2):
            return None
        bits = [abs(other.sum_bit) for other in alike if other.sum_bit and abs(weight_of(other.sum_bit)) == half]
        return self._adder(adder.inputs, adder.carry, next(iter(bits), None))


class Network:
    """Adds up multiples of the excesses. Any multiples are sound, and these make the inner wires cancel."""

    def __init__(
        self, adders: list[Adder], ends: dict[int, int], matched: Callable[[Adder, Callable[[int], int]], Adder | None]
    ) -> None:
        """Each adder comes before those that feed it. `ends` has the multiples of the last ones, by their carries."""
        spend(8000 * len(adders))
        self.adders, self.ends = list[Adder](), ends
        self.multiples: dict[int, int] = {}
        self._weights: defaultdict[int, int] = defaultdict(int)
        self._least = self._most = 0
        for found in adders:
            if (adder := found if found.carry in ends else matched(found, self._weight_of)) is None:
                continue
            self.adders.append(adder)
            wanted = max(self._weight_of(adder.carry) // 2, self._weight_of(adder.sum_bit or 0), key=abs)
            multiple = self.multiples[adder.carry] = ends.get(adder.carry, wanted)
            terms = [*((literal, 1) for literal in adder.inputs), (adder.carry, -2), (adder.sum_bit or 0, -1)]
            constant = sum(factor for literal, factor in terms if literal < 0)
            for literal, factor in terms:
                self._weights[abs(literal)] += multiple * factor * ((literal > 0) - (literal < 0))
            extremes = multiple * (adder.least_excess - constant), multiple * (adder.most_excess - constant)
            self._least, self._most = self._least + min(extremes), self._most + max(extremes)

    def as_sum(self) -> Sum:
        outputs = {abs(wire) for adder in self.adders for wire in (adder.carry, adder.sum_bit) if wire}
        unit = math.gcd(self._least, self._most, *self._weights.values()) or 1
        weights = [(variable, weight // unit) for variable, weight in self._weights.items() if weight]
        return Sum(
            {variable: weight for variable, weight in weights if variable not in outputs},
            {variable: -weight for variable, weight in weights if variable in outputs},
            self._least // unit,
            self._most // unit,
            [clause for adder in self.adders for clause in adder.clauses],
        )

    def _weight_of(self, literal: int) -> int:
        return self._weights[literal] if literal > 0 else -self._weights[-literal]


def _key(*literals: int) -> tuple[int, ...]:
    return tuple(sorted(map(abs, literals)))


def _triangle(pairs: list[tuple[int, int]]) -> tuple[int, ...] | None:
    """Three literals of which each two are a pair."""
    spend(1000 + 600 * len(pairs))
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for one, other in pairs:
        if common := neighbours[one] & neighbours[other]:
            return one, other, min(common)
        neighbours[one].add(other)
        neighbours[other].add(one)
    return None


@cache
def _excess(clauses: frozenset[frozenset[int]], inputs: int, wires: int) -> tuple[int, int]:
    """By the truth table. The wires count from 1: the inputs, the carry, and the sum bit if there is one."""
    found = [
        sum(values[:inputs]) - 2 * values[inputs] - sum(values[inputs + 1 :])
        for values in itertools.product((0, 1), repeat=wires)
        if all(any(values[abs(wire) - 1] == (wire > 0) for wire in clause) for clause in clauses)
    ]
    return min(found, default=0), max(found, default=0)
