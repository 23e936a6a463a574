"""Sakai and Tamaki's exact algorithm for sparse formulas: width reduction over greedy restriction.

The paper maximises the value, and a failed hard clause is worth minus infinity. Here the cost is minimised and such a
clause costs INFINITE. There is one formula, which each call changes and takes back, so the space is polynomial.
"""

import numpy as np

from satmax.base.arrays import Literals
from satmax.kernels._search_formula import INFINITE, SearchFormula
from satmax.search.engine import engine
from satmax.search.recursion import Call, explore
from satmax.search.task import Task, Turns


@engine()
def run(task: Task) -> Turns:
    search = Search(task)
    yield from explore(search.solve(), task, search.report)


def default_width(variables: int, clauses: int) -> int:
    """The least l with 2^l >= 32 l c^2, where c is the number of clauses per variable and at least 1.

    The paper leaves l open. Greedy restriction saves a share of order 1 / (l c) of the exponent, and width reduction
    costs about 1.44 c / 2^l. The constant 32 is an estimate.
    """
    density, width = max(1.0, clauses / max(1, variables)), 1
    while 2**width < 32 * width * density**2:
        width += 1
    return width


class Search:
    """The procedures return nothing: the least cost of any leaf is kept in `least`, with its assignment."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.formula = SearchFormula(task.cnf)
        self.width = task.options.width or default_width(task.cnf.variables, len(task.cnf))
        self.everything = (0, task.cnf.variables)
        self.nodes = self.leaves = self.width_reductions = self.bound = 0
        self.least = INFINITE
        self._pruned_at = INFINITE  # The lowest of the board's cutoffs that a node had to beat.
        # All false at first: on a large formula, anything better is seconds away.
        self._unreported: Literals | None = np.zeros(0, np.int32)

    def solve(self) -> Call[None]:
        while not self.formula.load(self.task.turn):
            yield
        if self.task.best.witness is not None:
            self.formula.set_witness(self.task.best.witness.assignment)
        if self.task.options.prune:
            yield self.dive()
        self.bound = self.formula.lower_bound(self.everything, INFINITE, self.task.limit)
        yield self.max_sat(self.task.cnf.variables, 0)
        self.bound = min(self.least, self._pruned_at)

    def max_sat(self, unassigned: int, first: int) -> Call[None]:
        """Figure 2. The clauses before number `first` are short enough."""
        formula = self.formula
        clause = formula.longer_than(min(self.width, self.task.cnf.longest), first)
        if clause < 0:
            yield self.eval_formula(unassigned)
            return
        if self._is_cut_off():
            return
        self.width_reductions += 1
        prefix = formula.literals_of(clause)[: self.width]
        formula.save()
        formula.replace_by_hard(clause, prefix)
        yield self.max_sat(unassigned, clause + 1)
        formula.undo()
        formula.save()
        formula.restrict([-literal for literal in prefix])
        yield self.max_sat(unassigned - self.width, clause)
        formula.undo()

    def eval_formula(self, unassigned: int) -> Call[None]:
        """Figure 1. The printed test fails where no variable is left, hence the test for length 0."""
        variable, length = self.formula.most_frequent()
        if length == 0 or 4 * length < 3 * unassigned:
            yield self.enumerate(self.formula.entangled(), 0)
        elif not self._is_cut_off():
            for literal in self._both_values(variable):
                self.formula.save()
                self.formula.restrict([literal])
                yield self.eval_formula(unassigned - 1)
                self.formula.undo()

    def enumerate(self, variables: list[int], done: int) -> Call[None]:
        """Lemma 1. Once the variables of the longer clauses have values, all the others are independent."""
        formula = self.formula
        if self._is_cut_off():
            return
        if done < len(variables):
            for literal in self._both_values(variables[done]):
                formula.save()
                formula.restrict([literal])
                yield self.enumerate(variables, done + 1)
                formula.undo()
            return
        self.leaves += 1
        formula.save()
        formula.settle_units()
        self._keep_if_least()
        formula.undo()
        if self.least == 0 and not self.task.exhaustive:
            yield  # The pause reports this cost, which ends the search.

    def report(self) -> None:
        task = self.task
        task.report.statistics.update(
            nodes=self.nodes, leaves=self.leaves, width=self.width, width_reductions=self.width_reductions
        )
        if self._unreported is not None:
            task.offer(self.formula.assignment(self._unreported, 0))
            self._unreported = None
        task.prove(self.bound)

    def dive(self) -> Call[None]:
        """One greedy descent, for a first cost to prune with: on a large formula the first leaf is far away."""
        self.formula.save()
        while not self.formula.dive(self.everything, self.task.seed, self.task.turn):
            yield
        self._keep_if_least()
        self.formula.undo()

    def _keep_if_least(self) -> None:
        if self.formula.cost < self.least:
            self.least, self._unreported = self.formula.cost, self.formula.solution(self.everything, 0)

    def _is_cut_off(self) -> bool:
        """Counts a node. Even as printed it ends where a hard clause has failed, since minus infinity absorbs."""
        self.nodes += 1
        cost = self.formula.cost
        if cost >= INFINITE or not self.task.options.prune:
            return cost >= INFINITE
        self._pruned_at = self.task.best.cutoff
        room = min(self.least, self._pruned_at) - cost
        return room <= 0 or self.formula.lower_bound(self.everything, room, self.task.limit) >= room

    def _both_values(self, variable: int) -> tuple[int, int]:
        """False first as printed. When pruning, the value that more weight asks for."""
        if self.task.options.prune and self.formula.leans_true(variable):
            return variable, -variable
        return -variable, variable
