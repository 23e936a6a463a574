"""Many cuts of one graph, annealed side by side and recombined into the best one."""

from collections.abc import Generator
from itertools import pairwise

import numpy as np

from satmax.base.arrays import Mask
from satmax.base.parameters import ANNEALING
from satmax.base.work import spend, work_done
from satmax.kernels._replicas import REPLICAS, Replicas16, Replicas32
from satmax.search.task import Task, Turns
from satmax.views.graph_reduction import Graph

_REPLACED = REPLICAS // 4
_WIDEST_VECTOR = 64


class Population:
    """The graph has at least one edge."""

    def __init__(self, graph: Graph, seed: int, vector_bytes: int = _WIDEST_VECTOR) -> None:
        """Every `vector_bytes` (16, 32 or 64) gives the same results. The processor may allow less."""
        ends = np.concatenate([graph.tails, graph.heads])
        degrees = np.bincount(ends, minlength=graph.vertices)
        # In order of degree, the length of a sweep's inner loop is predictable. Vertices without an edge drop out.
        self._vertices = graph.vertices
        self._kept = np.argsort(degrees, kind="stable")[np.count_nonzero(degrees == 0) :]
        numbers = np.zeros(graph.vertices, np.int64)
        numbers[self._kept] = np.arange(len(self._kept))
        weights = graph.weights // np.gcd.reduce(np.abs(graph.weights))
        self._graph = Graph(len(self._kept), numbers[graph.tails], numbers[graph.heads], weights)

        magnitudes = np.abs(weights).astype(np.float64)
        self._field = float(np.sqrt(np.bincount(ends, np.tile(magnitudes**2, 2))[self._kept]).mean())
        self._light_edge = float(np.sort(magnitudes)[int(ANNEALING.light_edge_quantile * len(weights))])
        strongest = float(np.bincount(ends, np.tile(magnitudes, 2)).max())
        replicas = Replicas16 if strongest < 2**14 else Replicas32
        self._replicas = replicas(*self._graph, min(1.0, 2**29 / strongest), seed, vector_bytes)
        self.sweeps = 0
        self._work = 0.0

    def best(self) -> Mask:
        sides = np.zeros(self._vertices, np.bool_)
        sides[self._kept] = self._replicas.best()
        return sides

    def adopt(self, sides: Mask) -> None:
        self._replicas.adopt(sides[self._kept])

    def affordable_sweeps(self, task: Task) -> float:
        return ANNEALING.time_margin * task.work_left * self.sweeps / self._work if self._work else np.inf

    def anneal(self, task: Task, sweeps: int, *, fresh: bool, select: bool) -> Turns:
        """Cools random cuts, or copies of the best one, and hurries if the time left shrinks.

        Selection follows population annealing (Hukushima and Iba 2003), but goes by rank: among so few replicas,
        Boltzmann weights would leave one survivor.
        """
        replicas, cold = self._replicas, ANNEALING.cold * self._field
        coldest = min(cold / 2, ANNEALING.light_edge_heat * self._light_edge)
        cooling = np.linspace(
            (ANNEALING.hot if fresh else ANNEALING.warm) * self._field, cold, ANNEALING.stages, endpoint=False
        )
        stages = list(pairwise([*cooling, *np.geomspace(cold, coldest, ANNEALING.settling_stages), 0.0]))
        replicas.reset(fresh)
        for number, (start, end) in enumerate(stages):
            count = max(1, int(min(sweeps / len(stages), self.affordable_sweeps(task) / (len(stages) - number))))
            step, done = (start - end) / count, 0
            while done < count:
                began = work_done()
                spend(8000)
                made = replicas.sweep(task.turn, count - done, start - (done + 1) * step, step)
                self._work += work_done() - began
                self.sweeps += made
                done += made
                if task.turn.expired():
                    yield
            if select and count >= ANNEALING.sweeps_per_selection and end >= cold:
                ranking = np.argsort(-replicas.cuts(task.limit), kind="stable")
                replicas.copy(ranking[:_REPLACED], ranking[-_REPLACED:])

    def recombine(self, task: Task, sweeps: int) -> Generator[None, None, bool]:
        """Grafts the best replicas onto the best cut. Says whether it gained although none of them was as good."""
        replicas, weights = self._replicas, self._graph.weights
        cuts = replicas.cuts(task.limit) + weights.sum() / 2
        behind = cuts.max() < weights[self._graph.crossing(replicas.best())].sum()
        gained = 0
        for lane in np.argsort(-cuts, kind="stable")[: 1 + sweeps // ANNEALING.sweeps_per_graft].tolist():
            gained += replicas.graft(lane, task.limit)
            if task.turn.expired() and sweeps >= ANNEALING.sweeps_per_graft:
                yield
        return bool(behind and gained)
