"""What the oracles of a team share: short clauses, and the cubes into which they split a refutation.

Every member has loaded the same formula. All that is shared holds in the assignments cheaper than the cutoff.
"""

import itertools
from dataclasses import dataclass, field

import numpy as np

from satmax.base.arrays import Literals
from satmax.contract.task import Task
from satmax.oracle._sat import Oracle
from satmax.oracle.loading import NO_LITERALS
from satmax.oracle.objective import Objective

_CONFLICTS_BEFORE_SPLITTING = 8000  # By then, short clauses show which variables matter.
_CUBES_PER_MEMBER = 8


@dataclass
class _Shared:
    inboxes: list[list[int]] = field(default_factory=list)
    # Still to be refuted. They only direct the work: a proof rests on the clauses that rule them out.
    cubes: list[list[int]] | None = None


class Teamwork:
    """A team of one only takes what other engines have fixed."""

    def __init__(self, task: Task, oracle: Oracle, objective: Objective) -> None:
        self._task, self._team, self._oracle, self._objective = task, task.team, oracle, objective
        self._fixed = 0
        self._inbox: list[int] = []
        self._cube: list[int] = []
        oracle.exported_variables = oracle.variables if task.team.size > 1 else 0
        self._mentions = np.zeros(oracle.exported_variables + 1, np.int32)  # By variable, in short clauses.
        with self._team.lock:
            self._team.shared = self._team.shared or _Shared()
            self._shared: _Shared = self._team.shared
            self._shared.inboxes.append(self._inbox)

    def give(self) -> None:
        if clauses := self._oracle.take_exports():
            np.add.at(self._mentions, np.abs(clauses), 1)
            with self._team.lock:
                for inbox in self._shared.inboxes:
                    inbox += () if inbox is self._inbox else clauses

    def take(self) -> None:
        best = self._task.best
        with self._team.lock:
            clauses, self._inbox[:] = self._inbox[:], []
        with best.lock:
            news, cutoff = best.fixed[self._fixed :], best.cutoff
        self._objective.confine(news, cutoff, "another engine's fixing")
        self._fixed += len(news)
        if clauses:
            self._objective.hold_below(cutoff)
            self._oracle.add_clauses(clauses)

    def cube(self) -> Literals:
        """The part of a refutation that this member is to work on. Members start far apart."""
        if self._team.size == 1 or self._oracle.conflicts < _CONFLICTS_BEFORE_SPLITTING:
            return NO_LITERALS
        with self._team.lock:
            if (cubes := self._shared.cubes) is None:
                cubes = self._shared.cubes = self._split()
            if self._cube not in cubes:
                self._cube = cubes[(len(cubes) - 1) * self._task.member // (self._team.size - 1)] if cubes else []
        return np.array(self._cube, np.int32)

    def rule_out(self, core: list[int]) -> None:
        """Tells every member, this one too, that no assignment below the cutoff has all these literals."""
        with self._team.lock:
            self._shared.cubes = [cube for cube in self._shared.cubes or () if not set(core) <= set(cube)]
            for inbox in self._shared.inboxes:
                inbox += [*(-literal for literal in core), 0]
        self.take()

    def _split(self) -> list[list[int]]:
        depth = (_CUBES_PER_MEMBER * self._team.size - 1).bit_length()
        variables = np.argsort(-self._mentions[1 : self._task.cnf.variables + 1], kind="stable")[:depth] + 1
        return [list(cube) for cube in itertools.product(*((variable, -variable) for variable in variables.tolist()))]
