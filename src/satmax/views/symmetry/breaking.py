"""Clauses that keep only the assignments that no generator makes greater (Crawford and others 1996).

The chains are those of BreakID (Devriendt and others 2016), and the pairs Schreier-Sims cuts (Salvagnin 2018).
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from itertools import chain

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.base.budget import Budget
from satmax.base.parameters import SYMMETRY
from satmax.base.work import spend, work_done
from satmax.kernels._symmetry import Automorphisms
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.problem import Problem
from satmax.search.proof import Proof
from satmax.search.view import View
from satmax.views.symmetry.graph import degrees, search_for

Permutation = dict[int, int]  # The image of each variable that it moves, the most significant first.


def find_symmetries(problem: Problem, turn: Callable[[], Budget]) -> Generator[None, None, "Symmetries"]:
    last = work_done() + SYMMETRY.least_search + SYMMETRY.search_per_literal * problem.size
    search = search_for(problem)
    while not search.run(turn()) and work_done() < last:
        yield
    return Symmetries(problem, search)


class Symmetries:
    """The `chosen` generators are worth breaking, and so are the `pairs` that are chosen with them."""

    def __init__(self, problem: Problem, search: Automorphisms) -> None:
        self.problem, self.search = problem, search
        self._starts, self._variables, self._images = search.generators()
        self.chosen = self._worth_breaking()
        self.pairs: Literals = search.pairs().reshape(-1, 2)
        self.chosen_pairs = np.flatnonzero(np.isin(self.pairs[:, 0], self._variables[self._starts[self.chosen]]))

    def permutation(self, generator: int, most: int | None = None) -> Permutation:
        moves = slice(*self._starts[generator : generator + 2])
        return dict(zip(self._variables[moves][:most].tolist(), self._images[moves][:most].tolist(), strict=True))

    def comparison(self, generator: int) -> Permutation:
        """Its first moves. The second of a swap adds nothing, and neither does what follows a negation."""
        compared: Permutation = {}
        for variable, image in self.permutation(generator, 2 * SYMMETRY.longest_comparison).items():
            if compared.get(abs(image)) != (variable if image > 0 else -variable):
                compared[variable] = image
            if image == -variable or len(compared) == SYMMETRY.longest_comparison:
                break
        return compared

    def view(self, limit: Callable[[], Budget]) -> View:
        """Each new variable is true if a generator's variables, up to some place, equal their images."""
        problem, clauses = self.problem, (self.pairs[self.chosen_pairs] * [1, -1]).tolist()
        steps: list[tuple[int, int, int]] = []
        for comparison in map(self.comparison, self.chosen):
            unless: list[int] = []
            for place, (variable, image) in enumerate(comparison.items(), 1):
                clauses.append([*unless, variable, -image])
                if place < len(comparison):
                    steps.append((place, variable, image))
                    tied = problem.variables + len(steps)
                    clauses += [[*unless, variable, tied], [*unless, -image, tied]]
                    unless = [-tied]
        spend(2000 * len(clauses))
        added = Cnf.from_lists(0, [([*dict.fromkeys(clause)], HARD_WEIGHT) for clause in clauses])
        cnf = replace(problem.cnf, variables=problem.variables + len(steps))
        places, variables, images = np.array(steps, np.int64).reshape(-1, 3).T

        def project(assignment: Assignment) -> Assignment | None:
            if (values := self.search.maximised(assignment, limit())) is None:
                return None
            unequal = np.append(0, np.cumsum(values[variables - 1] != (values[np.abs(images) - 1] == (images > 0))))
            return np.append(values, unequal[1:] == unequal[np.arange(1, len(places) + 1) - places])

        part = Problem(cnf.extended(added.literals, added.starts, added.weights), problem.blocks)
        return View("the breaking of symmetries", [part], project, lambda values: values[: problem.variables])

    def certified(self, view: View, premises: Proof, budget: Budget) -> View | None:
        """None if the checker's formula lacks a symmetry, or if the numbers of the order would be too long."""
        from satmax.views.symmetry.proof import Dominance

        comparisons, pairs = [*map(self.comparison, self.chosen)], self.pairs[self.chosen_pairs].tolist()
        order = np.unique([*chain.from_iterable(comparisons), *(leader for leader, _ in pairs)])
        if premises.substitution is None or len(order) > SYMMETRY.longest_order:
            return None
        proof, ties = premises.fork(), []
        selectors = self.problem.variables + 1 + np.arange(np.count_nonzero(self.problem.objective.lengths > 1))
        dominance = Dominance(proof, order[np.argsort(self.search.ranks()[2 * order - 2])].tolist())
        substitutions = {}
        for generator, comparison in zip(self.chosen.tolist(), comparisons, strict=True):
            if budget.expired() or (found := premises.substitution(permutation := self.permutation(generator))) is None:
                return None
            substitutions[generator] = found
            ties += dominance.compare(permutation, comparison, found)
        derived = {next(iter(comparison.items())) for comparison in comparisons}
        for pair, (leader, follower) in zip(self.chosen_pairs.tolist(), pairs, strict=True):
            if budget.expired():
                return None
            if (leader, follower) not in derived:
                dominance.prefer(leader, follower, map(substitutions.__getitem__, self.search.path(pair, budget)))
        literals = np.concatenate([np.arange(1, self.problem.variables + 1), ties, selectors]).astype(np.int32)
        proof.adopt(view.parts[0].cnf, proof.names_of(literals))
        return replace(view, premises=proof)

    def _worth_breaking(self) -> Indices:
        if not len(families := self.search.families()):
            return np.zeros(0, np.int64)
        spend(50_000 + 10 * (self.problem.size + len(self._variables)))
        counts, owners = degrees(self.problem), np.full(self.problem.variables, len(families))
        owners[self._variables - 1] = np.repeat(families, np.diff(self._starts))
        is_large = np.bincount(owners, counts)[families] >= SYMMETRY.least_moved * counts.sum()
        return np.flatnonzero(is_large & (np.bincount(families)[families] >= SYMMETRY.fewest_generators))
