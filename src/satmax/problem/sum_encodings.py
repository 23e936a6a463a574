"""Clauses for a bound on a weighted sum of literals."""

import math
from bisect import bisect_right, insort
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import accumulate, combinations, count, product

from satmax.base.budget import Budget
from satmax.base.errors import InputError, ReadStopped
from satmax.base.limits import MAX_VARIABLE
from satmax.problem.rows import Rows

Terms = list[tuple[int, int]]  # Weights and literals.

# Pairs need no helpers, and show the engines a clique.
_MOST_PAIRWISE = 24
# A sequential counter has a helper for each literal and count. Beyond this count a modulo totalizer is smaller.
_LONGEST_COUNTER = 8
# A decision diagram propagates fully, but can grow exponentially. Beyond this size adders take its place.
DIAGRAM_NODES_AT_LEAST = 2000
DIAGRAM_NODES_PER_TERM = 60


class ClauseWriter:
    """Collects clauses, and numbers helper variables after the first `variables`."""

    def __init__(self, variables: int = 0, budget: Budget | None = None) -> None:
        self.variables = variables
        self.clauses: list[list[int]] = []
        self._budget = budget or Budget()

    def new_variables(self, number: int = 1) -> int:
        """Returns the first of them."""
        if self.variables + number > MAX_VARIABLE:
            raise InputError(f"with its helper variables, the formula passes the limit of {MAX_VARIABLE:,} variables")
        self.variables += number
        return self.variables - number + 1

    def add_rows(self, rows: Rows) -> None:
        for terms, bound, _ in rows.inequalities()[0].in_digits().each():
            if self._budget.expired():
                raise ReadStopped
            self.at_least([(weight, literal) for weight, literal, _ in terms], bound)

    def at_least(self, terms: Iterable[tuple[int, int]], bound: int, unless: Sequence[int] = ()) -> None:
        """The true literals weigh `bound` or more, unless a literal of `unless` is true. Weights may be negative."""
        merged: dict[int, int] = defaultdict(int)
        for weight, literal in terms:
            merged[abs(literal)] += weight if literal > 0 else -weight
            bound -= weight if literal < 0 else 0
        bound -= sum(weight for weight in merged.values() if weight < 0)
        if bound <= 0:
            return
        # Each term is now a loss: what the sum misses when the literal is true. None can matter more than the bound.
        losses = [(min(abs(weight), bound), -at if weight > 0 else at) for at, weight in merged.items() if weight]
        slack = sum(weight for weight, _ in losses) - bound
        if slack < 0:
            self.clauses.append([*unless])
            return
        self.clauses += ([*unless, -literal] for weight, literal in losses if weight > slack)
        losses = [(weight, literal) for weight, literal in losses if weight <= slack]
        if sum(weight for weight, _ in losses) > slack:
            divisor = math.gcd(*(weight for weight, _ in losses))
            self._at_most([(weight // divisor, literal) for weight, literal in losses], slack // divisor, unless)

    def _at_most(self, terms: Terms, most: int, unless: Sequence[int]) -> None:
        """Each weight is from 1 to `most`, and together they exceed it."""
        terms.sort(key=lambda term: -term[0])
        literals = [literal for _, literal in terms]
        if sum(weight for weight, _ in terms[:-1]) <= most:
            self.clauses.append([*unless, *(-literal for literal in literals)])
        elif terms[-1][0] + terms[-2][0] > most:
            self._cardinality(literals, 1, unless)
        elif terms[0][0] == 1:
            self._cardinality(literals, most, unless)
        elif not self._diagram(terms, most, unless):
            self._adders(terms, most, unless)

    def _cardinality(self, literals: list[int], most: int, unless: Sequence[int]) -> None:
        if most == 1 and len(literals) <= _MOST_PAIRWISE:
            self.clauses += ([*unless, -first, -second] for first, second in combinations(literals, 2))
            return
        from pysat.card import CardEnc, EncType

        short = min(most, len(literals) - most) <= _LONGEST_COUNTER
        kind, last = EncType.seqcounter if short else EncType.kmtotalizer, self.variables
        encoding = CardEnc.atmost(literals, most, top_id=last, encoding=kind)
        self.new_variables(max(encoding.nv - last, 0))
        # A clause with a positive helper needs no way out: making every helper true satisfies it.
        self.clauses += (clause if max(clause) > last else [*unless, *clause] for clause in encoding.clauses)

    def _diagram(self, terms: Terms, most: int, unless: Sequence[int]) -> bool:
        """A reduced decision diagram, built by intervals (Abio and others 2012). False if it grows too large.

        The node for a place and a room is forced true when the terms from that place on exceed the room.
        """
        always, never = -1, 0
        rests = [*accumulate((weight for weight, _ in reversed(terms)), initial=0)][::-1]
        # For each place, the disjoint intervals of room that share a node: (lowest, highest, node).
        levels = [[(-rests[0], -1, always), (rest, 2 * rests[0], never)] for rest in rests]

        def find(place: int, room: int) -> tuple[int, int, int] | None:
            interval = levels[place][bisect_right(levels[place], room, key=lambda known: known[0]) - 1]
            return interval if room <= interval[1] else None

        clauses, helpers, stack = [], count(self.variables + 1), [(0, most)]
        node = never
        for _ in range(3 * (DIAGRAM_NODES_AT_LEAST + DIAGRAM_NODES_PER_TERM * len(terms))):
            if self._budget.expired():
                raise ReadStopped
            place, room = stack[-1]
            weight, literal = terms[place]
            if (without := find(place + 1, room)) is None:
                stack.append((place + 1, room))
            elif (taken := find(place + 1, room - weight)) is None:
                stack.append((place + 1, room - weight))
            else:
                if (node := without[2]) != taken[2]:
                    node = next(helpers)
                    clauses.append([node, -literal] if taken[2] == always else [node, -literal, -taken[2]])
                    if without[2] != never:
                        clauses.append([node, -without[2]])
                insort(levels[place], (max(without[0], taken[0] + weight), min(without[1], taken[1] + weight), node))
                stack.pop()
                if not stack:
                    self.new_variables(next(helpers) - 1 - self.variables)
                    self.clauses += (*clauses, [*unless, -node])
                    return True
        return False

    def _adders(self, terms: Terms, most: int, unless: Sequence[int]) -> None:
        """Adds the weights in binary, column by column (Warners 1998), and compares the digits with the bound's."""
        columns: dict[int, deque[int]] = defaultdict(deque)
        for weight, literal in terms:
            for place in range(weight.bit_length()):
                if weight >> place & 1:
                    columns[place].append(literal)
        place = 0
        while place <= max(columns):
            column = columns[place]
            while len(column) > 1:
                if self._budget.expired():
                    raise ReadStopped
                digit, carry = self._add([column.popleft() for _ in range(min(3, len(column)))])
                column.append(digit)
                columns[place + 1].append(carry)
            place += 1
        # The sum is too large when it has a 1 where the bound has a 0, and keeps all the bound's higher 1s.
        higher: list[int] = []
        for place in reversed(range(max(len(columns), most.bit_length()))):
            if most >> place & 1:
                if not columns[place]:
                    return
                higher.append(-columns[place][0])
            elif columns[place]:
                self.clauses.append([*unless, *higher, -columns[place][0]])

    def _add(self, inputs: list[int]) -> tuple[int, int]:
        """The digit and the carry of two or three bits."""
        digit = self.new_variables(2)
        carry = digit + 1
        for signs in product((1, -1), repeat=len(inputs)):
            odd = signs.count(1) % 2
            self.clauses.append(
                [*(-sign * bit for sign, bit in zip(signs, inputs, strict=True)), digit * (2 * odd - 1)]
            )
        self.clauses += ([-first, -second, carry] for first, second in combinations(inputs, 2))
        self.clauses += ([*others, -carry] for others in combinations(inputs, len(inputs) - 1))
        return digit, carry
