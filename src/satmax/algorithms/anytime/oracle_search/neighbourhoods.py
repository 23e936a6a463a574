"""Orders in which to fix an assignment's literals. What is left open when the fixing stops is a neighbourhood."""

import numpy as np

from satmax.algorithms.anytime.oracle_search._diffusion import diffuse
from satmax.base.arrays import Assignment, Floats, Literals, literals_of
from satmax.base.work import spend
from satmax.contract.cnf import Cnf

_MOST_WINDOWS = 5
_MOST_SEEDS = 3
_DIFFUSION_STEPS = 5
_FAINTEST_HEAT = 1e-30  # So that the variables that none reaches come in a random order.


class Neighbourhoods:
    def __init__(self, cnf: Cnf, random: np.random.Generator) -> None:
        self._cnf, self._random = cnf.outline, random
        self._soft = cnf.select(~cnf.hard)
        self._degrees = np.bincount(np.abs(self._cnf.literals) - 1, minlength=cnf.variables).astype(np.float32) + 1

    def scattered(self, assignment: Assignment) -> Literals:
        """At random, the rarer value first: a choice that is made, such as a lesson's slot, implies the rest."""
        rare = assignment == (2 * np.count_nonzero(assignment) < len(assignment))
        return self._by(self._random.random(len(assignment)) - rare, assignment)

    def windows(self, assignment: Assignment) -> Literals:
        """Runs of neighbouring numbers stay open. Encoders number the variables of one object together."""
        count = len(assignment)
        distance = np.full(count, float(count))
        for centre in self._random.integers(count, size=self._random.integers(1, _MOST_WINDOWS + 1)):
            np.minimum(distance, np.abs(np.arange(count) - centre), out=distance)
        return self._by(-distance, assignment)

    def around_failures(self, assignment: Assignment) -> Literals:
        """Variables stay open by how much reaches them from a few failed clauses, diffusing through the formula."""
        soft, random, count = self._soft, self._random, len(assignment)
        variables = np.abs(soft.literals) - 1
        failed = np.flatnonzero(~np.logical_or.reduceat(assignment[variables] == (soft.literals > 0), soft.starts[:-1]))
        heat = np.zeros(count, np.float32)
        for clause in random.permutation(failed)[: random.integers(1, _MOST_SEEDS + 1)]:
            heat[variables[soft.starts[clause] : soft.starts[clause + 1]]] = 1
        heat[random.integers(count, size=random.integers(_MOST_SEEDS))] = 1
        spend(100_000 + 12 * len(self._cnf.literals))
        heat = diffuse(self._cnf, heat, self._degrees, _DIFFUSION_STEPS)
        return self._by((heat + _FAINTEST_HEAT) * random.random(count), assignment)

    @staticmethod
    def _by(keys: Floats, assignment: Assignment) -> Literals:
        spend(50_000 + 50 * len(keys))
        return literals_of(assignment)[np.argsort(keys)]
