"""What a `Formula` holds, as the rest of the package reads and fills it."""

import copy
import math
import threading
from fractions import Fraction

import numpy as np

from satmax.base.arrays import exact_sum
from satmax.base.errors import InputError
from satmax.base.limits import MAX_CLAUSES, MAX_LITERALS
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses, concatenate
from satmax.problem.weights import check_total

# Several threads may solve one formula, and the first of them packs it. One lock for all keeps formulas picklable.
_PACKING = threading.Lock()


class Store:
    """Takes literals that were checked. A call that raises `InputError` changes nothing."""

    def __init__(self) -> None:
        self.variables = self.hard_count = self.soft_count = self._literal_count = 0
        # Weights are whole numbers of units of 1 / scale. These two are the sums of the positive and negative ones.
        self.scale = 1
        self.positive_units = self.negative_units = 0
        self.helpers = range(0)  # Variables that an encoding added, which tell no two solutions apart.
        self._packed: list[Clauses] = []
        self._clear_pending()

    @property
    def total_units(self) -> int:
        return self.positive_units - self.negative_units

    @property
    def clauses(self) -> Clauses:
        """All clauses in the order of their adding. Later additions do not change what this returned."""
        with _PACKING:
            if self._flags or not self._packed:
                self._pack_pending()
            self._packed = [concatenate(self._packed)]
            return self._packed[0]

    def declare(self, variables: int) -> None:
        """Gives every variable up to this one a place in assignments, whether or not a clause names it."""
        self.variables = max(self.variables, variables)

    def extend(self, clauses: Clauses, scale: int = 1) -> None:
        """Takes over clauses with checked literals, whose weights are in units of 1 / scale."""
        self._check_room(len(clauses.flags), len(clauses.literals))
        common = math.lcm(self.scale, scale)
        factor = common // scale
        weights = clauses.weights
        total = int(weights.sum()) if int(weights.max(initial=0)) * len(weights) < 2**64 else exact_sum(weights)
        negative = exact_sum(weights[clauses.flags & NEGATIVE != 0])
        self._admit_weights(common, (total - negative) * factor, negative * factor)
        if self._flags:
            self._pack_pending()
        self._packed.append(_multiplied(clauses, factor))
        hard = int(np.count_nonzero(clauses.flags & HARD))
        self.hard_count += hard
        self.soft_count += len(clauses.flags) - hard
        self._literal_count += len(clauses.literals)
        self.declare(max(int(clauses.literals.max(initial=0)), -int(clauses.literals.min(initial=0))))

    def add_hard(self, clause: list[int], nae: bool) -> None:
        self._check_room(1, len(clause))
        self._append(clause, 0, HARD | (NAE if nae else 0))
        self.hard_count += 1

    def add_soft(self, clause: list[int], weight: int | Fraction, nae: bool) -> None:
        self._check_room(1, len(clause))
        scale = math.lcm(self.scale, weight.denominator)
        units = weight.numerator * (scale // weight.denominator)
        self._admit_weights(scale, max(units, 0), max(-units, 0))
        self._append(clause, abs(units), (NAE if nae else 0) | (NEGATIVE if units < 0 else 0))
        self.soft_count += 1

    def copy(self) -> "Store":
        """The two share the memory of the clauses so far."""
        packed, twin = [self.clauses], copy.copy(self)
        twin._packed = packed
        twin._clear_pending()
        return twin

    def _append(self, clause: list[int], units: int, flags: int) -> None:
        self._literals += clause
        self._starts.append(len(self._literals))
        self._weights.append(units)
        self._flags.append(flags)
        self._literal_count += len(clause)
        if clause:
            self.variables = max(self.variables, max(clause), -min(clause))

    def _check_room(self, clauses: int, literals: int) -> None:
        if self.hard_count + self.soft_count + clauses > MAX_CLAUSES or self._literal_count + literals > MAX_LITERALS:
            raise InputError(f"a formula holds at most {MAX_CLAUSES:,} clauses and {MAX_LITERALS:,} literals")

    def _admit_weights(self, scale: int, positive: int, negative: int) -> None:
        """Moves to a multiple of the present scale and counts new weight in its units, or raises and does neither."""
        factor = scale // self.scale
        positive += self.positive_units * factor
        negative += self.negative_units * factor
        check_total(positive + negative, scale)
        if factor > 1:
            self._packed = [_multiplied(self.clauses, factor)]
        self.scale, self.positive_units, self.negative_units = scale, positive, negative

    def _pack_pending(self) -> None:
        self._packed.append(
            Clauses(
                np.array(self._literals, np.int32),
                np.array(self._starts, np.int64),
                np.array(self._weights, np.uint64),
                np.array(self._flags, np.uint8),
            )
        )
        self._clear_pending()

    def _clear_pending(self) -> None:
        self._literals: list[int] = []
        self._starts = [0]
        self._weights: list[int] = []
        self._flags: list[int] = []


def _multiplied(clauses: Clauses, factor: int) -> Clauses:
    # The total was checked, so a factor beyond 64 bits meets only weights of 0.
    if factor == 1 or not clauses.weights.any():
        return clauses
    return clauses._replace(weights=clauses.weights * np.uint64(factor))
