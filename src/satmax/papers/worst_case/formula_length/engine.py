"""Alferov's (2020) exact algorithm, whose time is exponential in the length of the formula.

Reduce (cpp/preprocess/rules.hpp), split into components, branch on a variable of the greatest degree
(branching_cases.py), and finish by matching where only singletons are left (singletons.py). Each run checks its
branchings against the published base (base_check.py). docs/exact.md says which parts are printed, which are
reconstructed, and which bounds hold.
"""

import random
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from satmax.base.arrays import Literals
from satmax.base.parameters import TREES
from satmax.base.work import spend
from satmax.kernels._search_formula import INFINITE, SearchFormula
from satmax.papers.worst_case.formula_length.base_check import BaseCheck
from satmax.papers.worst_case.formula_length.branching_cases import (
    branch,
    branching_number,
    classify,
)
from satmax.papers.worst_case.formula_length.singletons import OutOfTime, solve_singletons
from satmax.search.engine import engine
from satmax.search.recursion import Call, explore
from satmax.search.task import Task, Turns
from satmax.search.witness import require

Scope: TypeAlias = tuple[int, int]


@engine()
def run(task: Task) -> Turns:
    search = Search(task)
    try:
        yield from explore(search.solve_formula(), task, search.report)
    except OutOfTime:
        search.report()


@dataclass
class Child:
    cost: int  # The weight that the child has lost once it is reduced.
    decrease: int  # Of the measure.
    literals: list[int]
    then: "Branching | None" = None  # The next branching, if the look-ahead has settled it.


@dataclass
class Branching:
    """The search overwrites what was planned with what it executes, since the rules may meet in another order then."""

    literal: int
    children: list[Child]

    @property
    def vector(self) -> tuple[int, ...]:
        decreases = [
            child.decrease + further
            for child in self.children
            for further in ([0] if child.then is None else [inner.decrease for inner in child.then.children])
        ]
        return tuple(sorted(decreases))

    @property
    def number(self) -> float:
        return branching_number(self.vector)


@dataclass
class _Best:
    """The best solution so far of a component that is being solved."""

    steps: int
    cost: int = INFINITE
    solution: Literals | None = None


