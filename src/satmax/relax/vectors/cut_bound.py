"""The semidefinite bound of a Max-Cut problem: plain, and tightened by triangle and pentagonal inequalities.

The inequalities enter through an augmented Lagrangian. While its multipliers move, its value is only a forecast. To
prove it, the multipliers stand still and the vectors settle, until the certificate loses next to nothing.
"""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from satmax.base.parameters import VECTORS
from satmax.flips.polish import polish
from satmax.relax.vectors.certificate import Certifier, Form
from satmax.relax.vectors.landscape import Landscape
from satmax.relax.vectors.low_rank import RANK, Relaxation, hyperplane, shaken
from satmax.relax.vectors.merged_graph import MergedGraph
from satmax.search.task import Task, Turns
from satmax.search.witness import require

_LARGEST_TABLE = 2048  # Up to so many vertices, inequalities are also sought among all of them.


class CutBound:
    """The work on one subproblem. `energy` is a proved lower bound over it, in terms of the whole graph."""

    def __init__(self, task: Task, landscape: Landscape, part: MergedGraph, random: np.random.Generator) -> None:
        self._task, self._landscape, self._random = task, landscape, random
        self._load(part)
        self.energy = part.offset - int(np.abs(part.edges.weights).sum())
        self.rounds = self._attempts = 0
        self._forecasts: list[float] = []

    def _load(self, part: MergedGraph, *, widen: bool = False) -> None:
        self._part = part
        self.relaxation = Relaxation(
            part.edges, shaken(part.point, self._random, widen=widen), self._task, int(self._random.integers(2**63))
        )
        self.relaxation.add(part.inequalities)
        self.relaxation.add(part.hard, tight=True)

    @property
    def part(self) -> MergedGraph:
        """The subproblem with the vectors and multipliers reached."""
        relaxation, hard = self.relaxation, self.relaxation.inequalities(tight=True)
        return replace(self._part, point=relaxation.point, inequalities=relaxation.inequalities(), hard=hard)

    @property
    def forecast(self) -> float:
        return self._part.offset + self.relaxation.value

    @property
    def closed(self) -> bool:
        """Whether nothing here is cheaper than the cutoff."""
        return self.energy > self._landscape.threshold(self._task.best.cutoff)

    def widen(self) -> None:
        if self.relaxation.rank == RANK:
            self._load(self.part, widen=True)

    def relax(self, sweeps: int) -> Turns:
        """Solves the plain relaxation further. Mixing would ignore hard clauses and leave their multipliers far off."""
        if len(self._part.hard.members):
            yield from self.relaxation.descend(sweeps, VECTORS.penalty)
        else:
            yield from self.relaxation.mix(sweeps, VECTORS.overshoot)

    def tighten(self, patience: float) -> Generator[None, None, bool]:
        """One round. False when the subproblem is closed, or at this pace would not be within `patience` rounds."""
        if self.closed:
            return False
        if (
            self.rounds == VECTORS.first_rounds
            and self._part.vertices + len(self._part.hard.members) / 10 > VECTORS.narrow
        ):
            self.widen()
        relaxation, forecasts = self.relaxation, self._forecasts
        if forecasts or not len(self._part.inequalities.members):
            relaxation.update_multipliers(purge=True)
            small, large = relaxation.vertices <= VECTORS.small, relaxation.vertices > _LARGEST_TABLE
            nearby = large or (not small and (self.rounds < VECTORS.first_rounds or self.rounds % 2 == 0))
            relaxation.separate(
                *((VECTORS.nearby_tries, VECTORS.nearby_counts) if nearby else (VECTORS.tries, VECTORS.counts)),
                nearby=nearby,
            )
            for _ in range(VECTORS.updates - 1):
                yield from relaxation.descend(VECTORS.steps, VECTORS.penalty)
                relaxation.update_multipliers()
        yield from relaxation.descend(VECTORS.steps, VECTORS.penalty)
        self.rounds += 1
        forecasts.append(self.forecast)

        gap = self._landscape.threshold(self._task.best.cutoff) - forecasts[-1]
        wanted = gap + VECTORS.settling_loss * relaxation.typical_weight
        window = max(2, len(forecasts) // 4)
        pace = (forecasts[-1] - forecasts[-1 - window]) / window if len(forecasts) > window else math.inf
        stalled = pace * patience <= (gap if gap > 0 else wanted) and len(forecasts) > min(
            patience / 4, VECTORS.warm_up_rounds
        )
        if wanted < 0 or (stalled and gap < 0):
            yield from self._try_to_close()
            self._attempts += 1
        return not (stalled or self.closed or self._attempts > VECTORS.most_attempts)

    def _try_to_close(self) -> Turns:
        self.relaxation.update_multipliers(purge=True)
        yield from self.relaxation.descend(VECTORS.settling_steps, VECTORS.settling_penalty)
        for _ in range(VECTORS.settling_tries):
            yield from self.relaxation.descend(VECTORS.settling_steps, VECTORS.settling_penalty)
            form = self.relaxation.lagrangian()
            slack = form.estimate + self._part.offset - self._landscape.threshold(self._task.best.cutoff)
            if not slack > 0:
                return
            self._record(form, (yield from Certifier(form, self._task).prove(0.99 * slack)))
            if self.closed:
                return

    def settle(self) -> Turns:
        self.relaxation.update_multipliers(purge=True)
        yield from self.relaxation.descend(VECTORS.full_settling_steps, VECTORS.settling_penalty)

    def proof_work(self) -> Generator[None, None, float]:
        """Roughly what `certify` would take. Infinite if it would not fit in memory."""
        return (yield from Certifier(self.relaxation.lagrangian(), self._task).work())

    def certify(self, work: float = math.inf) -> Generator[None, None, bool]:
        """Proves what the vectors allow as they stand. False if that needs too much memory or more than `work`."""
        certifier = Certifier(self.relaxation.lagrangian(), self._task)
        if (yield from certifier.work()) >= work:
            return False
        self._record(certifier.form, (yield from certifier.best_bound(self._random)))
        return True

    def _record(self, form: Form, bound: float) -> None:
        part, witness = self._part, self._landscape.witness
        if bound > -math.inf:
            self.energy = max(self.energy, part.offset + math.ceil(bound))
        if witness is not None and (energy := part.energy(witness)) is not None:
            least, most = form.value_at(witness[part.originals])
            require(least <= energy - part.offset, "a triangle or pentagonal inequality")
            require(bound <= most and self.energy <= energy, "a semidefinite certificate")

    def offer_roundings(self, count: int) -> Turns:
        """Offers the sides of random hyperplanes, after local improvement."""
        task, point = self._task, self.relaxation.point
        for _ in range(count):
            assignment = self._landscape.assignment(self._part.sides(hyperplane(point, self._random)))
            task.offer(polish(task.cnf, assignment, task.limit))
            if task.turn.expired():
                yield
