"""A formula whose clauses have at most two literals, seen as a Max-Cut problem.

Vertex v is variable v, and vertex 0 stands for true: a variable is true when it lies on the side of vertex 0.
Writing c(u, v) for 1 if the edge is cut and s for a literal's sign, twice the failure of the clause (a, b) is
`2[both negative] + s_a c(0, a) + s_b c(0, b) - s_a s_b c(a, b)`. A unit clause counts as (a, a).

A soft not-all-equal clause of three literals is a triangle: one of its pairs is equal if it holds, and all three if it
fails. So twice its failure is the number of equal pairs less 1.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from satmax.base.arrays import Assignment, Indices, Mask
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.search.witness import Witness, require
from satmax.views.mirrors import halves

# Every sum of edge weights is then exact in a double.
_WEIGHT_BITS = 49


@dataclass(frozen=True, eq=False)
class CutProblem:
    """Edges with `tails < heads`, sorted, each once, with nonzero integer weights of either sign.

    A feasible assignment costs at least `unit * (constant - step * cut) / 2`, and exactly that unless `rounded`.
    Vertex 0 has no edge when the formula came from a graph.
    """

    vertices: int
    tails: Indices
    heads: Indices
    weights: Indices
    constant: int
    step: int
    unit: int
    rounded: bool
    clause_weights: Indices  # In units, as the graph has them.

    def cut(self, sides: Mask) -> int:
        return int(self.weights[sides[self.tails] != sides[self.heads]].sum())

    def assignment(self, sides: Mask) -> Assignment:
        values: Assignment = sides[1:] == sides[0]
        return values

    def sides(self, assignment: Assignment) -> Mask:
        return np.concatenate([[True], assignment])

    def witness_sides(self, witness: Witness | None) -> Mask | None:
        if witness is None:
            return None
        sides = self.sides(witness.assignment)
        require(self.bound_from_cut(self.cut(sides)) <= witness.cost, "the graph of the formula")
        return sides

    def bound_from_cut(self, greatest_cut: float | Fraction) -> int:
        """The bound on the cost that follows if no cut is heavier than `greatest_cut`."""
        return self.unit * max(0, -((self.step * math.floor(greatest_cut) - self.constant) // 2))

    def cut_to_beat(self, cutoff: int) -> int:
        """The lightest cut that an assignment cheaper than `cutoff` can have."""
        return -((2 * ((cutoff - 1) // self.unit) - self.constant) // self.step)


def quadratic_objection(cnf: Cnf) -> str | None:
    if cnf.longest <= 2:
        return None
    if cnf.longest == 3 and not cnf.hard[cnf.lengths == 3].any() and halves(cnf, 3) is not None:
        return None
    return f"it takes clauses of at most 2 literals, or soft not-all-equal ones of 3, and another has {cnf.longest}"


def as_cut_problem(cnf: Cnf, penalty: int | None = None) -> CutProblem:
    """The graph of a formula. A hard clause weighs `penalty`: by default, more than all soft clauses together.

    Any penalty gives valid bounds, but with a small one the heaviest cut may break a hard clause.
    """
    spend(300_000 + 150 * cnf.size)
    soft = cnf.weights[~cnf.hard]
    unit = int(np.gcd.reduce(soft)) or 1
    penalty = cnf.total + unit if penalty is None else penalty
    excess = max(0, ((cnf.total + penalty * cnf.hard_count) // unit).bit_length() - _WEIGHT_BITS)
    weights = np.full(len(cnf), -(-penalty // (unit << excess)) if cnf.hard_count else 0, np.int64)
    weights[~cnf.hard] = soft // np.uint64(unit) >> np.uint64(excess)

    clause_weights = weights
    first, second = cnf.literals[cnf.starts[:-1]], cnf.literals[cnf.starts[1:] - 1]
    if cnf.longest > 2:
        is_short = cnf.lengths <= 2
        first, second, weights = first[is_short], second[is_short], weights[is_short]
    vertices = cnf.variables + 1
    pulls = np.zeros(vertices, np.int64)  # The edges at vertex 0.
    for literals in first, second:
        np.subtract.at(pulls, abs(literals), np.sign(literals) * weights)
    low, high = np.minimum(abs(first), abs(second)), np.maximum(abs(first), abs(second))
    terms = np.sign(first) * np.sign(second) * (low != high) * weights
    # A clause and its mirror image are neighbours, so summing before the sort halves it.
    keys, terms = _sum_runs(low * np.int64(vertices) + high, terms)
    constant = 2 * int(weights[(first < 0) & (second < 0)].sum())
    if cnf.longest > 2:
        triangles = halves(cnf, 3)
        assert triangles is not None, "see `quadratic_objection`"
        weights = clause_weights[triangles.clauses]
        constant -= int(weights.sum())
        for one, other in itertools.combinations(triangles.literals.T, 2):
            signs = np.sign(one) * np.sign(other)
            keys = np.concatenate([keys, abs(one) * np.int64(vertices) + abs(other)])
            terms = np.concatenate([terms, signs * weights])
            constant += int(weights[signs > 0].sum())
    order = np.argsort(keys)
    keys, terms = _sum_runs(keys[order], terms[order])
    keys, sums = np.concatenate([np.arange(vertices), keys]), np.concatenate([pulls, terms])
    keys, sums = keys[sums != 0], sums[sums != 0]
    step = int(np.gcd.reduce(np.abs(sums))) or 1
    tails, heads = np.divmod(keys, vertices)
    return CutProblem(vertices, tails, heads, sums // step, constant, step, unit << excess, excess > 0, clause_weights)


def _sum_runs(keys: Indices, terms: Indices) -> tuple[Indices, Indices]:
    """The key and the sum of each run of equal keys, which are not negative."""
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.add.reduceat(terms, firsts)