class Search:
    """The `solve` methods return a cost, and leave the values that reach it adopted in the formula.

    Their `outside` is a lower bound on the cost of everything outside the scope, and `cutoff` is a total cost to
    beat. When pruning, they return INFINITE if they cannot beat it.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.formula = SearchFormula(task.cnf)
        self.prune = task.options.prune
        self.nodes = self.matchings = self.bound = 0
        self._finished = BaseCheck()
        self._unfinished: list[Branching] = []  # Their vectors may still change.
        self._pruned_at = INFINITE  # The lowest of the board's cutoffs that a child had to beat.
        self._open: list[_Best] = []
        self._unreported = False
        self._random = random.Random(task.seed)

    def solve_formula(self) -> Call[None]:
        formula, task = self.formula, self.task
        self._offer()  # All false: on a large formula, anything better is seconds away.
        if task.best.cost == 0 and not task.exhaustive:
            return
        while not formula.load(task.turn):
            yield
        if task.best.witness is not None:
            formula.set_witness(task.best.witness.assignment)
        yield from self.reduce()
        self.bound = formula.cost
        if formula.cost >= INFINITE:
            return
        # The check counts from the reduced formula's measure, and its claim is about the length of the input.
        self._finished = self._finished.including((len(task.cnf.literals) - formula.measure((0, task.cnf.variables)),))
        parts = []
        for scope in self._components((0, task.cnf.variables)):
            best, floor = _Best(formula.steps), 0
            if self.prune:
                floor = formula.lower_bound(scope, INFINITE, task.limit)
                yield self._dive(scope, best, floor)
            parts.append((scope, best, floor))
            self.bound += floor
        self._offer()
        for scope, best, floor in parts:
            if best.cost > floor and self.bound < INFINITE:
                outside = self.bound - floor
                self.bound = outside + (yield self.solve_component(scope, outside, INFINITE, best))
        self._offer()

    def solve_component(
        self, scope: Scope, outside: int, cutoff: int, best: _Best, plan: Branching | None = None
    ) -> Call[int]:
        formula = self.formula
        self.nodes += 1
        if plan is not None:
            # The rules may have met in another order this time, so only the plan's literal is sure to be valid.
            plan.children = (yield from self.try_branching(scope, plan.literal)).children
            branching = plan
        elif (chosen := (yield from self.choose_branching(scope))) is not None:
            branching = chosen
        else:
            self.matchings += 1
            variables = np.abs(formula.solution(scope, formula.steps)).tolist()
            branching = Branching(0, [Child(0, 0, solve_singletons(formula, variables, self.task.limit))])
        self._open.append(best)
        if plan is None:  # A second level is checked as a part of the first.
            self._unfinished.append(branching)
        measure = formula.measure(scope)
        for child in sorted(branching.children, key=lambda child: (child.cost, -child.decrease)):
            if best.cost == 0 and not self.task.exhaustive:
                break
            if self.prune:
                self._pruned_at = self.task.best.cutoff
            cutoff = min(cutoff, outside + best.cost, self._pruned_at)
            if self.prune and outside + child.cost >= cutoff:
                continue
            cost = yield from self._enter(child.literals)
            if cost < INFINITE:  # Otherwise the rules stopped halfway, and no node follows.
                child.decrease = measure - formula.measure(scope)
            cost += yield self.solve_parts(scope, outside + cost, cutoff, child.then)
            if cost < best.cost:
                best.cost, best.solution = cost, formula.solution(scope, best.steps)
                self._unreported = True
            formula.undo()
        self._open.pop()
        if plan is None:
            self._finished = self._finished.including(self._unfinished.pop().vector)
        if (witnessed := formula.witness_cost(scope)) < best.cost:
            step = "the search of a component" if branching.literal else "the matching of singletons"
            require(outside + witnessed >= min(cutoff, self._pruned_at), step)
        if best.solution is not None:
            formula.adopt(best.solution)
        return best.cost

    def solve_parts(self, scope: Scope, outside: int, cutoff: int, plan: Branching | None) -> Call[int]:
        formula = self.formula
        parts = self._components(scope) if plan is None else [scope]
        floors = [0] * len(parts)
        total = 0
        for index, part in enumerate(parts if self.prune else ()):
            floors[index] = formula.lower_bound(part, cutoff - outside - total, self.task.limit)
            total += floors[index]
        for part, floor in zip(parts, floors, strict=True):
            if outside + total >= (cutoff if self.prune else INFINITE):
                return INFINITE
            total -= floor
            total += yield self.solve_component(part, outside + total, cutoff, _Best(formula.steps), plan)
        return total

    def choose_branching(self, scope: Scope, depth: int = 2) -> Call[Branching | None]:
        """The table's branching, unless it falls short of the published base and looking ahead finds a better one.

        None if only (2,1)-singletons are left.
        """
        tried = []
        for x in self.formula.of_greatest_degree(scope, TREES.look_ahead_candidates):
            _, literal = classify(self.formula, x)
            for side in literal, -literal:
                tried.append((yield from self.try_branching(scope, side)))
                if tried[-1].number <= TREES.look_ahead_base:
                    return tried[-1]
        if not tried:
            return None
        best = min(tried, key=lambda branching: branching.number)
        if depth == 1:
            return best
        children = []
        for child in best.children:
            yield from self._enter(child.literals)
            children.append(replace(child, then=(yield from self.choose_branching(scope, depth - 1))))
            self.formula.undo()
        return min(best, Branching(best.literal, children), key=lambda branching: branching.number)

    def try_branching(self, scope: Scope, literal: int) -> Call[Branching]:
        """Reduces both children to measure them, and drops any in which a hard clause fails."""
        measure, children, witnessed = self.formula.measure(scope), [], INFINITE
        for literals in branch(self.formula, literal):
            cost = yield from self._enter(literals)
            if cost < INFINITE:
                children.append(Child(cost, measure - self.formula.measure(scope), literals))
                witnessed = min(witnessed, cost + self.formula.witness_cost(scope))
            self.formula.undo()
        require(witnessed <= self.formula.witness_cost(scope), "the literals that a branching forces")
        return Branching(literal, children)

    def reduce(self) -> Call[None]:
        while not self.formula.reduce(self.task.turn):
            yield

    def report(self) -> None:
        length, check = len(self.task.cnf.literals), self._finished
        for branching in self._unfinished:
            check = check.including(branching.vector)
        self.task.report.statistics.update(
            nodes=self.nodes,
            matchings=self.matchings,
            length=length,
            base=max(1, self.nodes) ** (1 / max(1, length)),
            worst_branching=check.worst,
            within_published_base=int(check.passed),
        )
        if self._unreported:
            self._unreported = False
            found = [(best.solution, best.steps) for best in self._open if best.solution is not None]
            for solution, steps in found[:1] + found[1:][-1:]:
                self.task.offer(self.formula.assignment(solution, steps))
        self.task.prove(min(self.bound, self._pruned_at))

    def _components(self, scope: Scope) -> list[Scope]:
        if (parts := self.formula.components(scope, self.task.limit)) is None:
            raise OutOfTime
        return parts

    def _enter(self, literals: list[int]) -> Call[int]:
        """Goes down to a reduced child, and returns the weight lost on the way."""
        spend(12_000)
        before = self.formula.cost
        self.formula.save()
        self.formula.restrict(literals)
        yield from self.reduce()
        return INFINITE if self.formula.cost >= INFINITE else self.formula.cost - before

    def _dive(self, scope: Scope, best: _Best, floor: int) -> Call[None]:
        """Greedy descents without backtracking, for a first cost to prune with."""
        formula, before = self.formula, self.formula.cost
        self._open.append(best)
        for _ in range(TREES.dives):
            formula.save()
            while not formula.dive(scope, self._random.getrandbits(64), self.task.turn):
                yield
            if formula.cost < INFINITE and formula.cost - before < best.cost:
                best.cost, best.solution = formula.cost - before, formula.solution(scope, best.steps)
                self._unreported = True
            formula.undo()
            if best.cost == floor:
                break
            formula.shuffle(scope, self._random.getrandbits(64))
        self._open.pop()
        if best.solution is not None:
            formula.adopt(best.solution)

    def _offer(self) -> None:
        """Offers the adopted values."""
        self.report()
        self.task.offer(self.formula.assignment(np.zeros(0, np.int32), self.formula.steps))
