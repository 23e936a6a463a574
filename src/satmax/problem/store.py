"""What a `Formula` holds, as the rest of the package reads and fills it."""

import copy
import math
import threading
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.base.errors import InputError
from satmax.base.limits import MAX_CLAUSES, MAX_LITERALS, MAX_TOTAL_WEIGHT, MAX_VARIABLE
from satmax.base.output_guard import Identity
from satmax.kernels._evaluation import evaluate_clauses
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses, concatenate
from satmax.problem.file_terms import FileTerms
from satmax.problem.globals import NO_GLOBALS, Globals
from satmax.problem.parities import Chains
from satmax.problem.rows import NO_ROWS, Rows
from satmax.problem.tables import FORBIDDEN, NO_TABLES, Tables
from satmax.problem.weights import check_range, total_of

# Several threads may solve one formula, and the first of them packs it. One lock for all keeps formulas picklable.
_PACKING = threading.Lock()


# The place of a row that only defines a helper variable, and so is none of the user's constraints.
DEFINITION = -1
_NO_INDICES = np.zeros(0, np.int64)


class Evaluation(NamedTuple):
    cost: int  # In units.
    violated: Indices  # Places among the soft clauses.
    broken: Indices  # Places among the hard constraints, which the tables follow.


class SourceFile(NamedTuple):
    """The file that a formula was read from, and the formula's hard and soft counts at that time."""

    identity: Identity
    path: str | None  # Whatever file is there now is an input too, since a save or a touch changes the identity.
    format: str
    counts: tuple[int, int]


