"""What an engine is given to work on, and how it reports."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.base.work import work_done
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.search.board import Board, Findings, Rewrite
from satmax.search.options import Options
from satmax.search.proof import Claim, Proof
from satmax.search.team import Team

Turns: TypeAlias = Generator[None, None, None]
# What the user's clauses were, which decides the guarantee that applies. In "nae", clause 2i + 1 of the normal form is
# the mirror image of clause 2i. "mixed" has both kinds of clause, or negative weights.
Kind: TypeAlias = Literal["sat", "nae", "mixed"]


@dataclass
class Report:
    """What an engine has to say beside assignments and bounds."""

    guarantee: float | None = None  # The worst-case ratio of value to optimum. Set only once it applies.
    expected_cost: float | None = None  # Before rounding, in the units of the normal form.
    progress: float | None = None  # An exact engine's estimate of the share of its proof that is done.
    statistics: dict[str, int | float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # What went wrong without spoiling the answer.
    bound: int = 0  # The highest that this engine proved, even if another is ahead.
    saved: int = 0  # What its assignments took off the best cost. A first assignment counts as 1.
    worker: int | None = None  # The id of the process that the engine runs in, if it has one of its own.
    next_step: float = 0.0  # The work expected of its next turn, if that cannot be cut short.
    is_waiting: bool = False  # Its last turn ended because the rest of its team has all the work.
    wrapping_up_at: float = math.inf  # The deadline for a method that needs time to finish after it.


@dataclass
class Task:
    """One engine's view of a solve. Read `turn`, `limit` and `share` afresh after every yield."""

    name: str
    best: Board
    turn: Budget = field(default_factory=Budget)
    limit: Budget = field(default_factory=Budget)  # The end of the whole solve.
    share: float = 1.0  # The part of the work until `limit` that this engine can expect.
    alone: bool = True  # No other engine is looking for assignments or bounds.
    seed: int = 0
    threads: int = 1  # This and the memory limit, in bytes, concern only an engine that runs others.
    memory_limit: int | None = None
    team: Team = field(default_factory=Team)
    member: int = 0  # Its place among the copies of this engine.
    kind: Kind = "mixed"
    options: Options = field(default_factory=Options)
    exhaustive: bool = False  # An unpruned search goes on even after a cost of 0, so that its tree can be counted.
    report: Report = field(default_factory=Report)

    @property
    def problem(self) -> Problem:
        return self.best.problem

    @property
    def cnf(self) -> Cnf:
        """All of the problem, for an engine that takes no blocks."""
        return self.best.problem.cnf

    @property
    def work_left(self) -> float:
        """The work that this engine can still expect to do, which may be infinite."""
        return self.limit.remaining() * self.share

    def offer(self, assignment: Assignment) -> bool:
        """See `Board.offer`. It takes a pass over the formula, so offer about once a turn."""
        before = self.best.cost
        if improved := self.best.offer(assignment, self.name):
            self.report.saved += 1 if before is None else before - (self.best.cost or 0)
        return improved

    def prove(self, bound: int, claim: Claim | None = None) -> None:
        """See `Board.prove`."""
        self.best.prove(bound, self.name, claim)
        if claim is not None or self.best.premises is None:
            self.report.bound = max(self.report.bound, min(bound, self.problem.total + 1))

    def hear(self, news: Findings) -> None:
        """Findings of another process count as this engine's, after the same checks."""
        if news.assignment is not None:
            self.offer(news.assignment)
        self.best.lower_cutoff(news.cutoff)
        if news.bound > self.best.bound:  # Otherwise it may be an echo of another engine's.
            self.prove(news.bound)
        self.best.fix(sorted(set(news.fixed).difference(self.best.fixed)) if news.fixed else (), self.name)

    def open_proof(self) -> Proof | None:
        """In a certified run, a new proof of this engine's own."""
        return None if self.best.premises is None else self.best.premises.fork()

    def wait_for_team(self) -> None:
        """Ends the turn, so that another engine can use the thread."""
        self.report.is_waiting, self.turn = True, self.turn.within(0)

    def rely_on(self, rewrite: Rewrite) -> None:
        """Declares another form of the formula on which this engine's bounds rest. See `Board.rely_on`."""
        self.best.rely_on(rewrite, self.name)


def counted(turns: Turns) -> Generator[None, None, float]:
    """Passes the turns through, and returns the work that they took. Each engine has a meter of its own."""
    began = work_done()
    yield from turns
    return work_done() - began
