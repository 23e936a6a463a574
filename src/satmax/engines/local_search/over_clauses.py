"""Local search by flips, in rounds. Each round follows one tactic, and tactics that succeed get more of the work.

No one setting of clause weighting suits all formulas, and which does cannot be read off a formula beyond whether it has
hardened clauses. Rounds share the best assignment, and graft onto it whatever part of theirs is better.
"""

from dataclasses import dataclass

from satmax.base.parameters import FLIPS
from satmax.base.work import work_done
from satmax.flips.moves import WITH_HARDENED_CLAUSES, WITHOUT_HARDENED_CLAUSES, Anneal, Exchange, Ripple, Tactic
from satmax.kernels._local_search import LocalSearch
from satmax.search.allocator import Account, least_due
from satmax.search.task import Task, Turns


def search_clauses(task: Task) -> Turns:
    search = _Search(task)
    yield from search.restart(fresh=task.best.assignment is None)
    tactic = search.choose()
    while True:
        yield from search.follow(tactic)
        if search.finished():
            return
        tactic = search.choose()
        yield from search.restart(fresh=tactic.fresh)


@dataclass(eq=False)
class _Record(Account):
    tactic: Tactic
    rounds: int = 0


class _Search:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.kernel = LocalSearch(task.cnf, task.seed)
        self.records: dict[Tactic, _Record] = {}
        self.last_success = 0
        self.units = 0.0  # Spent on moves.
        self.offered_at = self.offer_units = 0.0

    def choose(self) -> Tactic:
        tactics = WITH_HARDENED_CLAUSES if self._has_hardened_clauses() else WITHOUT_HARDENED_CLAUSES
        return least_due(self.records.setdefault(each, _Record(each, weight=each.share)) for each in tactics).tactic

    def restart(self, fresh: bool) -> Turns:
        self._adopt()
        self.kernel.restart(fresh, self.task.best.cutoff)
        while not self.kernel.prepare(self.task.turn):
            yield

    def follow(self, tactic: Tactic) -> Turns:
        """One round."""
        task, kernel, record, move = self.task, self.kernel, self.records[tactic], tactic.move
        began, success = kernel.work, 0.0
        patience = self._patience(tactic)
        longest = patience if isinstance(move, Anneal) else patience * FLIPS.longest_round[self._has_hardened_clauses()]
        first_cost, last_units = kernel.best_cost, self.units + FLIPS.most_of_limit * task.work_left
        while True:
            until = min(kernel.improved_at + patience, began + longest)
            if kernel.work >= until or (self.units > last_units and kernel.work > began + patience) or self.finished():
                break
            cost, started = kernel.best_cost, work_done()
            if isinstance(move, Anneal):
                kernel.anneal(task.turn, until, patience, *move)
            elif isinstance(move, Exchange):
                kernel.exchange(task.turn, until, *move)
            elif isinstance(move, Ripple):
                kernel.ripple(task.turn, until, *move)
            else:
                kernel.weighting(task.turn, until, *move)
            self.units += work_done() - started
            task.report.statistics["flips"] = kernel.flips
            if kernel.best_cost < cost:
                success, self.last_success = 1.0, kernel.work
            self._offer(urgent=False)
            if task.turn.expired():
                yield
            if self._adopt() and not tactic.fresh:
                kernel.retreat(task.turn)
        self._offer(urgent=True)
        if tactic.fresh and not success and kernel.round_cost <= min(kernel.best_cost, task.cnf.total):
            success = 0.5  # Finding the best cost again from scratch shows that the tactic suits the formula.
        record.rounds += 1
        record.bonus = (record.bonus + FLIPS.reward * success) / 2
        if kernel.best_cost > first_cost * FLIPS.leap or first_cost > task.cnf.total:
            record.charge(kernel.work - began)

    def finished(self) -> bool:
        task, kernel = self.task, self.kernel
        if kernel.best_cost == 0 or task.best.closed:
            return True
        fruitless = kernel.work - self.last_success > FLIPS.fruitless_work_per_literal * len(task.cnf.literals)
        return fruitless and task.alone and task.limit.is_endless

    def _has_hardened_clauses(self) -> bool:
        return self.kernel.light_count < len(self.task.cnf)

    def _patience(self, tactic: Tactic) -> int:
        size, rounds = len(self.task.cnf.literals), self.records[tactic].rounds
        patience = (FLIPS.least_patience + FLIPS.patience_per_literal * size) * FLIPS.patience_growth**rounds
        if isinstance(tactic.move, Anneal):  # It must have cooled by the time limit.
            if not self.units:
                return FLIPS.least_patience + size
            patience = min(patience, FLIPS.least_patience + self.task.work_left / 2 * self.kernel.work / self.units)
        return int(patience)

    def _offer(self, urgent: bool) -> None:
        """On a large formula an offer takes longer than a turn, so offers are spaced out until time runs short."""
        task, started = self.task, work_done()
        if self.kernel.best_cost >= (task.cnf.total + 1 if task.best.cost is None else task.best.cost):
            return
        if urgent or self.units - self.offered_at >= min(FLIPS.offer_spacing * self.offer_units, task.work_left / 2):
            task.offer(self.kernel.best())
            self.offered_at, self.offer_units = self.units, work_done() - started

    def _adopt(self) -> bool:
        """Takes over the shared best assignment if another engine has found a better one."""
        with self.task.best.lock:
            assignment, cost = self.task.best.assignment, self.task.best.cost
        if assignment is None or cost is None or cost >= self.kernel.best_cost:
            return False
        self.kernel.adopt(assignment, cost)
        return True
