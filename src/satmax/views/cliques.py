"""At-most-one groups: cliques in the graph that joins two literals when a hard binary clause forbids both."""

import numpy as np

from satmax.base.arrays import Floats, Literals, Mask
from satmax.base.budget import Budget
from satmax.kernels._cliques import Conflicts
from satmax.views.groups import Groups, literal_indices, random_keys

_LEAST_VIOLATION = 0.03


class ConflictGraph:
    def __init__(self, variables: int, hard: Groups) -> None:
        self._width = 2 * variables
        pairs = -hard.select(hard.lengths == 2).literals
        keys = np.sort(self._keys(pairs[0::2], pairs[1::2]))
        self._edges = keys[np.diff(keys, prepend=-1) > 0]
        self._conflicts = Conflicts(variables, *np.divmod(self._edges, max(self._width, 1)))

    def joins(self, first: Literals, second: Literals) -> Mask:
        keys = self._keys(first, second)
        joined: Mask = np.append(self._edges, -1)[np.searchsorted(self._edges, keys)] == keys
        return joined

    def cover(self, budget: Budget) -> Groups:
        """Maximal cliques that together imply every hard binary clause. Once the budget expires they are pairs."""
        return Groups(*self._conflicts.cover(budget))

    def violated(self, point: Floats, noise: Floats, budget: Budget) -> Groups:
        """Distinct cliques worth more than 1 at a fractional assignment. `noise` varies the greedy choice."""
        worth = np.stack([point, 1 - point], axis=1).ravel()
        sources = np.flatnonzero((worth > _LEAST_VIOLATION) & (worth < 1 - _LEAST_VIOLATION))
        found = Groups(*self._conflicts.separate(worth * np.repeat(noise, 2), sources, 1 + _LEAST_VIOLATION, budget))
        first = np.zeros(found.size, np.bool_)
        first[np.unique(found.sums(random_keys(self._width)[literal_indices(found.literals)]), True)[1]] = True
        return found.select(first)

    def _keys(self, first: Literals, second: Literals) -> np.ndarray:
        ends = literal_indices(first), literal_indices(second)
        return np.asarray(np.minimum(*ends) * self._width + np.maximum(*ends))
