"""Orders in which to fix an assignment's literals. What is left open when the fixing stops is a neighbourhood."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Floats, Literals, literals_of
from satmax.base.parameters import LNS
from satmax.base.work import spend
from satmax.kernels._diffusion import diffuse
from satmax.problem.problem import Problem

_FAINTEST_HEAT = 1e-30  # So that the variables that none reaches come in a random order.


class Neighbourhoods:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._cnf, self._random = problem.outline, random
        self._soft = problem.objective
        self._degrees = np.bincount(np.abs(self._cnf.literals) - 1, minlength=problem.variables).astype(np.float32) + 1
        kept = min(LNS.kept_heats, 1 + LNS.most_kept_values // max(problem.variables, 1))
        self._heats: deque[NDArray[np.float32]] = deque(maxlen=kept)

    def scattered(self, assignment: Assignment) -> Literals:
        """At random, the rarer value first: a choice that is made, such as a lesson's slot, implies the rest."""
        rare = assignment == (2 * np.count_nonzero(assignment) < len(assignment))
        return self._by(self._random.random(len(assignment)) - rare, assignment)

    def windows(self, assignment: Assignment) -> Literals:
        """Runs of neighbouring numbers stay open. Encoders number the variables of one object together."""
        random, count = self._random, len(assignment)
        centres = np.sort(random.integers(count, size=int(LNS.most_windows ** random.random())))
        borders = np.concatenate([[0], (centres[:-1] + centres[1:]) // 2, [count]])
        return self._by(-np.abs(np.arange(count, dtype=float) - np.repeat(centres, np.diff(borders))), assignment)

    def around_failures(self, assignment: Assignment) -> Literals:
        """Variables stay open by how much heat reaches them from a few places, most of which are failed clauses."""
        random, heats = self._random, self._heats
        if not heats or random.random() < LNS.new_heat_chance:
            heats.append(self._new_heat(assignment))
        chosen = random.permutation(len(heats))[: random.integers(1, LNS.most_sources + 1)]
        heat = np.sum([heats[index] for index in chosen], axis=0)
        return self._by((heat + _FAINTEST_HEAT) * np.sqrt(random.random(len(heat))), assignment)

    def _new_heat(self, assignment: Assignment) -> NDArray[np.float32]:
        soft, random = self._soft, self._random
        variables = np.abs(soft.literals) - 1
        failed = np.flatnonzero(~np.logical_or.reduceat(assignment[variables] == (soft.literals > 0), soft.starts[:-1]))
        heat = np.zeros(len(assignment), np.float32)
        if len(failed) and random.random() < LNS.failure_chance:
            clause = random.choice(failed)
            heat[variables[soft.starts[clause] : soft.starts[clause + 1]]] = 1
        else:
            heat[random.integers(len(heat))] = 1
        steps = min(max(LNS.most_diffusion // max(len(self._cnf.literals), 1), LNS.fewest_steps), LNS.most_steps)
        spend(100_000 + 5 * steps * len(self._cnf.literals) // 2)
        heat = diffuse(self._cnf, heat, self._degrees, steps)
        heat /= heat.sum()
        return heat

    @staticmethod
    def _by(keys: Floats, assignment: Assignment) -> Literals:
        spend(50_000 + 50 * len(keys))
        return literals_of(assignment)[np.argsort(keys)]
