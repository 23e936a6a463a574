"""A relaxation of a formula in which rows stand for the clauses that encode them."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Mask
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.base.work import spend, work_done
from satmax.kernels._diagrams import Diagram, compile_network, compile_piece, connected_pieces, find_pieces
from satmax.problem.cnf import Cnf
from satmax.problem.rows import Row
from satmax.views.decoding.adders import Adders, Sum
from satmax.views.decoding.counts import counted_row
from satmax.views.decoding.diagram_rows import accepts, bounds_on, is_clause, rows_of
from satmax.views.decoding.roles import HELPER, INPUT, OUTPUT, Roles, guess_roles
from satmax.views.decoding.sorters import is_like_a_sorter, most_in_sorters

_MOST_BIT_WEIGHT = 2**56


class Piece(NamedTuple):
    """Clauses that rows stand for. If there is a diagram, it may reject points that the rows allow."""

    clauses: Indices
    diagram: Diagram | None


@dataclass
class Decoding:
    """The `rows` follow from the `hard` clauses."""

    hard: Cnf
    roles: Roles
    rows: list[Row] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    unread: list[Indices] = field(default_factory=list)  # Their clauses stay, even those that a piece shares.

    def kept(self) -> Mask:
        kept = np.ones(len(self.hard), np.bool_)
        for piece in self.pieces:
            kept[piece.clauses] = False
        for clauses in self.unread:
            kept[clauses] = True
        return kept

    def restore_broken_pieces(self, assignment: Assignment) -> bool:
        """Keeps the clauses of each piece that rejects the assignment, and says whether there was one."""
        holding = [piece.diagram is None or accepts(piece.diagram, assignment) for piece in self.pieces]
        self.unread += [piece.clauses for piece, holds in zip(self.pieces, holding, strict=True) if not holds]
        self.pieces = [piece for piece, holds in zip(self.pieces, holding, strict=True) if holds]
        return not all(holding)


def decode(hard: Cnf, has_cost: Mask, turn: Callable[[], Budget]) -> Generator[None, None, Decoding | None]:
    """None if rows would stand for few of the clauses."""
    began, best, least_kept = work_done(), None, 1.0
    for roles in guess_roles(hard, has_cost, turn()) if len(hard) else ():
        is_read = yield from _Decoder(decoding := Decoding(hard, roles), has_cost, turn).run()
        if is_read and (kept := decoding.kept().mean()) < least_kept:
            best, least_kept = decoding, kept
        if least_kept <= REWRITING.well_decoded or work_done() - began > REWRITING.most_work_on_guesses:
            break
    return best


class _Decoder:
    def __init__(self, decoding: Decoding, has_cost: Mask, turn: Callable[[], Budget]) -> None:
        self.decoding, self._turn, self._hard = decoding, turn, decoding.hard
        self._has_cost = has_cost
        self._roles = decoding.roles.copy()  # Here, every variable of a row is an input or an output.

    def run(self) -> Generator[None, None, bool]:
        if Adders.may_occur(self._hard):
            yield from self._read_adders()
        decoding, rest = self.decoding, self.decoding.kept()
        before = decoding.rows[:], decoding.pieces[:], decoding.unread[:]
        if (yield from self._read_pieces()):
            return True
        if not (sorters := self._sorters_among(rest)):
            return False
        decoding.rows, decoding.pieces, decoding.unread = before
        return (yield from self._read_networks(sorters)) and (yield from self._read_pieces())

    def _read_pieces(self) -> Generator[None, None, bool]:
        """Takes the largest first, and gives up as soon as too many clauses would stay."""
        decoding, most_kept = self.decoding, (1 - REWRITING.least_decoded) * len(self._hard)
        pieces = self._pieces_among(kept := decoding.kept())
        if len(pieces) > REWRITING.most_pieces:
            return False
        for clauses in pieces:
            kept[clauses] = False
        lost, fruitless = int(np.count_nonzero(kept)), 0.0
        for clauses in sorted(pieces, key=len, reverse=True):
            if lost > most_kept or (fruitless > REWRITING.most_fruitless_work and not decoding.rows):
                return False
            began, diagram = work_done(), self._diagram_of(clauses)
            if diagram is not None and (rows := self._rows_of(diagram)) and not all(map(is_clause, rows)):
                decoding.rows += rows
                decoding.pieces.append(Piece(clauses, diagram))
            elif (row := counted_row(self._hard, clauses, self._roles, self._turn())) is not None:
                decoding.rows.append(row)
                decoding.pieces.append(Piece(clauses, None))
            else:
                decoding.unread.append(clauses)
                lost, fruitless = lost + int(np.count_nonzero(~kept[clauses])), fruitless + work_done() - began
                kept[clauses] = True
            if self._turn().expired():
                yield
        return bool(decoding.rows) and lost <= most_kept

    def _diagram_of(self, clauses: Indices) -> Diagram | None:
        work = min(REWRITING.piece_effort * len(clauses), REWRITING.most_work_per_piece)
        return self._compile(clauses, self._roles, work)

    def _rows_of(self, diagram: Diagram) -> list[Row]:
        return rows_of(diagram, int(np.count_nonzero(self._roles[diagram.variables() - 1] == INPUT)))

    def _sorters_among(self, chosen: Mask) -> list[Indices]:
        """None unless they are reason enough for the pieces to have failed."""
        least = (1 - REWRITING.least_decoded) * len(self._hard)
        if most_in_sorters(self._hard.lengths[chosen]) <= least:
            return []
        sorters = [
            group for group in self._pieces_among(chosen, as_networks=True) if is_like_a_sorter(self._hard, group)
        ]
        return sorters if sum(map(len, sorters)) > least else []

    def _read_networks(self, networks: list[Indices]) -> Generator[None, None, bool]:
        """False unless all that they assert gives rows."""
        for clauses in networks:
            budget = self._turn().lasting(min(REWRITING.network_effort * len(clauses), REWRITING.most_work_per_network))
            if not (diagrams := compile_network(self._hard, clauses.astype(np.int32), self._roles, budget)):
                return False
            for diagram in diagrams:
                if self._turn().expired():
                    yield
                if not (rows := self._rows_of(diagram)):
                    return False
                self.decoding.rows += rows
                self.decoding.pieces.append(Piece(clauses, diagram))
        return True

    def _pieces_among(self, chosen: Mask, as_networks: bool = False) -> list[Indices]:
        spend(100_000 + 60 * self._hard.size)
        places = np.flatnonzero(chosen)
        roles = np.where(self._roles == self.decoding.roles, self._roles, INPUT)
        pieces = find_pieces(self._hard.select(chosen), roles, as_networks, self._turn())
        return [places[piece] for piece in pieces if len(piece) > 1]

    def _compile(self, clauses: Indices, roles: Roles, work: float) -> Diagram | None:
        spend(20_000)
        return compile_piece(self._hard, clauses.astype(np.int32), roles, self._turn().lasting(work))

    def _read_adders(self) -> Generator[None, None, None]:
        adders = Adders(self._hard, self._has_cost, self._roles == HELPER)
        for _ in adders.find():
            if self._turn().expired():
                yield
        others = np.ones(len(self._hard), np.bool_)
        for found in (sums := list(adders.sums())):
            others[found.clauses] = False
        places, is_link = np.flatnonzero(others), self._roles == HELPER
        is_link[np.array([bit for found in sums for bit in found.bits], np.int64) - 1] = True
        readers: dict[int, list[int]] = {}  # By variable: the pieces that name it, outside the adders.
        pieces = [places[piece] for piece in connected_pieces(self._hard.select(others), is_link * np.int8(HELPER))]
        literals, starts = self._hard.literals.tolist(), self._hard.starts.tolist()
        for number, piece in enumerate(pieces):
            spend(1000 * len(piece))
            for variable in {
                abs(literal) for at in piece.tolist() for literal in literals[starts[at] : starts[at + 1]]
            }:
                readers.setdefault(variable, []).append(number)
        named: list[int] = []
        for found in sums:
            numbers = {number for bit in found.bits for number in readers.get(bit, ())}
            comparison = np.unique(np.concatenate([np.zeros(0, np.int64), *(pieces[number] for number in numbers)]))
            if rows := self._rows_of_sum(found, comparison):
                self.decoding.rows += rows
                self.decoding.pieces.append(Piece(np.union1d(found.clauses, comparison), None))
                named += found.inputs
            else:
                self.decoding.unread.append(np.array(found.clauses))
            if self._turn().expired():
                yield
        variables = np.array(named, np.int64) - 1
        self._roles[variables] = np.minimum(self._roles[variables], OUTPUT)

    def _rows_of_sum(self, found: Sum, comparison: Indices) -> list[Row]:
        """The clauses that compare the bits with a constant bound their weight, and with it that of the inputs."""
        if not len(comparison) or sum(map(abs, found.bits.values())) > _MOST_BIT_WEIGHT:
            return []
        roles = np.maximum(self._roles, OUTPUT)
        roles[np.array(list(found.bits)) - 1] = INPUT
        if (diagram := self._compile(comparison, roles, REWRITING.comparison_effort * len(comparison))) is None:
            return []
        variables = diagram.variables().tolist()
        unread = [weight for bit, weight in found.bits.items() if bit not in variables]
        least = found.least + sum(min(weight, 0) for weight in unread)
        most = found.most + sum(max(weight, 0) for weight in unread)
        weights = np.array([found.bits.get(variable, 0) for variable in variables], np.int64)
        return bounds_on(diagram, weights, found.inputs, least, most)
