"""The odd-cycle relaxation of Max-Cut (Barahona and Mahjoub 1986), by cutting planes.

Column e says whether edge e is cut, and costs minus its weight. A cut meets every cycle in an even number of edges.
"""

from collections import deque
from functools import partial

import numpy as np

from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.base.work import spend
from satmax.kernels._cycle_cuts import Separator
from satmax.relax.linear.program import Inequalities
from satmax.relax.linear.proximal import ProximalProgram
from satmax.search.task import Task
from satmax.search.team import Team
from satmax.views.graph_reduction import Graph

# Searches scan this many arcs from a vertex, or that times a power of the ratio, up to the whole graph.
_SHORTEST_REACH = 60
_REACH_RATIO = 6
# Arcs scanned in a round, for each entry of the rows and each edge.
_WORK_PER_ENTRY = 2
_WORK_PER_EDGE = 10
# A reach that finds little still gets this share of the work of the best one.
_LEAST_SHARE = 0.15
# Rounds take these tolls in turn. High ones find short cycles, which help most, and only a low one finds all.
_TOLLS = (0.3, 0.1, 0.3, 0.005)
_LEAST_VIOLATION = 0.005
_PROXIMAL_ROUNDS = 8
# Each half of a round is cut short after this long, which happens only on very large graphs.
_PHASE_WORK = 0.2
# Short steps raise the duals fast, and long ones make them nearly feasible. The unit is one over an edge's weight.
_FIRST_STEP = 0.5
_STEP_GROWTH = 0.2
_LAST_STEP = 8.0
# In a team, each search takes this part of a round's work, and a round uses a few searches of the helpers.
_TEAM_PART, _MOST_GIFTS = 0.4, 4
_FEWEST_EDGES_TO_SHARE = 2000


class CycleCutter:
    def __init__(self, graph: Graph, seed: int, team: Team | None = None) -> None:
        """The other members of the team, in `serve_team`, search for cycles while this one moves the point."""
        self.rounds, self._graph = 0, graph
        self._team = team if team and team.size > 1 and len(graph.weights) >= _FEWEST_EDGES_TO_SHARE else None
        self._helpers: dict[int, CycleCutter] = {}  # By member.
        self._gifts = deque[Inequalities]()  # They hold for every cut, whichever node they were found in.
        self._separator = Separator(graph.vertices, graph.tails, graph.heads, seed)
        self._reaches = [_SHORTEST_REACH]
        while self._reaches[-1] < min(2 * len(graph.weights) + graph.vertices, 2**31 // _REACH_RATIO):
            self._reaches.append(self._reaches[-1] * _REACH_RATIO)
        self._yields = np.full(len(self._reaches), 1e-9)
        sizes = np.abs(graph.weights).astype(np.float64)
        self._steps = 1 / np.sqrt(sizes.mean() * sizes)

    def tighten(self, program: ProximalProgram, limit: Budget) -> None:
        """One round: trades the rows that are not in use for violated ones, then moves the point and the duals."""
        program.drop(program.duals == 0)
        if gifts := [self._gifts.popleft() for _ in range(len(self._gifts))]:
            program.add(Inequalities.stack(gifts))
        program.add(self.separate(program.rows, program.point, limit, _TEAM_PART if gifts else 1))
        if self._team is not None:
            self._team.shared = partial(self._search_as_helper, program.rows, program.point)
        step = min(_FIRST_STEP + _STEP_GROWTH * self.rounds, _LAST_STEP)
        program.improve(_PROXIMAL_ROUNDS, step * self._steps, limit.within(_PHASE_WORK))

    def separate(self, rows: Inequalities, point: Floats, limit: Budget, part: float = 1) -> Inequalities:
        """New rows that the point violates. The reaches share the work by what each found lately."""
        self.rounds += 1
        spend(400_000 + 20 * len(rows.columns) + 50 * len(point))
        found, budget = [], limit.within(_PHASE_WORK)
        self._separator.exclude(rows.starts, rows.columns, rows.values)
        shares = self._yields / self._yields.max() + _LEAST_SHARE
        works = part * shares / shares.sum() * (_WORK_PER_ENTRY * len(rows.columns) + _WORK_PER_EDGE * len(point))
        toll = _TOLLS[self.rounds % len(_TOLLS)]
        for index, (reach, work) in enumerate(zip(self._reaches, works, strict=True)):
            literals, starts = self._separator.separate(point, _LEAST_VIOLATION, toll, reach, int(work), budget)
            self._yields[index] = self._yields[index] / 2 + len(starts) / work
            found.append(Inequalities.at_least(literals, starts))
        return Inequalities.stack(found)

    def _search_as_helper(self, rows: Inequalities, point: Floats, task: Task) -> bool:
        """False if enough is waiting to be used."""
        if len(self._gifts) >= _MOST_GIFTS:
            return False
        if task.member not in self._helpers:
            self._helpers[task.member] = CycleCutter(self._graph, task.seed)
        self._gifts.append(self._helpers[task.member].separate(rows, point, task.limit, _TEAM_PART))
        return True
