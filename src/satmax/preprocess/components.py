"""The independent parts of a formula."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Indices, starts_of
from satmax.contract.cnf import Cnf
from satmax.contract.rows import Rows
from satmax.preprocess._simplifier import component_labels


class Part(NamedTuple):
    cnf: Cnf
    variables: Indices  # From 0 and rising, so that `whole[part.variables] = values` puts an assignment in place.
    components: int


def split(cnf: Cnf, most: int = 64) -> list[Part]:
    """At most `most` parts that share no variable. Their optima add up to that of the formula.

    Each part is one connected component, the longest first. If there are more than `most`, the last part holds all the
    shortest ones, and can be split again. A variable that occurs nowhere is in no part.
    """
    if cnf.rows is not None:
        return _split_with_rows(cnf, cnf.rows, most)
    labels = component_labels(cnf)
    if len(cnf) and not labels.any():
        return [Part(cnf, np.arange(cnf.variables), 1)]
    lengths = cnf.lengths
    first_variables = np.abs(cnf.literals[cnf.starts[:-1]]) - 1
    sizes = np.bincount(labels[first_variables], lengths, cnf.variables)
    components = int(np.count_nonzero(sizes))
    count = min(components, most)

    # The narrowest type makes NumPy's stable sort a radix sort. The number `count` stands for no part.
    part_of_label = np.full(cnf.variables, count, np.min_scalar_type(count))
    part_of_label[np.argsort(-sizes, kind="stable")[:components]] = np.minimum(np.arange(components), count - 1)
    part_of = part_of_label[labels]
    variables = np.argsort(part_of, kind="stable")
    variable_starts = starts_of(np.bincount(part_of))
    numbers = np.zeros(cnf.variables, np.int32)
    numbers[variables] = np.arange(1, cnf.variables + 1) - variable_starts[part_of[variables]]

    part_of_clause = part_of[first_variables]
    clauses = np.argsort(part_of_clause, kind="stable")
    clause_starts = starts_of(np.bincount(part_of_clause))
    literals = cnf.literals[np.argsort(np.repeat(part_of_clause, lengths), kind="stable")]
    literals = np.sign(literals) * numbers[np.abs(literals) - 1]
    starts, weights = starts_of(lengths[clauses]), cnf.weights[clauses]

    def part(index: int) -> Part:
        own = variables[variable_starts[index] : variable_starts[index + 1]]
        first, last = clause_starts[index : index + 2]
        own_starts = starts[first : last + 1] - starts[first]
        formula = Cnf(len(own), literals[starts[first] : starts[last]], own_starts, weights[first:last])
        return Part(formula, own, 1 if index < count - 1 else components - index)

    return [part(index) for index in range(count)]


def _split_with_rows(cnf: Cnf, rows: Rows, most: int) -> list[Part]:
    """A part of the outline ends with one clause for each of its rows, which take their places again."""
    outlines = split(cnf.outline, most)
    if len(outlines) == 1 and len(outlines[0].variables) == cnf.variables:
        return [outlines[0]._replace(cnf=cnf)]
    parts = []
    for outline in outlines:
        numbers = np.zeros(cnf.variables, np.int32)
        numbers[outline.variables] = np.arange(1, len(outline.variables) + 1)
        own = rows.select(numbers[np.abs(rows.literals[rows.starts[:-1]]) - 1] > 0).renumbered(numbers)
        clauses = outline.cnf.select(np.arange(len(outline.cnf)) < len(outline.cnf) - own.size)
        parts.append(outline._replace(cnf=replace(clauses, rows=own if own.size else None)))
    return parts
