"""The values of expressions and sums, by code that shares nothing with the encoder."""

from collections.abc import Hashable, Mapping, Sequence
from operator import mul
from typing import Any

from satmax.modelling.expressions import Atom, Exact, Linear, Quantity, as_sum


class Evaluator:
    """For one choice of the variables' values. It remembers inner values from one call to the next."""

    def __init__(self, values: Mapping[Hashable, int]) -> None:
        self._values = values
        self._known: dict[Atom, Any] = {}

    def total(self, linear: Linear) -> Exact:
        weights, atoms, constant = as_sum(linear).flat()
        total: Exact = constant + sum(map(mul, weights, map(self.value, atoms)))
        return total

    def value(self, atom: Atom) -> int:
        """A bool for an expression."""
        if atom._kind in ("variable", "integer"):
            return self._values[atom._name]
        known, stack = self._known, [atom]
        while stack:
            node = stack.pop()
            if node in known:
                continue
            if missing := [part for part in node._parts() if part._operands and part not in known]:
                stack += (node, *missing)
            else:
                known[node] = self._combined(node)
        value: int = known[atom]
        return value

    def _inner(self, atoms: Sequence[Atom]) -> list[int]:
        values, known = self._values, self._known
        return [
            known[atom]
            if atom._operands
            else values[atom._name]
            if atom._kind in ("variable", "integer")
            else self._combined(atom)
            for atom in atoms
        ]

    def _combined(self, node: Atom) -> int:
        if isinstance(node, Quantity):
            sums: list[int] = [
                rest + sum(map(mul, weights, self._inner(atoms))) for weights, atoms, rest in node._operands
            ]
            return sums[0] * sums[1] if node._kind == "product" else max(sums)
        inner = self._inner(node._operands)
        match node._kind:
            case "not":
                return not inner[0]
            case "and":
                return all(inner)
            case "or":
                return any(inner)
            case "xor":
                return inner[0] != inner[1]
        return bool(sum(map(mul, node._weights, inner)) >= node._bound)
