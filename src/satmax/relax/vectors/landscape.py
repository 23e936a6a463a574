"""A formula with clauses of at most two literals as an energy to minimise, and the way back to costs."""

import math

import numpy as np

from satmax.base.arrays import Assignment, Mask
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.merged_graph import MergedGraph
from satmax.search.board import Rewrite
from satmax.search.task import Task
from satmax.search.witness import Witness
from satmax.views.graph_reduction import Graph, GraphReduction
from satmax.views.quadratic import as_cut_problem


class Landscape:
    """The energy of a cut is the weight of all edges less twice that of the cut. Hard clauses are no part of it."""

    def __init__(
        self, cnf: Cnf, random: np.random.Generator, reducing: Budget | None, witness: Witness | None = None
    ) -> None:
        """`reducing` is the time for the graph reductions, if they are wanted."""
        self.problem = problem = as_cut_problem(cnf, penalty=0)
        self.witness = problem.witness_sides(witness)
        graph = Graph(problem.vertices, problem.tails, problem.heads, problem.weights)
        self._grain = graph.grain()
        self._reduction = None
        self._scale, self._gained = 1, 0
        # The reductions keep only one heaviest cut, which may break a hard clause or lose on weights rounded away.
        if reducing is not None and not cnf.hard_count and not problem.rounded:
            self._reduction = reduction = GraphReduction(problem, reducing, self.witness)
            graph, self._scale, self._gained = reduction.graph, reduction.scale, reduction.gained
        self._total = int(graph.weights.sum())
        self.step = 2 * self._grain * self._scale  # Any two energies that matter differ by a multiple of this.
        self.root = MergedGraph.whole(graph, cnf, random, keep_all=problem.rounded)

    @classmethod
    def of(cls, task: Task, random: np.random.Generator, reducing: Budget | None) -> "Landscape":
        """That of the task's formula, for the task's bounds to rest on."""
        landscape = cls(task.cnf, random, reducing, task.best.witness)
        task.rely_on(Rewrite("the reduced graph", landscape.price))
        return landscape

    def price(self, assignment: Assignment) -> int | None:
        energy = self.root.energy(self.problem.sides(assignment))
        return None if energy is None else self.cost_bound(energy)

    def threshold(self, cutoff: int) -> int:
        """If any assignment is cheaper than the cutoff, one of them has at most this energy."""
        cut = -(-self.problem.cut_to_beat(cutoff) // self._grain) * self._grain
        return self._total - 2 * (cut * self._scale - self._gained)

    def cost_bound(self, least_energy: int) -> int:
        cut = ((self._total - least_energy) // 2 + self._gained) // self._scale
        return self.problem.bound_from_cut(cut // self._grain * self._grain)

    def cost_at(self, energy: float) -> float:
        """The cost that goes with an average or a relaxed energy."""
        problem, cut = self.problem, ((self._total - energy) / 2 + self._gained) / self._scale
        return math.fsum([problem.constant, -problem.step * cut]) * problem.unit / 2

    def assignment(self, sides: Mask) -> Assignment:
        return self.problem.assignment(sides if self._reduction is None else self._reduction.restore(sides))
