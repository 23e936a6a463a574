"""What the oracles of a team share: the leader's counters, short clauses, and the cubes of a refutation.

Every member has loaded the same formula, and only the leader adds variables. Records arrive in the order in which
they were posted, so none names a variable too soon. All that is shared holds in the assignments below the cutoff.
"""

import itertools
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from satmax.base.arrays import Indices, Literals
from satmax.base.parameters import TEAMS
from satmax.kernels._sat import Oracle
from satmax.oracle.joint_shrinking import JointShrinking
from satmax.oracle.loading import NO_LITERALS, decide
from satmax.oracle.objective import Objective
from satmax.search.frontier import Frontier
from satmax.search.task import Task

_ALL_VARIABLES = 2**30 - 1


class NewVariables(NamedTuple):
    number: int


class NewClauses(NamedTuple):
    literals: list[int]  # Each clause ends with 0.


class WitnessValue(NamedTuple):
    variable: int
    value: bool


class CostLimit(NamedTuple):
    selectors: Literals
    weights: Indices
    allowance: int


class HelperCore(NamedTuple):
    selectors: list[int]
    is_shrunk: bool


@dataclass
class _Shared:
    question: Literals | None = None
    shrinking: JointShrinking | None = None
    # They only direct the work: a refutation rests on the clauses that rule them out.
    cubes: Frontier[Literals] | None = None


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
        self.limit: CostLimit | None = None
        self._last_asked: Literals | None = None
        self._fixed = 0
        self._cube = NO_LITERALS
        oracle.exported_variables = _ALL_VARIABLES * is_shared
        self._mentions = np.zeros(task.cnf.variables * is_shared + 1, np.int32)  # By variable, in short clauses.
        with self._team.lock:
            self._team.shared = self._team.shared or _Shared()
            self._shared: _Shared = self._team.shared
        self._topic = task.best.topic(task.team, range(task.team.size))
        self.answers = task.best.topic((task.team, "answers"), [0])  # The helpers' cores and models, for the leader.

    def leave(self) -> None:
        for topic in self._topic, self.answers:
            topic.leave(self._task.member)

    def send(self, record: NewVariables | NewClauses | WitnessValue | CostLimit) -> None:
        """To the other members."""
        self._topic.post(record, self._task.member)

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
            self.send(NewClauses(clauses))

    def take(self) -> None:
        # The question is read first, so that the variables that it names are among the records.
        self.shrinking, question = self._shared.shrinking, self._shared.question
        if question is not self._last_asked:
            self.question = self._last_asked = question
        records, known, oracle = self._topic.read(self._task.member), self._task.best.findings(), self.oracle
        self.objective.confine([*known.fixed[self._fixed :]], known.cutoff, "another engine's fixing")
        self._fixed = len(known.fixed)
        if records:
            self.objective.hold_below(known.cutoff)
        for record in records:
            match record:
                case NewVariables(number):
                    oracle.add_variables(number)
                case NewClauses(literals):
                    oracle.add_clauses(literals)
                case WitnessValue(variable, value) if oracle.witness_cost is not None:
                    oracle.extend_witness(variable, value)
                case CostLimit():
                    self.limit = record

    def refute(self, conflicts: int) -> Generator[None, None, bool | None]:
        """One call on this member's cube. True if there is a model, and False once every cube is refuted."""
        found = yield from decide(self.oracle, self._own_cube(), lambda: self._task.turn, conflicts)
        if found is False and (core := self.oracle.core()):
            self.rule_out(core)
            return None
        return found

    def rule_out(self, core: list[int]) -> None:
        """Tells every member, this one too, that no assignment below the cutoff has all these literals."""
        self._topic.post(NewClauses([*(-literal for literal in core), 0]))
        self._cube = NO_LITERALS
        self.take()

    def _own_cube(self) -> Literals:
        """The part of a refutation that this member is to work on. Once all are taken, it is whatever they leave."""
        if self._team.size > 1 and self.oracle.conflicts >= TEAMS.conflicts_before_splitting and not len(self._cube):
            with self._team.lock:
                cubes = self._shared.cubes = self._shared.cubes or self._split()
            self._cube = NO_LITERALS if (cube := cubes.take(self._task.member)) is None else cube
        return self._cube

    def _split(self) -> Frontier[Literals]:
        """Neighbours differ in the variable that occurs most, so that members start far apart."""
        depth, cubes = (TEAMS.cubes_per_member * self._team.size - 1).bit_length(), Frontier[Literals]()
        variables = np.argsort(-self._mentions[1:], kind="stable")[:depth] + 1
        for signs in itertools.product((1, -1), repeat=len(variables)):
            cubes.add((variables * signs[::-1]).astype(np.int32))
        return cubes


class _Broadcasting:
    """The leader's oracle as its objective sees it. The helpers repeat each change."""

    def __init__(self, teamwork: Teamwork) -> None:
        self._oracle, self._send = teamwork.oracle, teamwork.send

    def __getattr__(self, name: str) -> Any:
        return getattr(self._oracle, name)

    def add_variables(self, count: int) -> int:
        self._send(NewVariables(count))
        return self._oracle.add_variables(count)

    def add_clauses(self, literals: list[int]) -> None:
        self._send(NewClauses(literals))
        self._oracle.add_clauses(literals)

    def extend_witness(self, variable: int, value: bool) -> None:
        self._send(WitnessValue(variable, value))
        self._oracle.extend_witness(variable, value)

    def limit_cost(self, selectors: Literals, weights: Indices, allowance: int, ids: list[int]) -> None:
        self._send(CostLimit(selectors, weights, allowance))
        self._oracle.limit_cost(selectors, weights, allowance, ids)
