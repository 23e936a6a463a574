"""A relaxation that gives each group of soft clauses a copy of the hard ones (Neves and others 2015).

The optima of the groups add up to a bound. It pays where each soft clause has hard ones of its own, as a sample has in
learning: those of other groups then fall away as pure, and the groups are small.
"""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from satmax.base.arrays import Assignment, Indices, Mask
from satmax.base.budget import Budget
from satmax.base.parameters import AUTO, REWRITING
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.search.view import View
from satmax.views.groups import literal_indices


def partition(cnf: Cnf, turn: Callable[[], Budget]) -> Generator[None, None, View | None]:
    """None unless halving the soft clauses nearly halves the formula, into parts that share few variables."""
    random, groups = np.random.default_rng(0), [cnf]
    while 2 * len(groups) <= min(AUTO.most_parts, (len(cnf) - cnf.hard_count) // REWRITING.fewest_in_a_group):
        halves = []
        for whole in groups:
            sides = random.permutation(len(whole)) % 2
            for side in 0, 1:
                halves.append(_without_pure(whole.select(whole.hard | (sides == side))))
                if halves[-1].size > REWRITING.largest_half * whole.size:
                    return _joined(groups)
                if turn().expired():
                    yield
            one, other = (np.bincount(np.abs(half.literals), minlength=cnf.variables + 1) > 0 for half in halves[-2:])
            if np.count_nonzero(one & other) > REWRITING.most_shared * np.count_nonzero(one):
                return _joined(groups)
        groups = halves
    return _joined(groups)


def _without_pure(cnf: Cnf) -> Cnf:
    """Only the clauses near a pure literal go. Long chains of them mean that the groups would share much."""
    for _ in range(REWRITING.pure_rounds):
        spend(100_000 + 15 * cnf.size + 10 * cnf.variables)
        indices = literal_indices(cnf.literals)
        is_opposed: Mask = np.zeros(2 * cnf.variables, np.bool_)
        is_opposed[indices ^ 1] = True
        cnf = cnf.select(np.logical_and.reduceat(is_opposed[indices], cnf.starts[:-1]))
    return cnf


def _joined(groups: list[Cnf]) -> View | None:
    if len(groups) == 1:
        return None
    union, kept = Cnf.from_lists(0, []), []
    for cnf in groups:
        spend(100 * cnf.size)
        variables, places = np.unique(np.abs(cnf.literals), return_inverse=True)
        literals = (np.sign(cnf.literals) * (union.variables + places + 1)).astype(np.int32)
        union = replace(union.extended(literals, cnf.starts, cnf.weights), variables=union.variables + len(variables))
        kept.append(variables - 1)
    originals: Indices = np.concatenate(kept)

    def project(assignment: Assignment) -> Assignment:
        return assignment[originals]

    return View("the partition of the soft clauses", [Problem(union)], project, project, is_relaxation=True)