class Store:
    """Takes literals that were checked. A call that raises `InputError` changes nothing.

    A file's products and soft rows need variables that the user never sees. These `hidden` ones follow the file's own,
    so a variable that the user adds later has a higher number here. All methods take the store's numbers, except for
    `evaluate` and those that translate.
    """

    def __init__(self) -> None:
        self.variables = self.hard_count = self.soft_count = self._literal_count = 0
        # Weights are whole numbers of units of 1 / scale. These two are the sums of the positive and negative ones.
        self.scale = 1
        self.positive_units = self.negative_units = 0
        self.cnf_clauses = 0  # So many soft clauses came from a CNF, whose author may have meant them all to hold.
        self.has_priorities = False  # Whether a light weight matters however heavy the others are.
        self.source: SourceFile | None = None
        self.file_terms: FileTerms | None = None
        self.hidden = range(0)
        self._definitions: list[Rows | Chains] = []  # Each hidden variable is true just when its item there holds.
        self._rows: list[tuple[Rows, Indices]] = []  # With their places among the hard constraints.
        self.globals = NO_GLOBALS  # Only a model has any. Each is a definition, which a literal may switch on.
        self.tables = NO_TABLES  # They are not counted as constraints, but their spans count as weights.
        self.cost_limit: Fraction | None = None  # An assignment that costs so much or more is no solution.
        self._packed: list[Clauses] = []
        self._clear_pending()

    @property
    def total_units(self) -> int:
        return self.positive_units - self.negative_units

    @property
    def is_wide(self) -> bool:
        """Whether the weights are too many bits for the engines. Just then they are held as Python integers."""
        return self.positive_units + self.negative_units > MAX_TOTAL_WEIGHT

    @property
    def limit_units(self) -> float:
        return math.inf if self.cost_limit is None else math.ceil(self.cost_limit * self.scale)

    @property
    def clauses(self) -> Clauses:
        """All clauses in the order of their adding. Later additions do not change what this returned."""
        with _PACKING:
            if self._flags or not self._packed:
                self._pack_pending()
            self._packed = [concatenate(self._packed)]
            return self._packed[0]

    @property
    def rows(self) -> Rows:
        """All rows in the order of their adding, which are hard."""
        return self._packed_rows()[0] if self._rows else NO_ROWS

    @property
    def row_places(self) -> Indices:
        """The place of each row among the hard constraints, or `DEFINITION`."""
        return self._packed_rows()[1] if self._rows else _NO_INDICES

    @property
    def clause_places(self) -> Indices:
        """The place of each hard clause among the hard constraints."""
        return np.delete(np.arange(self.hard_count), self.row_places[self.row_places != DEFINITION])

    def evaluate(self, own: Assignment) -> Evaluation:
        """Judges the user's assignment by what the user stated, with no help from the normal form."""
        assignment = self.stored_assignment(own)
        clauses = self.clauses
        if self.is_wide:
            _, violated, broken = evaluate_clauses(clauses.weightless(), assignment)
            paid = np.flatnonzero(clauses.flags & HARD == 0)[violated]
            gained = clauses.flags[paid] & NEGATIVE != 0
            cost = total_of(clauses.weights[paid[~gained]]) - total_of(clauses.weights[paid[gained]])
        else:
            cost, violated, broken = evaluate_clauses(clauses, assignment)
        if self._rows:
            failing = self.row_places[~self.rows.holding(assignment)]
            broken = np.sort(np.concatenate([self.clause_places[broken], failing]))
        if self.globals.size and not self.globals.holds(assignment):
            broken = np.append(DEFINITION, broken)
        if self.tables.size:
            paid = self.tables.paid(assignment)
            cost += self.tables.replace(spans=np.maximum(paid, 0)).total
            broken = np.append(broken, self.hard_count + np.flatnonzero(paid == FORBIDDEN))
        return Evaluation(cost, violated, broken)

    def stored_literals(self, own: Literals) -> Literals:
        if not self.hidden:
            return own
        return np.asarray(own + np.sign(own) * (np.abs(own) >= self.hidden.start) * len(self.hidden), np.int32)

    def stored_assignment(self, own: Assignment) -> Assignment:
        if not self.hidden:
            return own
        at = self.hidden.start - 1
        assignment = np.concatenate([own[:at], np.zeros(len(self.hidden), np.bool_), own[at:]])
        for rows in self._definitions:
            assignment[at : at + rows.size] = rows.holding(assignment)
            at += rows.size
        return assignment

    def own_assignment(self, stored: Assignment) -> Assignment:
        return np.delete(stored, slice(self.hidden.start - 1, self.hidden.stop - 1)) if self.hidden else stored

    def add_rows(self, rows: Rows) -> None:
        self._add_rows(rows, np.arange(self.hard_count, self.hard_count + rows.size))
        self.hard_count += rows.size

    def add_globals(self, constraints: Globals) -> None:
        """Their variables must be declared too."""
        self._check_room(constraints.size, len(constraints.literals))
        self.globals = Globals.stack([self.globals, constraints])
        self._literal_count += len(constraints.literals)

    def add_tables(self, tables: Tables, scale: int = 1) -> None:
        """Their costs are in units of 1 / scale, and their variables must be declared too."""
        if not tables.size:
            return
        self._check_room(tables.size, len(tables.literals))
        if total := tables.total:
            common = math.lcm(self.scale, scale)
            self._admit_weights(common, total * (common // scale), 0)
            tables = tables.multiplied(common // scale)
        self.tables = Tables.stack([self.tables, tables])
        self._literal_count += len(tables.literals)

    def add_definitions(self, rows: Rows) -> None:
        self._add_rows(rows, np.full(rows.size, DEFINITION))

    def define(self, rows: Rows) -> Literals:
        """A hidden variable for each of these inequalities."""
        names = np.arange(self.variables + 1, self.variables + rows.size + 1, dtype=np.int32)
        self._hide(rows, Rows.stack([rows.unless(-names), rows.negated().unless(names)]))
        return names

    def define_parities(self, starts: Indices, literals: Literals) -> Literals:
        """For each run of literals, none empty, one that is true when an odd number of them are."""
        chains = Chains(starts, literals, self.variables)
        self._hide(chains, Rows.counting(chains.clauses.ravel(), 3 * np.arange(4 * chains.size + 1), 1))
        return chains.outputs

    def declare(self, variables: int) -> None:
        """Gives every variable up to this one a place in assignments, whether or not a clause names it."""
        self.variables = max(self.variables, variables)

    def extend(self, clauses: Clauses, scale: int = 1) -> None:
        """Takes over clauses with checked literals, whose weights are in units of 1 / scale."""
        self._check_room(len(clauses.flags), len(clauses.literals))
        if scale == 1 and not clauses.weights.any():
            scale = self.scale
        common = math.lcm(self.scale, scale) if self.soft_count or self.tables.size else scale
        factor = common // scale
        total, negative = total_of(clauses.weights), total_of(clauses.weights[clauses.flags & NEGATIVE != 0])
        self._admit_weights(common, (total - negative) * factor, negative * factor)
        if self._flags:
            self._pack_pending()
        self._packed.append(self._multiplied(clauses, factor))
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
        twin._packed, twin._rows = packed, self._rows[:]
        twin._clear_pending()
        return twin

    def hardened(self) -> "Store":
        """A copy in which every clause is hard."""
        clauses = self.clauses
        twin = self.with_clauses(clauses.weightless()._replace(flags=clauses.flags | np.uint8(HARD)))
        twin.hard_count, twin.soft_count, twin.cnf_clauses = self.hard_count + self.soft_count, 0, 0
        twin._rows = [(rows, np.where(at == DEFINITION, at, at + self.soft_count)) for rows, at in self._rows]
        return twin

    def with_clauses(self, clauses: Clauses, tables: Tables = NO_TABLES) -> "Store":
        """A copy with other weights, in the same units, and these tables. It has no limit on the cost."""
        twin = self.copy()
        twin.tables, twin.cost_limit = tables, None
        twin.negative_units = total_of(clauses.weights[clauses.flags & NEGATIVE != 0])
        twin.positive_units = total_of(clauses.weights) - twin.negative_units + tables.total
        twin._packed = [twin._multiplied(clauses, 1)]
        return twin

    def _hide(self, definition: Rows | Chains, ties: Rows) -> None:
        first, last = self.variables + 1, self.variables + definition.size
        if self.hidden and first > self.hidden.stop:
            raise InputError("this needs helper variables, and variables were added after those that the file needed")
        if last > MAX_VARIABLE:
            raise InputError(f"with its helper variables, the formula passes the limit of {MAX_VARIABLE:,} variables")
        if definition.size:
            self.add_definitions(ties)
            self.hidden, self._definitions = (
                range(self.hidden.start or first, last + 1),
                [*self._definitions, definition],
            )

    def _add_rows(self, rows: Rows, places: Indices) -> None:
        self._check_room(rows.size, len(rows.literals))
        if rows.size:
            self._rows.append((rows, places))
            self._literal_count += len(rows.literals)
            self.declare(rows.last_variable)

    def _packed_rows(self) -> tuple[Rows, Indices]:
        with _PACKING:
            if len(self._rows) > 1:
                parts, places = zip(*self._rows, strict=True)
                self._rows = [(Rows.stack(parts), np.concatenate(places))]
            return self._rows[0]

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
        check_range(positive + negative, scale)
        self.scale, self.positive_units, self.negative_units = scale, positive, negative
        if factor > 1:
            self._packed, self.tables = [self._multiplied(self.clauses, factor)], self.tables.multiplied(factor)

    def _multiplied(self, clauses: Clauses, factor: int) -> Clauses:
        """The product must have been admitted."""
        weights = clauses.weights.astype(object if self.is_wide else np.uint64, copy=False)
        # In a narrow store, a factor beyond 64 bits meets only weights of 0.
        if factor > 1 and weights.any():
            weights = weights * weights.dtype.type(factor)
        return clauses._replace(weights=weights)

    def _pack_pending(self) -> None:
        self._packed.append(
            Clauses(
                np.array(self._literals, np.int32),
                np.array(self._starts, np.int64),
                np.array(self._weights, object if self.is_wide else np.uint64),
                np.array(self._flags, np.uint8),
            )
        )
        self._clear_pending()

    def _clear_pending(self) -> None:
        self._literals: list[int] = []
        self._starts = [0]
        self._weights: list[int] = []
        self._flags: list[int] = []
