"""Checks a symmetry of the normal form on the plain formula, where a proof needs it to hold word for word."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from itertools import pairwise

import numpy as np

from satmax.base.arrays import Indices
from satmax.base.work import spend
from satmax.formats.plain_formula import PlainFormula, given

_Constraint = tuple[Hashable, tuple[tuple[int, int], ...]]  # Its kind, and its literals with their coefficients.


class PlainSymmetries:
    def __init__(self, plain: PlainFormula, variables: Indices) -> None:
        """`variables` has the plain formula's number of each variable of the normal form."""
        self._plain, self._variables = plain, variables

    def substitution(self, permutation: dict[int, int]) -> dict[int, int] | None:
        """The images of the names that it moves, selectors too. None unless it maps the constraints to themselves."""
        moves = np.array([*permutation.items()])
        moves = np.sign(moves) * self._variables[np.abs(moves) - 1]
        images = {sign * variable: sign * image for variable, image in moves.tolist() for sign in (1, -1)}
        names = dict(given(moves).tolist())
        for constraint in dict.fromkeys(each for variable in moves[:, 0].tolist() for each in self._users[variable]):
            kind, terms = constraint
            spend(1000 + 400 * len(terms))
            image = kind, tuple(sorted((images.get(literal, literal), size) for literal, size in terms))
            own, others = self._selectors[constraint], self._selectors.get(image, [])
            if len(own) != len(others):
                return None
            names.update(pair for pair in zip(own, others, strict=True) if pair[0] != pair[1])
        return names

    @cached_property
    def _selectors(self) -> dict[_Constraint, list[int]]:
        """For each time that a constraint occurs, the name of its selector, or 0."""
        plain, found = self._plain, dict[_Constraint, list[int]]()
        clauses, names = plain.clauses, np.zeros(len(plain.clauses.flags), np.int64)
        spend(800 * (len(clauses.literals) + len(plain.rows.literals)))
        names[plain.has_selector], literals = plain.selectors, clauses.literals.tolist()
        kinds = zip(clauses.weights.tolist(), clauses.flags.tolist(), strict=True)
        for kind, (start, end), name in zip(kinds, pairwise(clauses.starts.tolist()), names.tolist(), strict=True):
            found.setdefault((kind, tuple((literal, 1) for literal in sorted(literals[start:end]))), []).append(name)
        for terms, bound, equal in plain.rows.each():
            found[("row", bound, equal), tuple(sorted((literal, size) for size, literal, _ in terms))] = [0]
        return found

    @cached_property
    def _users(self) -> dict[int, list[_Constraint]]:
        users = defaultdict(list)
        for constraint in self._selectors:
            for literal, _ in constraint[1]:
                users[abs(literal)].append(constraint)
        return users
