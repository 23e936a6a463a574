"""The coloured graph whose automorphisms are symmetries of a problem's clauses, weights and rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Indices
from satmax.base.parameters import SYMMETRY
from satmax.base.work import TICKS_PER_UNIT, spend
from satmax.kernels._symmetry import Automorphisms
from satmax.problem.problem import Problem
from satmax.views.groups import literal_indices

_NEGATION, _BINARY_CLAUSE, _AT_MOST_ONE, _MEMBER = range(4)  # Labels, as in cpp/symmetry/automorphisms.hpp.


def search_for(problem: Problem) -> Automorphisms:
    """Each literal, row and clause is a vertex, except that a hard clause of two literals is an edge."""
    spend(200_000 + int(SYMMETRY.graph_work_per_literal * TICKS_PER_UNIT / 2) * problem.size)
    cnf, rows, literals = problem.cnf, problem.rows.in_digits(), 2 * problem.variables
    is_edge = cnf.hard & (cnf.lengths == 2)
    pairs, others = cnf.starts[:-1][is_edge], cnf.select(~is_edge)
    is_at_most_one = (rows.totals(rows.coefficients) == rows.lengths) & (rows.bounds == rows.lengths - 1)
    edges: list[tuple[Any, Any, Any]] = [
        (np.arange(0, literals, 2), np.arange(1, literals, 2), _NEGATION),
        (literal_indices(cnf.literals[pairs]), literal_indices(cnf.literals[pairs + 1]), _BINARY_CLAUSE),
        (literal_indices(others.literals), literals + np.repeat(np.arange(len(others)), others.lengths), _MEMBER),
        (
            literal_indices(rows.literals),
            literals + len(others) + rows.owners,
            np.where(is_at_most_one[rows.owners], _AT_MOST_ONE, _MEMBER + _ranks(rows.coefficients)),
        ),
    ]
    tails, heads, labels = (
        np.concatenate(part, dtype=np.int32)
        for part in zip(*(np.broadcast_arrays(*kind) for kind in edges), strict=True)
    )
    kinds = 1 + _ranks(others.weights), 1 + len(others) + _ranks(2 * _ranks(rows.bounds) + rows.equal)
    colours = np.concatenate([np.zeros(literals, np.int64), *kinds])
    has_cost = np.bincount(np.abs(problem.objective.literals) - 1, minlength=problem.variables) > 0
    counts = degrees(problem)
    return Automorphisms(
        colours, tails, heads, labels, (has_cost & (counts > 0)) + counts / (counts.max(initial=0) + 1)
    )


def degrees(problem: Problem) -> Indices:
    """How often each variable occurs, other than alone in a clause."""
    lengths = (outline := problem.outline).lengths
    return np.bincount(np.abs(outline.literals[np.repeat(lengths > 1, lengths)]) - 1, minlength=problem.variables)


def _ranks(values: NDArray[Any]) -> Indices:
    return np.searchsorted(np.unique(values), values)
