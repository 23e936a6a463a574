"""Local search by flips, in rounds. Each round follows one tactic, and tactics that succeed get more of the work.

No one setting of clause weighting suits all formulas, and which does cannot be read off a formula beyond whether it has
hardened clauses. Rounds share the best assignment, and graft onto it whatever part of theirs is better.
"""

from dataclasses import dataclass

from satmax.base.work import work_done
from satmax.flips.moves import WITH_HARDENED_CLAUSES, WITHOUT_HARDENED_CLAUSES, Anneal, Exchange, Ripple, Tactic
from satmax.kernels._local_search import LocalSearch
from satmax.search.allocator import Account, least_due
from satmax.search.task import Task, Turns

# A round ends after this much work without progress. An annealing round lasts that long.
_LEAST_PATIENCE = 300_000
_PATIENCE_PER_LITERAL = 10
_PATIENCE_GROWTH = 1.3  # With each round of the same tactic.
# In patiences, without and with hardened clauses: a trickle of progress must not starve the other tactics.
_LONGEST_ROUND = (2, 20)
_MOST_OF_LIMIT = 0.05  # For one round, so that on a large formula each tactic gets its try.
_LEAP = 0.8  # A round that leaves no more than this share of the cost is free, so its tactic goes on.
# A tactic that always succeeds gets this many times its share on top.
_REWARD = 6
_OFFER_SPACING = 5  # Moves get at least this many times as long as offers.
# Alone and with no time limit, the search ends after this much work per literal without a better assignment.
_FRUITLESS_WORK_PER_LITERAL = 50_000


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
        longest = patience if isinstance(move, Anneal) else patience * _LONGEST_ROUND[self._has_hardened_clauses()]
        first_cost, last_units = kernel.best_cost, self.units + _MOST_OF_LIMIT * task.work_left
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
        record.bonus = (record.bonus + _REWARD * success) / 2
        if kernel.best_cost > first_cost * _LEAP or first_cost > task.cnf.total:
            record.charge(kernel.work - began)

    def finished(self) -> bool:
        task, kernel = self.task, self.kernel
        if kernel.best_cost == 0 or task.best.closed:
            return True
        fruitless = kernel.work - self.last_success > _FRUITLESS_WORK_PER_LITERAL * len(task.cnf.literals)
        return fruitless and task.alone and task.limit.is_endless

    def _has_hardened_clauses(self) -> bool:
        return self.kernel.light_count < len(self.task.cnf)

    def _patience(self, tactic: Tactic) -> int:
        size, rounds = len(self.task.cnf.literals), self.records[tactic].rounds
        patience = (_LEAST_PATIENCE + _PATIENCE_PER_LITERAL * size) * _PATIENCE_GROWTH**rounds
        if isinstance(tactic.move, Anneal):  # It must have cooled by the time limit.
            if not self.units:
                return _LEAST_PATIENCE + size
            patience = min(patience, _LEAST_PATIENCE + self.task.work_left / 2 * self.kernel.work / self.units)
        return int(patience)

    def _offer(self, urgent: bool) -> None:
        """On a large formula an offer takes longer than a turn, so offers are spaced out until time runs short."""
        task, started = self.task, work_done()
        if self.kernel.best_cost >= (task.cnf.total + 1 if task.best.cost is None else task.best.cost):
            return
        if urgent or self.units - self.offered_at >= min(_OFFER_SPACING * self.offer_units, task.work_left / 2):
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
