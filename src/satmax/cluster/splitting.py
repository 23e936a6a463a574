"""Splits a cube into smaller ones."""

import itertools

import numpy as np

from satmax.base.budget import Budget
from satmax.engines.branch_and_bound import engine as branch_and_bound
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem

Part = tuple[tuple[int, ...], int]  # All its literals, and a lower bound.


def split_cube(problem: Problem, literals: tuple[int, ...], count: int, cutoff: int, budget: Budget) -> list[Part]:
    """Up to `count` cubes that hold every assignment of this one cheaper than `cutoff`. One, if it cannot be split."""
    if not problem.blocks and branch_and_bound.objection(cnf := problem.cnf) is None:
        return [(cube.literals, cube.bound) for cube in branch_and_bound.split(cnf, literals, count, cutoff, budget)]
    chosen = _most_constraining(problem.outline, literals, count.bit_length() - 1)
    return [((*literals, *signs), 0) for signs in itertools.product(*((variable, -variable) for variable in chosen))]


def _most_constraining(cnf: Cnf, literals: tuple[int, ...], count: int) -> list[int]:
    """For a formula too large for the look-ahead: the free variables that shorten most clauses with either value.

    An open clause of length k counts 2^-k for each of its literals, as in Jeroslow and Wang's rule.
    """
    lengths, middle = cnf.lengths, cnf.variables
    true = np.zeros(2 * middle + 1, np.bool_)
    true[middle + np.array(literals, np.int64)] = True
    true[middle + cnf.literals[cnf.starts[:-1][cnf.hard & (lengths == 1)]]] = True
    satisfied = np.logical_or.reduceat(true[middle + cnf.literals], cnf.starts[:-1])
    pull = np.repeat(np.where(satisfied, 0, 0.5 ** np.minimum(lengths, 64)), lengths)
    scores = np.bincount(middle + cnf.literals, pull, len(true))
    positive, negative = scores[middle + 1 :], scores[:middle][::-1]
    merit = np.where((true | true[::-1])[middle + 1 :], 0, positive * negative + (positive + negative) / 1024)
    return [int(index) + 1 for index in np.argsort(-merit)[:count] if merit[index] > 0]
