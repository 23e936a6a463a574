"""The odd-cycle relaxation of Max-Cut (Barahona and Mahjoub 1986), by cutting planes.

Column e says whether edge e is cut, and costs minus its weight. A cut meets every cycle in an even number of edges.
"""

from collections import deque
from functools import partial

import numpy as np

from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.base.parameters import CYCLES
from satmax.base.work import spend
from satmax.kernels._cycle_cuts import Separator
from satmax.relax.linear.program import Inequalities
from satmax.relax.linear.proximal import ProximalProgram
from satmax.search.task import Task
from satmax.search.team import Team
from satmax.views.graph_reduction import Graph


class CycleCutter:
    def __init__(self, graph: Graph, seed: int, team: Team | None = None) -> None:
        """The other members of the team, in `serve_team`, search for cycles while this one moves the point."""
        self.rounds, self._graph = 0, graph
        self._team = team if team and team.size > 1 and len(graph.weights) >= CYCLES.fewest_edges_to_share else None
        self._helpers: dict[int, CycleCutter] = {}  # By member.
        self._waiting = deque[Inequalities]()  # They hold for every cut, whichever node they were found in.
        self._separator = Separator(graph.vertices, graph.tails, graph.heads, seed)
        self._reaches = [CYCLES.shortest_reach]
        while self._reaches[-1] < min(2 * len(graph.weights) + graph.vertices, 2**31 // CYCLES.reach_ratio):
            self._reaches.append(self._reaches[-1] * CYCLES.reach_ratio)
        self._yields = np.full(len(self._reaches), 1e-9)
        sizes = np.abs(graph.weights).astype(np.float64)
        self._steps = 1 / np.sqrt(sizes.mean() * sizes)

    def tighten(self, program: ProximalProgram, limit: Budget) -> None:
        """One round: trades the rows that are not in use for violated ones, then moves the point and the duals."""
        program.drop(program.duals == 0)
        if found := [self._waiting.popleft() for _ in range(len(self._waiting))]:
            program.add(Inequalities.stack(found))
        program.add(self.separate(program.rows, program.point, limit, CYCLES.team_part if found else 1))
        if self._team is not None:
            self._team.shared = partial(self.search_as_helper, program.rows, program.point)
        step = min(CYCLES.first_step + CYCLES.step_growth * self.rounds, CYCLES.last_step)
        program.improve(CYCLES.proximal_rounds, step * self._steps, limit.within(CYCLES.phase_work))

    def separate(self, rows: Inequalities, point: Floats, limit: Budget, part: float = 1) -> Inequalities:
        """New rows that the point violates. The reaches share the work by what each found lately."""
        self.rounds += 1
        spend(400_000 + 20 * len(rows.columns) + 50 * len(point))
        found, budget = [], limit.within(CYCLES.phase_work)
        self._separator.exclude(rows.starts, rows.columns, rows.values)
        shares = self._yields / self._yields.max() + CYCLES.least_share
        works = (
            part
            * shares
            / shares.sum()
            * (CYCLES.work_per_entry * len(rows.columns) + CYCLES.work_per_edge * len(point))
        )
        toll = CYCLES.tolls[self.rounds % len(CYCLES.tolls)]
        for index, (reach, work) in enumerate(zip(self._reaches, works, strict=True)):
            literals, starts = self._separator.separate(point, CYCLES.least_violation, toll, reach, int(work), budget)
            self._yields[index] = self._yields[index] / 2 + len(starts) / work
            found.append(Inequalities.at_least(literals, starts))
        return Inequalities.stack(found)

    def search_as_helper(self, rows: Inequalities, point: Floats, task: Task) -> bool:
        """False if enough is waiting to be used."""
        if len(self._waiting) >= CYCLES.most_waiting:
            return False
        if task.member not in self._helpers:
            self._helpers[task.member] = CycleCutter(self._graph, task.seed)
        self._waiting.append(self._helpers[task.member].separate(rows, point, task.limit, CYCLES.team_part))
        return True
