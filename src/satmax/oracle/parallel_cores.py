"""A core search on several threads. The leader keeps the objective, and helpers put its questions in other orders."""

from collections import deque
from collections.abc import Callable, Generator

import numpy as np

from satmax.base.arrays import Assignment, Literals
from satmax.base.parameters import CORES, TEAMS
from satmax.base.work import spend
from satmax.oracle.core_search import CoreSearch
from satmax.oracle.joint_shrinking import LeadingMinimiser
from satmax.oracle.loading import NO_LITERALS, decide
from satmax.oracle.minimiser import Minimiser
from satmax.oracle.teamwork import CostLimit, HelperCore, Teamwork
from satmax.search.allocator import Account
from satmax.search.task import Task, Turns


class LeadingSearch(CoreSearch):
    """A call ends with whichever core comes first, its own or a helper's."""

    def __init__(self, task: Task, teamwork: Teamwork, on_model: Callable[[Assignment], object]) -> None:
        super().__init__(teamwork.oracle, lambda: task.turn, on_model, teamwork.objective)
        self._best, self._teamwork = task.best, teamwork
        self._from_helper: HelperCore | None = None
        self._answers = deque[object]()
        self._minimiser = LeadingMinimiser(self.oracle, self._turn, teamwork.ask_to_shrink)

    def _call(self, selectors: Literals, conflicts: int) -> Generator[None, None, bool | None]:
        self._teamwork.ask(selectors)
        end, answer = self.oracle.conflicts + conflicts, None
        while answer is None and (left := end - self.oracle.conflicts) > 0:
            self._from_helper = self.helpers_core(selectors)
            if self._from_helper is not None:
                self.objective.hold_below(self._best.cutoff)
                return False
            answer = yield from decide(self.oracle, selectors, self._turn, min(left, TEAMS.conflicts_between_looks))
        return answer

    def _last_core(self) -> list[int]:
        return self.oracle.core() if self._from_helper is None else self._from_helper.selectors

    def _minimised(self, core: list[int]) -> list[int]:
        if self._from_helper is None or core is not self._from_helper.selectors or not self._from_helper.is_shrunk:
            core = super()._minimised(core)
            self.objective.hold_below(self._best.cutoff)
        return core

    def helpers_core(self, selectors: Literals) -> HelperCore | None:
        """A helper may answer an earlier question. A model that answers this one only guides the oracle."""
        self._answers += self._teamwork.answers.read(0)
        while self._answers:
            spend(20_000 + 10 * len(selectors))
            if isinstance(found := self._answers.popleft(), HelperCore):
                if np.isin(found.selectors, selectors).all():
                    return found
            elif (
                isinstance(found, np.ndarray)
                and len(found) == self.oracle.variables
                and (found[np.abs(selectors) - 1] == (selectors > 0)).all()
            ):
                self.oracle.set_phases(found, NO_LITERALS, False)
        return None


class Helper:
    """Finds disjoint cores among the leader's selectors, helps to shrink its own, and shares in its refutation."""

    def __init__(self, task: Task, teamwork: Teamwork, on_model: Callable[[Assignment], object]) -> None:
        self.cores = 0
        self._task, self._teamwork, self._oracle, self._on_model = task, teamwork, teamwork.oracle, on_model
        self._minimiser = Minimiser(self._oracle, lambda: task.turn)
        self._answered_at = 0

    def run(self) -> Turns:
        task, teamwork = self._task, self._teamwork
        refuting, others = Account(weight=TEAMS.refuting_ratios[task.member % len(TEAMS.refuting_ratios)]), Account()
        others.charge(self._oracle.work)
        while not task.team.is_dismissed and not task.best.closed:
            teamwork.take()
            shrinking, began, account = teamwork.shrinking, self._oracle.work, others
            if shrinking is not None and shrinking.step(self._oracle, task.turn.lasting(TEAMS.longest_shrinking_step)):
                pass
            elif teamwork.limit is not None and (refuting.allowance(others) > 0 or teamwork.question is None):
                account = refuting
                yield from self._refute(teamwork.limit)
            elif teamwork.question is not None:
                yield from self._answer(teamwork.question)
            else:
                task.wait_for_team()
            account.charge(self._oracle.work - began)
            if task.turn.expired():
                yield

    def _answer(self, question: Literals) -> Turns:
        task, teamwork, oracle = self._task, self._teamwork, self._oracle
        spend(20_000 + 10 * len(question))
        # The order must be the same each time, so that a call goes on where it stopped.
        order = question[::-1].copy() if task.member == 1 else np.random.default_rng(task.seed).permutation(question)
        oracle.order_by_activity(oracle.conflicts - self._answered_at > CORES.hard_call)
        if (found := (yield from decide(oracle, order, lambda: task.turn, 2 * TEAMS.conflicts_between_looks))) is None:
            return
        self._answered_at, rest = oracle.conflicts, None
        if found:
            self._on_model(model := oracle.model())
            teamwork.answers.post(model)
        elif teamwork.shrinking is not None and teamwork.is_still_asked(question):
            # Shrinking is slow here, and the leader has nothing better to do than to join in.
            teamwork.answers.post(HelperCore(oracle.core(), is_shrunk=False))
        else:
            core = self._minimiser.shrunk(question[np.isin(question, oracle.core())].tolist(), self.cores)
            self.cores += 1
            teamwork.answers.post(HelperCore(core, is_shrunk=True))
            rest = question[~np.isin(question, core)] if core else None
        if teamwork.question is question:
            teamwork.question = rest

    def _refute(self, limit: CostLimit) -> Turns:
        teamwork, oracle, found = self._teamwork, self._oracle, None
        teamwork.objective.hold_below(self._task.best.cutoff)
        oracle.order_by_activity(True)
        oracle.limit_cost(*limit)
        for _ in range(TEAMS.refuting_calls):
            found = yield from teamwork.refute(TEAMS.conflicts_per_refuting_call)
            if found is not None or teamwork.is_shrinking:
                break
        if found:
            self._on_model(oracle.model())
        elif found is False:
            teamwork.rule_out([])
        if found is not None and teamwork.limit is limit:
            teamwork.limit = None
        oracle.limit_cost(NO_LITERALS, np.zeros(0, np.int64), 0)
