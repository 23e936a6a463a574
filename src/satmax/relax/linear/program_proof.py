"""How an integer program of 0-1 columns stands in a proof, as its columns are fixed and its tree starts again."""

import itertools

import numpy as np

from satmax.base.arrays import Indices, Literals, sums_of_runs
from satmax.base.work import spend
from satmax.kernels._tree import Tree
from satmax.problem.rows import Rows
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram, Quota, Restriction
from satmax.search.proof import Claim, Proof


class ProgramProof:
    def __init__(self, proof: Proof, program: IntegerProgram, literals: Literals, ids: Indices) -> None:
        """`literals` are those of the columns. `ids` has the constraints of each row's lower and upper end."""
        self._proof, self._program, self._literals, self._ids = proof, program, literals, ids.ravel()
        self._facts = np.zeros(len(literals), np.int64)  # For each column that is fixed, the constraint that says so.
        self._restated: list[int] = []

    def claim(self, constraint: int = 0) -> Claim:
        return self._proof.claim([(1, constraint)])

    def fix(self, part: Restriction) -> None:
        """Each column that the part has lost must follow by propagation, as it does while the last tree lives."""
        is_new = self._facts == 0
        is_new[part.columns] = False
        literals = np.where(part.base > 0, self._literals, -self._literals)[is_new]
        self._facts[is_new] = [self._proof.clause([literal]) for literal in literals.tolist()]

    def attach(self, tree: Tree, part: Restriction, whole: IntegerProgram, quota: Quota | None) -> None:
        """`part` comes from `whole`, which has the costs that the tree works with."""
        proof, program, literals = self._proof, part.program, self._literals[part.columns]
        self.fix(part)
        proof.forget(self._restated)
        self._restated = []
        ids = self._rows(part, literals)
        fixed = np.flatnonzero(self._facts)
        settled, limit = proof.sum(self._settling(fixed, -whole.costs[fixed], part.base)), 0
        if quota is not None:
            gains = list(zip((-program.costs).tolist(), literals.tolist(), strict=True))
            most = min(program.limit_below(quota.most + 1), int(np.maximum(program.costs, 0).sum()))
            limit = proof.weakened(
                proof.sum([(1, int(self._ids[quota.origin])), (1, settled)]), gains, -most, program.unit
            )
        tree.set_proof(proof, ids.ravel(), literals.tolist(), program.offset, program.unit, settled, limit)

    def _rows(self, part: Restriction, literals: Literals) -> Indices:
        """A row that lost columns, or had its entries capped, is derived from the one that it was."""
        old, new = self._program, part.program
        assert new.origins is not None
        is_used = np.stack([new.lower > -NO_LIMIT, new.upper < NO_LIMIT], axis=1)
        ids = np.where(is_used, self._ids[new.origins], 0)
        sizes = [sums_of_runs(np.abs(program.values), program.starts) for program in (old, new)]
        for row, side in np.argwhere(is_used & (sizes[0][new.origins // 2] != sizes[1][:, None])).tolist():
            source, source_side = divmod(int(new.origins[row, side]), 2)
            before, after = slice(*old.starts[source : source + 2]), slice(*new.starts[row : row + 2])
            spend(30_000 + 300 * (before.stop - before.start))
            facts = self._settling(old.columns[before], old.values[before] * (1 - 2 * source_side), part.base)
            freed = self._proof.sum([(1, int(ids[row, side])), *facts]) if facts else 0
            terms = zip(
                (new.values[after] * (1 - 2 * side)).tolist(), literals[new.columns[after]].tolist(), strict=True
            )
            bound = -int(new.upper[row]) if side else int(new.lower[row])
            ids[row, side] = self._proof.weakened(freed or int(ids[row, side]), list(terms), bound)
            self._proof.forget([freed])
            self._restated.append(int(ids[row, side]))
        return ids

    def _settling(self, columns: Indices | Literals, values: Indices, base: Indices) -> list[tuple[int, int]]:
        """What to add to a lower bound on these terms, so that dropping the fixed ones loses nothing."""
        is_false = (self._facts[columns] != 0) & np.where(base[columns] > 0, values < 0, values > 0)
        return list(zip(np.abs(values[is_false]).tolist(), self._facts[columns[is_false]].tolist(), strict=True))


def derive_rows(proof: Proof, parts: list[Rows], columns: Literals) -> Indices:
    """The constraints for both ends of the formula's rows, and then of these clauses and negated cliques."""
    rows, ids = Rows.stack(parts), []
    spend(3000 * rows.size + 300 * len(rows.literals))
    literals, starts = (np.sign(rows.literals) * columns[np.abs(rows.literals) - 1]).tolist(), rows.starts.tolist()
    for (start, end), bound in zip(itertools.pairwise(starts), rows.bounds.tolist(), strict=True):
        if bound == 1:
            ids.append(proof.clause(literals[start:end]))
        else:
            *prefixes, whole = proof.at_most_one([-literal for literal in literals[start:end]])
            proof.forget(prefixes)
            ids.append(whole)
    return np.concatenate([proof.row_ids, np.stack([np.array(ids, np.int64), np.zeros(len(ids), np.int64)], axis=1)])
