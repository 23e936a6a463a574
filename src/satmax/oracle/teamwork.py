"""What the oracles of a team share: the leader's counters, short clauses, and the cubes of a refutation.

Every member has loaded the same formula, and only the leader adds variables. Messages arrive in the order in which
they were sent, so none names a variable too soon. All that is shared holds in the assignments cheaper than the cutoff.
"""

import itertools
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.kernels._sat import Oracle
from satmax.oracle.joint_shrinking import JointShrinking
from satmax.oracle.loading import NO_LITERALS, decide
from satmax.oracle.objective import Objective
from satmax.search.task import Task

_CONFLICTS_BEFORE_SPLITTING = 8000  # By then, short clauses show which variables matter.
_CUBES_PER_MEMBER = 8
_ALL_VARIABLES = 2**30 - 1

_Message: TypeAlias = Callable[["Teamwork"], object]


class ScoutedCore(NamedTuple):
    selectors: list[int]
    is_shrunk: bool


@dataclass
class _Shared:
    inboxes: dict[int, list[_Message]]
    question: Literals | None = None
    shrinking: JointShrinking | None = None
    findings: deque[ScoutedCore | Assignment] = field(default_factory=deque)
    # Still to be refuted. They only direct the work: a proof rests on the clauses that rule them out.
    cubes: list[list[int]] | None = None


class Teamwork:
    """A team of one only takes what other engines have fixed."""

    def __init__(self, task: Task, oracle: Oracle) -> None:
        self._task, self._team, self.oracle = task, task.team, oracle
        is_shared = task.team.size > 1
        self.objective = Objective(cast(Oracle, _Broadcasting(self)) if is_shared and not task.member else oracle)
        # For a helper: the selectors that the leader last assumed, the last core that it shrank with help, and its
        # last limit on the cost.
        self.question: Literals | None = None
        self.shrinking: JointShrinking | None = None
        self.limit: tuple[Literals, Indices, int] | None = None
        self._last_asked: Literals | None = None
        self._fixed = 0
        self._cube: list[int] = []
        oracle.exported_variables = _ALL_VARIABLES * is_shared
        self._mentions = np.zeros(task.cnf.variables * is_shared + 1, np.int32)  # By variable, in short clauses.
        with self._team.lock:
            self._team.shared = self._team.shared or _Shared({member: [] for member in range(task.team.size)})
            self._shared: _Shared = self._team.shared
        self.findings = self._shared.findings  # The helpers' cores and models, for the leader.

    def leave(self) -> None:
        with self._team.lock:
            del self._shared.inboxes[self._task.member]

    def send(self, message: _Message) -> None:
        """To the other members."""
        with self._team.lock:
            for member, inbox in self._shared.inboxes.items():
                if member != self._task.member:
                    inbox.append(message)

    def ask(self, selectors: Literals) -> None:
        with self._team.lock:
            self._shared.question = selectors

    def is_still_asked(self, question: Literals) -> bool:
        return self._shared.question is question

    def ask_to_shrink(self, shrinking: JointShrinking) -> None:
        self.give()
        with self._team.lock:
            self._shared.shrinking = shrinking

    @property
    def is_shrinking(self) -> bool:
        return (shrinking := self._shared.shrinking) is not None and not shrinking.is_over

    def give(self) -> None:
        if clauses := self.oracle.take_exports():
            variables = np.abs(clauses)
            np.add.at(self._mentions, variables[variables < len(self._mentions)], 1)
            self.send(lambda other: other.oracle.add_clauses(clauses))

    def take(self) -> None:
        best, inbox = self._task.best, self._shared.inboxes[self._task.member]
        with self._team.lock:
            messages, inbox[:], self.shrinking = inbox[:], [], self._shared.shrinking
            if self._shared.question is not self._last_asked:
                self.question = self._last_asked = self._shared.question
        with best.lock:
            news, cutoff = best.fixed[self._fixed :], best.cutoff
        self.objective.confine([*news], cutoff, "another engine's fixing")
        self._fixed += len(news)
        if messages:
            self.objective.hold_below(cutoff)
        for message in messages:
            message(self)

    def refute(self, conflicts: int) -> Generator[None, None, bool | None]:
        """One call on this member's cube. True if there is a model, and False once every cube is refuted."""
        found = yield from decide(self.oracle, self._own_cube(), lambda: self._task.turn, conflicts)
        if found is False and (core := self.oracle.core()):
            self.rule_out(core)
            return None
        return found

    def rule_out(self, core: list[int]) -> None:
        """Tells every member, this one too, that no assignment below the cutoff has all these literals."""
        clause = [*(-literal for literal in core), 0]
        with self._team.lock:
            self._shared.cubes = [cube for cube in self._shared.cubes or () if not set(core) <= set(cube)]
            for inbox in self._shared.inboxes.values():
                inbox.append(lambda member: member.oracle.add_clauses(clause))
        self.take()

    def _own_cube(self) -> Literals:
        """The part of a refutation that this member is to work on. Members start far apart."""
        if self._team.size == 1 or self.oracle.conflicts < _CONFLICTS_BEFORE_SPLITTING:
            return NO_LITERALS
        with self._team.lock:
            if (cubes := self._shared.cubes) is None:
                cubes = self._shared.cubes = self._split()
            if self._cube not in cubes:
                self._cube = cubes[(len(cubes) - 1) * self._task.member // (self._team.size - 1)] if cubes else []
        return np.array(self._cube, np.int32)

    def _split(self) -> list[list[int]]:
        depth = (_CUBES_PER_MEMBER * self._team.size - 1).bit_length()
        variables = np.argsort(-self._mentions[1:], kind="stable")[:depth] + 1
        return [list(cube) for cube in itertools.product(*((variable, -variable) for variable in variables.tolist()))]


class _Broadcasting:
    """The leader's oracle as its objective sees it. The helpers repeat each change."""

    def __init__(self, teamwork: Teamwork) -> None:
        self._oracle, self._send = teamwork.oracle, teamwork.send

    def __getattr__(self, name: str) -> Any:
        return getattr(self._oracle, name)

    def add_variables(self, count: int) -> int:
        self._send(lambda other: other.oracle.add_variables(count))
        return self._oracle.add_variables(count)

    def add_clauses(self, literals: list[int]) -> None:
        self._send(lambda other: other.oracle.add_clauses(literals))
        self._oracle.add_clauses(literals)

    def extend_witness(self, variable: int, value: bool) -> None:
        def repeat(other: Teamwork) -> None:
            if other.oracle.witness_cost is not None:
                other.oracle.extend_witness(variable, value)

        self._send(repeat)
        self._oracle.extend_witness(variable, value)

    def limit_cost(self, selectors: Literals, weights: Indices, allowance: int, ids: list[int]) -> None:
        self._send(lambda other: setattr(other, "limit", (selectors, weights, allowance)))
        self._oracle.limit_cost(selectors, weights, allowance, ids)
