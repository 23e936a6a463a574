"""The way between a program's formula and the file's own columns and rows."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Assignment, Indices
from satmax.base.errors import ContradictionError
from satmax.formats.programs.bounds import Bounds
from satmax.formats.programs.continuous import WholeProgram
from satmax.formats.programs.encoding import Encoded
from satmax.formats.programs.matrix import REQUIRED, Exact, reached
from satmax.formats.programs.program import OBJECTIVE, Labels, Program, Verdict
from satmax.problem.weights import Number, number_text, unscale


class ProgramColumns:
    """`Columns` for an MPS or LP file."""

    is_numbered = False

    def __init__(self, stated: Program, labels: Labels, whole: WholeProgram, bounds: Bounds, encoded: Encoded) -> None:
        self._stated, self._whole, self._reasons, self._digits = stated, whole, bounds.reasons, encoded.digits
        self.labels, self.names = labels, labels.column_names
        self.keeps_every_solution = whole.keeps_every_solution and bounds.keeps_every_solution
        self.has_stated_bounds = not len(bounds.reasons) and bounds.keeps_every_solution
        of_bounds = labels.rows + np.arange(stated.own)
        self.origins: Indices = np.concatenate([whole.program.matrix.origins, of_bounds])[encoded.sources]

    def judge(self, values: Mapping[str, Number]) -> Verdict:
        """By the program as the file states it."""
        return self._stated.judge(self._listed(values))

    def values(self, assignment: Assignment) -> dict[str, Number]:
        values = self._whole.file_values(self._digits.values(assignment))
        exact = (value if type(value) is int else unscale(*value.as_integer_ratio()) for value in values)
        return dict(zip(self.names, exact, strict=True))

    def recheck(self, assignment: Assignment, objective: Number | None) -> None:
        value, failing, outside = self._stated.judge(self._whole.file_values(self._digits.values(assignment)))
        if len(failing) or len(outside) or (objective is not None and Fraction(objective) != value):
            raise ContradictionError("the best assignment failed its recheck on the file's own rows")

    def words(self, assignment: Assignment) -> Iterator[str]:
        stated = self._stated
        are_binary = (stated.whole & (stated.low == 0) & (stated.high == 1)).tolist()
        for (name, value), is_binary in zip(self.values(assignment).items(), are_binary, strict=False):
            if is_binary and name[0] not in "-~" and "=" not in name and not name.isdigit():
                yield name if value else f"-{name}"
            else:
                yield f"{name}={number_text(value)}"

    def assignment(self, values: Mapping[str, Number]) -> Assignment | None:
        point = self._whole.own_point(self._listed(values))
        return None if any(value % 1 for value in point) else self._digits.assignment(list(map(int, point)))

    def premises(self, origins: list[int]) -> list[int]:
        """A search of the graph in which a column or a constraint points to what it rests on."""
        matrix, count = self._whole.program.matrix, len(self._whole.program.low)
        owners, guarded = matrix.owners, np.flatnonzero(matrix.guards)
        # The nodes of the columns come first, and then those of the constraints.
        row_nodes = np.where(matrix.roles == REQUIRED, count + matrix.origins, matrix.guards - 1)
        own, in_rows = np.arange(self._stated.own), owners != OBJECTIVE
        users = [(user, each.origin) for each in self._whole.definitions for user in each.users]
        pairs = [
            np.concatenate([np.arange(count), count + matrix.origins])[self._reasons],
            np.column_stack([row_nodes[owners[in_rows]], matrix.columns[in_rows]]),
            np.column_stack([row_nodes[guarded], np.abs(matrix.guards[guarded]) - 1]),
            np.column_stack([count + self.labels.rows + own, own]),
            count + np.array(users, np.int64).reshape(-1, 2),
        ]
        tails, heads = np.concatenate(pairs).T
        is_reached = reached(count + len(self.labels.lines), tails, heads, count + np.array(origins, np.int64))
        return sorted(set(self.origins[is_reached[count + self.origins]].tolist()))

    def _listed(self, values: Mapping[str, Number]) -> list[Exact]:
        return [value if type(value) is int else Fraction(value) for value in map(values.__getitem__, self.names)]
