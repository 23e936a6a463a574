"""The linear relaxation of the integer model, tightened by cliques: a checked bound, and reduced-cost fixing."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Floats, Indices, Mask
from satmax.base.parameters import LINEAR
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram
from satmax.relax.linear.program import Certificate, Inequalities, LinearProgram
from satmax.relax.linear.proximal import ProximalProgram
from satmax.search.task import Task, Turns
from satmax.views.cliques import ConflictGraph

_EXACT_BITS = 52


class Root(NamedTuple):
    """The model with its cuts, and the box `low <= x <= high` that reduced costs leave."""

    model: IntegerModel
    low: Indices
    high: Indices


def solve_root(task: Task) -> Generator[None, None, Root]:
    model = IntegerModel(task.problem, task.limit.within(LINEAR.clique_work), task.best.ceiling, task.best.witness)
    task.rely_on(model.rewrite)
    relaxation = _Relaxation(task, model)
    yield from relaxation.approach(ConflictGraph(model.encoding.cnf.variables, model.hard))
    program = relaxation.program
    if not task.best.closed and len(program.duals) <= LINEAR.most_simplex_rows:
        yield from relaxation.finish()
    starts, columns, values, lower = program.rows.select(~relaxation.cuts | (program.duals > 0))
    whole = {"values": values.astype(np.int64), "lower": lower.astype(np.int64), "upper": np.full(len(lower), NO_LIMIT)}
    tightened = replace(model.program, starts=starts, columns=columns, **whole)  # type: ignore[arg-type]
    return Root(model.with_program(tightened), program.low.astype(np.int64), program.high.astype(np.int64))


def _in_doubles(program: IntegerProgram) -> tuple[Floats, int]:
    """Whole costs that doubles hold, and their unit. They are rounded down if they must be."""
    unit = int(np.gcd.reduce(np.abs(program.costs), initial=0)) or 1
    unit <<= max(0, (int(np.abs(program.costs).max(initial=0)) // unit).bit_length() - _EXACT_BITS)
    return (program.costs // unit).astype(np.float64), unit


class _Relaxation:
    def __init__(self, task: Task, model: IntegerModel) -> None:
        self._task, self._model, exact = task, model, model.program
        costs, self._unit = _in_doubles(exact)
        witness = task.best.witness
        point = model.point(witness.assignment) > 0 if witness is not None and witness.cost < model.cutoff else None
        self.program = ProximalProgram(costs, Inequalities.of(exact), point)
        self.program.low, self.program.high = exact.low > 0, exact.high > 0
        # The model and the box hold every assignment that is cheaper than this.
        self._valid_below = int(min(model.cutoff, task.cnf.total + 1))

    @property
    def cuts(self) -> Mask:
        return np.arange(len(self.program.duals)) >= len(self._model.program.lower)

    def approach(self, conflicts: ConflictGraph) -> Turns:
        task, program = self._task, self.program
        random = np.random.default_rng(task.seed)
        sizes = np.abs(program.costs[program.costs != 0])
        step = LINEAR.first_step / float(sizes.mean()) if len(sizes) else 1.0
        bounds: list[float] = []
        for _ in range(LINEAR.most_checks):
            rounds = LINEAR.rounds_per_check
            while rounds := rounds - program.improve(rounds, step, task.turn):
                yield
            bound = self._conclude(program.certificate())
            bounds.append(max([bound, *bounds[-1:]]))
            gap = min(task.best.cutoff - bounds[-1], abs(bounds[-1]))
            if task.best.closed or (
                len(bounds) > LINEAR.patience and bounds[-1] - bounds[-1 - LINEAR.patience] <= LINEAR.least_gain * gap
            ):
                break
            step *= LINEAR.step_growth
            program.drop(self.cuts & (program.duals == 0))
            point = program.point[: self._model.encoding.cnf.variables]
            noise = 1 + LINEAR.noise * random.random(len(point))
            cliques = conflicts.violated(point, noise, task.limit.within(LINEAR.cut_work))
            program.add(Inequalities.at_least(*cliques.negated(), cliques.lengths - 1))
            if task.turn.expired():
                yield
        for threshold in LINEAR.thresholds:
            task.offer(self._model.assignment((program.point > threshold).astype(np.int64)))

    def finish(self) -> Turns:
        task, program = self._task, self.program
        exact = LinearProgram(program.costs, program.rows)
        exact.confine(program.low, program.high)
        while not exact.solve(task.turn):
            yield
        if exact.refuted():
            task.prove(self._valid_below)
            return
        task.offer(self._model.assignment(np.rint(exact.point).astype(np.int64)))
        self._conclude(exact.certificate())

    def _conclude(self, certificate: Certificate) -> float:
        """Reports the bound and the fixings. Returns the bound before rounding."""
        task, model, program = self._task, self._model, self.program
        task.prove(min(model.program.offset + self._unit * math.ceil(certificate.bound), self._valid_below))
        cutoff = task.best.cutoff
        zeros, ones = program.fix(certificate, (cutoff - 1 - model.program.offset) // self._unit)
        if zeros.any() or ones.any():
            self._valid_below = cutoff
        if model.domains.implied:  # Otherwise the model leaves out assignments that merely tie with others.
            signs = (ones.astype(np.int64) - zeros)[: task.cnf.variables]
            task.best.fix((signs * np.arange(1, len(signs) + 1))[signs != 0].tolist(), task.name)
        return model.program.offset + self._unit * float(certificate.bound)
