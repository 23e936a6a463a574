"""The proof of a bound from odd cycles.

Each pair of variables that share a clause gets a new variable, true when they differ. Three clauses and a division show
what a clause costs in those terms (views/quadratic.py). The inequality of a cycle is a clause over them, which
follows by propagation once the side of one vertex is chosen. The duals then add the inequalities up.
"""

import numpy as np

from satmax.base.arrays import sums_of_runs
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.relax.linear.proximal import ProximalProgram
from satmax.search.proof import Claim, Proof
from satmax.views.quadratic import CutProblem

_MOST_GRID_BITS, _EXACT_BITS = 24, 61


class CycleProof:
    def __init__(self, proof: Proof, cnf: Cnf, problem: CutProblem) -> None:
        spend(15_000 * len(cnf))
        self._proof, self._problem = proof, problem
        self._differing: dict[tuple[int, int], int] = {}
        selectors, prices = iter(range(cnf.variables + 1, cnf.variables + len(cnf) + 1)), []
        for (clause, _), is_hard, weight in zip(cnf, cnf.hard.tolist(), problem.clause_weights.tolist(), strict=True):
            if len(clause) == 2:
                prices.append((weight, self._price(clause[0], clause[1], [] if is_hard else [-next(selectors)])))
            elif is_hard:
                prices.append((2 * weight, proof.clause(clause)))
        # Twice the cost in the graph's units, plus the step times the cut, is at least the constant.
        self._cost = proof.sum(prices)
        proof.forget([constraint for _, constraint in prices])
        pairs = zip(problem.tails.tolist(), problem.heads.tolist(), strict=True)
        self._edges = np.array([self._differing[tail, head] if tail else -head for tail, head in pairs], np.int64)

    def claim_above(self, bound: int, program: ProximalProgram) -> tuple[int, Claim] | None:
        """The bound on the cost that the program's duals prove, if it is above this one."""
        problem, rows = self._problem, program.rows.select(program.duals > 0)
        duals, lengths = program.duals[program.duals > 0], np.diff(rows.starts)
        size = 1 + np.abs(problem.weights).sum() + 2 * duals @ lengths
        if not size < 2**_EXACT_BITS:
            return None
        grid = 2 ** min(_MOST_GRID_BITS, _EXACT_BITS - int(size).bit_length())
        multiples, values = (duals * grid).astype(np.int64), rows.values.astype(np.int64)
        gains = grid * problem.weights
        np.add.at(gains, rows.columns, values * np.repeat(multiples, lengths))
        lower = 1 - sums_of_runs((values < 0).astype(np.int64), rows.starts)
        cut = (int(np.maximum(gains, 0).sum()) - int(multiples @ lower)) // grid
        if (proved := problem.bound_from_cut(cut)) <= bound:
            return None

        spend(3000 * len(duals) + 300 * len(values) + 500 * len(gains))
        proof, literals, cycles = self._proof.fork(), (values * self._edges[rows.columns]).tolist(), []
        vertices = problem.heads[rows.columns[rows.starts[:-1]]].tolist()
        for start, length, vertex in zip(rows.starts.tolist(), lengths.tolist(), vertices, strict=False):
            half = proof.clause([*(cycle := literals[start : start + length]), vertex])
            cycles.append(proof.clause(cycle))
            proof.forget([half])
        total = proof.sum(list(zip(multiples.tolist(), cycles, strict=True)))
        losses = list(zip((-problem.weights).tolist(), self._edges.tolist(), strict=True))
        limit = proof.weakened(total, losses, -cut, grid)
        return proved, proof.claim([(problem.unit, proof.sum([(1, self._cost), (problem.step, limit)], 2))])

    def _price(self, first: int, second: int, failure: list[int]) -> int:
        """Twice the failure, the two literals, and whether they differ add up to 2 or more."""
        proof, differing = self._proof, self._differ(first, second)
        pairs = (first, second), (first, differing), (second, differing)
        clauses = [proof.clause([*pair, *failure]) for pair in pairs]
        price = proof.sum([(1, clause) for clause in clauses], 2)
        proof.forget(clauses)
        return price

    def _differ(self, first: int, second: int) -> int:
        low, high = sorted((abs(first), abs(second)))
        if (low, high) not in self._differing:
            self._differing[low, high] = self._proof.define_parity(low, high)
        return self._differing[low, high] if (first > 0) == (second > 0) else -self._differing[low, high]
