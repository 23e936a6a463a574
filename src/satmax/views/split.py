"""The independent parts of a formula."""

from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, starts_of
from satmax.base.budget import Budget
from satmax.base.parameters import AUTO
from satmax.kernels._simplifier import component_labels
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.view import View


class Part(NamedTuple):
    problem: Problem
    variables: Indices  # From 0 and rising, so that `whole[part.variables] = values` puts an assignment in place.
    components: int


def split(problem: Problem, most: int = 64) -> list[Part]:
    """At most `most` parts that share no variable. Their optima add up to that of the formula.

    Each part is one connected component, the longest first. If there are more than `most`, the last part holds all the
    shortest ones, and can be split again. A variable that occurs nowhere is in no part.
    """
    cnf = problem.outline
    labels = component_labels(cnf)
    if len(cnf) and not labels.any():
        return [Part(problem, np.arange(cnf.variables), 1)]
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
    by_block = np.split(part_of_clause, np.cumsum([len(problem.cnf), *(block.size for block in problem.blocks)]))[1:-1]

    def part(index: int) -> Part:
        own = variables[variable_starts[index] : variable_starts[index + 1]]
        first, last = clause_starts[index : index + 2]
        own_starts = starts[first : last + 1] - starts[first]
        clauses = Cnf(len(own), literals[starts[first] : starts[last]], own_starts, weights[first:last])
        # The outline ends with a clause for each constraint of a block, and the constraints take their places again.
        blocks = [
            each.select(owners == index).renumbered(numbers)
            for each, owners in zip(problem.blocks, by_block, strict=True)
        ]
        if extra := sum(block.size for block in blocks):
            clauses = clauses.select(np.arange(len(clauses)) < len(clauses) - extra)
        return Part(Problem(clauses, blocks), own, 1 if index < count - 1 else components - index)

    return [part(index) for index in range(count)]


def view(best: Board, budget: Budget) -> View | None:
    """None in a certified run, where the bounds of the parts would rest on several proofs."""
    if best.premises is not None or len(parts := split(problem := best.problem, AUTO.most_parts)) < 2:
        return None
    places = np.concatenate([part.variables for part in parts])

    def restore(assignment: Assignment) -> Assignment:
        whole = np.zeros(problem.variables, np.bool_)
        whole[places] = assignment
        return whole

    return View(
        "the split into independent parts", [part.problem for part in parts], lambda whole: whole[places], restore
    )
