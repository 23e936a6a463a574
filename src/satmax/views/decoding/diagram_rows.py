"""Rows that all points of a diagram obey. The weights of a row are a guess, and its bound is a shortest path."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from satmax.base.arrays import Assignment, Floats, Indices
from satmax.base.highs import accepted, new_highs
from satmax.base.work import spend
from satmax.kernels._diagrams import NEVER, Diagram
from satmax.problem.rows import Row, Term

_MOST_FITTED_GROUPS = 80
_FITTING_STEPS_PER_GROUP = 8
_GREATEST_WEIGHT = 1e7
_MOST_VARIABLES_FOR_CLIQUES, _MOST_CLIQUES = 400, 8


def rows_of(diagram: Diagram, inputs: int) -> list[Row]:
    """For a count, for any one weighted sum, or else for the inputs that exclude each other."""
    variables, links = diagram.variables().tolist(), np.concatenate([[0], diagram.symmetries()])
    if not len(diagram.lightest(np.zeros(len(variables), np.int64), True)):
        return []
    groups, signs = np.cumsum(links == 0) - 1, np.cumprod(np.where(links < 0, -1, 1))
    if inputs > 1 and groups[inputs - 1] == 0:
        weights = signs * (np.arange(len(variables)) < inputs)
        return bounds_on(diagram, weights, dict(zip(variables, weights[:inputs].tolist(), strict=False)))
    if groups[-1] < _MOST_FITTED_GROUPS and (fitted := _fit(diagram, groups, signs)) is not None:
        return bounds_on(diagram, fitted, dict(zip(variables, fitted.tolist(), strict=True)))
    cliques = (
        list(islice(_cliques(diagram, inputs), _MOST_CLIQUES + 1)) if inputs <= _MOST_VARIABLES_FOR_CLIQUES else []
    )
    return cliques if len(cliques) <= _MOST_CLIQUES else []


def bounds_on(diagram: Diagram, weights: Indices, total: dict[int, int], least: int = 0, most: int = 0) -> list[Row]:
    """Bounds a `total`, given by variable, that exceeds the weight of the diagram's point by `least` to `most`.

    Where variables outside the total raise its bound, each gets the step from the one before (the star inequality of
    Atamturk, Nemhauser and Savelsbergh 2000).
    """
    rows, variables = [], diagram.variables().tolist()
    for sign, excess in (1, least), (-1, -most):
        given = _least_given(diagram, sign * weights)
        terms: list[Term] = [(sign * weight, variable, 1) for variable, weight in total.items() if weight]
        natural, floor = sum(min(weight, 0) for weight, _, _ in terms), int(given.min())
        level = floor
        for place in sorted(np.flatnonzero((given > floor) & np.repeat(weights == 0, 2)), key=given.__getitem__):
            if level < given[place] < NEVER:
                terms.append((level - int(given[place]), variables[place // 2] * (1 if place % 2 else -1), 1))
                level = int(given[place])
        if level + excess > natural:
            rows.append((terms, floor + excess, False))
    if len(rows) == 2 and rows[0][1] == -rows[1][1] and len(rows[0][0]) == len(rows[1][0]) == len(total):
        return [(rows[0][0], rows[0][1], True)]
    return list(rows)


def is_clause(row: Row) -> bool:
    """Whether any one term would satisfy it."""
    terms, bound, is_equation = row
    need = bound - sum(min(weight, 0) for weight, _, _ in terms)
    return not is_equation and all(abs(weight) >= need for weight, _, _ in terms)


def accepts(diagram: Diagram, values: Assignment) -> bool:
    """`values` has an entry for each variable of the formula."""
    point = values[diagram.variables() - 1]
    return np.array_equal(diagram.lightest(np.where(point, -1, 1), False), point)


def _least_given(diagram: Diagram, weights: Indices) -> Indices:
    spend(25_000 + 150 * len(weights) + 15 * diagram.nodes())
    return diagram.least_given(weights)


def _fit(diagram: Diagram, groups: Indices, signs: Indices) -> Indices | None:
    """Whole weights by which every accepted point outweighs every rejected one, if there are any.

    Symmetric variables are a group, with one weight up to its sign. A linear program has the positive and negative
    parts of these and of the threshold. It gains the two worst points until there is none.
    """
    count = int(groups[-1]) + 1
    highs = new_highs(np.repeat([1.0, 0.0], [2 * count, 2]), presolve="off")
    columns = np.arange(2 * count + 2, dtype=np.int32)
    tops = np.full(len(columns), _GREATEST_WEIGHT * len(groups))
    accepted(highs.changeColsBounds(len(columns), columns, 0 * tops, tops), "the box")
    weights: Floats = np.zeros(len(groups))
    for _ in range(_FITTING_STEPS_PER_GROUP * count):
        fine = np.rint(weights * len(groups) * 4).astype(np.int64)
        lightest, heaviest = diagram.lightest(fine, False), diagram.lightest(-fine, True)
        if fine[heaviest].sum() < fine[lightest].sum():
            coarse = (np.rint(weights * factor).astype(np.int64) for factor in range(1, 7))
            return next((whole for whole in coarse if _separates(diagram, whole)), fine)
        for side, point in (1, lightest), (-1, heaviest):
            counts = np.bincount(groups, signs * point)
            highs.addRow(
                float(side < 0), np.inf, len(columns), columns, side * np.concatenate([counts, -counts, [-1, 1]])
            )
        spend(200_000 + 3000 * count + 20 * diagram.nodes())
        highs.run()
        if highs.getModelStatus().name != "kOptimal":
            return None
        solution = np.array(highs.getSolution().col_value)
        weights = signs * (solution[:count] - solution[count : 2 * count])[groups]
        if np.abs(weights).max() > _GREATEST_WEIGHT:
            return None
    return None


def _separates(diagram: Diagram, weights: Indices) -> bool:
    rejected = diagram.lightest(-weights, True)
    return bool(weights[rejected].sum() < weights[diagram.lightest(weights, False)].sum())


def _cliques(diagram: Diagram, inputs: int) -> Iterator[Row]:
    """Covers the pairs of inputs that exclude each other by cliques. Encoders tangle these when they share gates."""
    variables, rivals = diagram.variables(), []
    for place in range(inputs):
        weights = -(np.arange(len(variables)) == place).astype(np.int64)
        rivals.append(set(np.flatnonzero(_least_given(diagram, weights)[1 : 2 * inputs : 2] == 0).tolist()))
    uncovered = [set(others) for others in rivals]
    for first in sorted(range(inputs), key=lambda place: len(rivals[place])):
        while uncovered[first]:
            clique, candidates = [first], set(rivals[first])
            while candidates:
                clique.append(min(candidates & uncovered[first] or candidates, key=lambda place: len(rivals[place])))
                candidates &= rivals[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            spend(150 * len(clique) ** 2)
            weights = np.isin(np.arange(len(variables)), clique).astype(np.int64)
            yield from bounds_on(diagram, weights, dict.fromkeys(variables[clique].tolist(), 1))
