"""The values of expressions and sums, by code that shares nothing with the encoder."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, islice
from operator import mul, ne
from typing import Any

from satmax.modelling.expressions import Affine, Atom, Exact, Linear, Quantity, as_sum


class Evaluator:
    """For one choice of the variables' values. It remembers inner values from one call to the next."""

    def __init__(self, values: Mapping[Hashable, int], is_total: bool = False) -> None:
        """If it `is_total`, a function has its least value where it is not defined. Otherwise that raises."""
        self._values, self._is_total = values, is_total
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
            links, parts = self._chain(node) if node._kind == "xor" else ((), node._parts())
            if missing := [part for part in parts if part._operands and part not in known]:
                stack += (node, *reversed(missing))  # A later part may hold an earlier link, which is then known.
            elif links:
                known.update(zip(links, islice(accumulate(self._inner(parts), ne), 1, None), strict=True))
            else:
                known[node] = self._combined(node)
        value: int = known[atom]
        return value

    def _chain(self, last: Any) -> tuple[list[Atom], list[Atom]]:
        """The links of `a ^ b ^ ...` that are not known, from the first on, and the parts that they join."""
        links = [last]
        while (first := links[-1]._operands[0])._kind == "xor" and first not in self._known:
            links.append(first)
        links.reverse()
        return links, [first, *(link._operands[1] for link in links)]

    def _inner(self, atoms: Iterable[Atom]) -> list[int]:
        values, known = self._values, self._known
        return [
            known[atom]
            if atom._operands
            else values[atom._name]
            if atom._kind in ("variable", "integer")
            else self._combined(atom)
            for atom in atoms
        ]

    def _sums(self, operands: Sequence[Affine]) -> list[int]:
        return [rest + sum(map(mul, weights, self._inner(atoms))) for weights, atoms, rest in operands]

    def _function(self, node: Quantity) -> int:
        sums = self._sums(node._operands)
        if node._kind in ("product", "maximum"):
            return sums[0] * sums[1] if node._kind == "product" else max(sums)
        if not sums[0] and self._is_total:
            return node._low
        if node._kind != "element":
            return sums[1] // sums[2] if node._kind == "quotient" else sums[1] % sums[2]
        if not sums[0]:
            raise IndexError(f"the index of {node!r:.60} is out of range")
        return sums[2 + sums[1]] if node._name is None else int(node._name.flat[sums[1]])

    def _combined(self, node: Atom) -> int:
        if isinstance(node, Quantity):
            return self._function(node)
        if node._kind == "table":
            return bool((node._name == self._sums(node._weights)).all(axis=1).any())
        if node._kind in _GLOBALS:
            return _GLOBALS[node._kind](self._sums(node._weights))
        inner = self._inner(node._operands)
        match node._kind:
            case "not":
                return not inner[0]
            case "and":
                return all(inner)
            case "or":
                return any(inner)
        total = sum(map(mul, node._weights, inner))
        return bool(total == node._bound if node._kind == "equal" else total >= node._bound)


def _is_one_tour(successors: list[int]) -> bool:
    tour = [0]
    while 0 < successors[tour[-1]] < len(successors) and len(tour) <= len(successors):
        tour.append(successors[tour[-1]])
    return len(tour) == len(successors) and successors[tour[-1]] == 0


def _is_within_capacity(values: list[int]) -> bool:
    changes = Counter[int]()
    for start, length, demand, present in zip(*(values[at::4] for at in range(1, 5)), strict=True):
        if present and length > 0 and demand > 0:
            changes[start] += demand
            changes[start + length] -= demand
    return all(not use or use <= values[0] for use in accumulate(changes[time] for time in sorted(changes)))


_GLOBALS: dict[str, Callable[[list[int]], bool]] = {
    "all different": lambda values: len(set(values)) == len(values),
    "circuit": _is_one_tour,
    "resource": _is_within_capacity,
}
