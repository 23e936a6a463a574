"""A task's problem as a network, which loses values to dual ascent and variables to elimination."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from satmax.base.arrays import Assignment, Indices, starts_of
from satmax.base.budget import Budget
from satmax.base.parameters import NETWORKS
from satmax.base.work import spend
from satmax.kernels._networks import BucketElimination, Network, Rule, ValueTree, build, order
from satmax.relax.networks.spelling import spell
from satmax.search.board import Rewrite
from satmax.search.task import Task, Turns


class _Resumable(Protocol):
    def run(self, budget: Budget, /) -> bool: ...


def finish(task: Task, work: _Resumable) -> Turns:
    while not work.run(task.turn):
        yield


@dataclass(frozen=True)
class NetworkForm:
    """Each assignment of the problem that is cheaper than the `ceiling` has values here that cost no more."""

    task: Task
    network: Network
    ceiling: int
    project: Callable[[Assignment], Indices | None]  # None if a value was pruned.
    restore: Callable[[Indices], Assignment]

    @classmethod
    def of(cls, task: Task) -> "NetworkForm | None":
        """None if the problem has constraints that no small table can hold."""
        problem, ceiling = task.problem, task.best.ceiling
        spend(300_000 + 30 * problem.size)
        if (spelled := spell(problem)) is None:
            return None
        spelling, tables = spelled
        room = NETWORKS.most_cells + NETWORKS.cells_per_literal * problem.size
        network = build(spelling, problem.cnf, problem.rows, tables, ceiling, room, task.limit)
        if network is None:
            return None
        return cls(task, network, min(ceiling, network.ceiling), spelling.values, spelling.assignment)

    @property
    def free(self) -> int:
        """The number of variables that have a choice."""
        return int(np.count_nonzero(self.network.sizes > 1))

    def offer(self, values: Indices) -> bool:
        """One that reaches the ceiling may still be the best so far."""
        spend(20_000 + 20 * len(values))
        return (
            len(values) > 0
            and self.network.cost(values) < self.task.best.cutoff
            and self.task.offer(self.restore(values))
        )

    def rely_on(self) -> None:
        """Before any bound that rests on this form."""

        def price(assignment: Assignment) -> int | None:
            return None if (values := self.project(assignment)) is None else self.network.cost(values)

        self.task.rely_on(Rewrite("the network of the problem", price, self.ceiling))

    def prove(self, bound: int) -> None:
        self.task.prove(min(bound, self.ceiling))

    def tightened(self) -> Generator[None, None, "NetworkForm"]:
        """Dual ascent, for as long as it closes much of the gap. It proves its bounds, and offers what it rounds to."""
        form, task, passes = self, self.task, NETWORKS.first_passes
        form.rely_on()
        tree = ValueTree(form.network, task.seed)
        while True:
            before, ceiling = tree.bound, min(form.ceiling, task.best.ceiling)
            tree.tighten(ceiling, passes)
            yield from finish(task, tree)
            is_better = form.offer(tree.take_best())
            form.prove(tree.bound)
            if task.best.closed or tree.bound >= ceiling:
                return form
            is_last = tree.bound - before <= NETWORKS.least_share * (task.best.cutoff - tree.bound) and not is_better
            # Tables that were shared are written out, so that must pay.
            if tree.live_cells <= form.network.cells * (2 if is_last else 0.5):
                (form := form._restricted(tree, ceiling)).rely_on()
                tree = tree if is_last else ValueTree(form.network, task.seed)
            if is_last:
                return form
            passes = min(2 * passes, NETWORKS.most_passes)

    def without(self, variables: Indices) -> Generator[None, None, "NetworkForm"]:
        """By bucket elimination. If no choice is left, that settles the problem."""
        elimination, stays = BucketElimination(self.network, variables), np.ones(len(self.network.sizes), np.bool_)
        yield from finish(self.task, elimination)
        stays[variables] = False
        form = replace(
            self,
            network=elimination.remainder(),
            project=lambda assignment: None if (values := self.project(assignment)) is None else values * stays,
            restore=lambda values: self.restore(elimination.extended(values)),
        )
        if not form.free:
            form.rely_on()
            form.offer(np.zeros(len(stays), np.int64))
            form.prove(form.network.bound)
        return form

    def order(self, rule: Rule, most_cells: float, seed: int = 0) -> tuple[Indices, float]:
        """As far as tables of this size and the work allow, and the cells that eliminating those variables takes."""
        work = NETWORKS.least_ordering_work + NETWORKS.ordering_work_per_literal * self.task.problem.size
        return order(self.network, rule, most_cells, self.task.seed + seed, self.task.limit.within(work))

    def _restricted(self, tree: ValueTree, ceiling: int) -> "NetworkForm":
        live, network = tree.live_network()
        starts, old_starts = starts_of(network.sizes)[:-1], starts_of(self.network.sizes)
        places = np.full(old_starts[-1], -1)
        places[np.repeat(old_starts[:-1], network.sizes) + live] = np.arange(len(live))
        spend(100_000 + 10 * len(places) + 3 * network.cells)
        project, restore = self.project, self.restore  # The old network need not stay.

        def narrowed(assignment: Assignment) -> Indices | None:
            values = project(assignment)
            return None if values is None or (found := places[old_starts[:-1] + values]).min() < 0 else found - starts

        return NetworkForm(self.task, network, ceiling, narrowed, lambda values: restore(live[starts + values]))
