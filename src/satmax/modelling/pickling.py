"""Pickles and copies graphs of expressions of any depth, in linear time and with shared parts still shared."""

import threading
import weakref
from collections.abc import Callable, Iterable
from typing import Any, Protocol


class Node(Protocol):
    def _parts(self) -> Iterable["Node"]: ...


class _Listed:
    """The nodes that a pickler has met. Its memo keeps this alive, and the nodes, for as long as it works."""

    def __init__(self) -> None:
        self.identities: set[int] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Listed, ()


_present = threading.local()


def reduced(node: Node, make: Callable[..., Any], *arguments: Any) -> tuple[Any, ...]:
    """For `__reduce__`. All that lies below the node goes first, from the leaves up, so that nothing recurses far."""
    listed = _present.listed() if hasattr(_present, "listed") else None
    if listed is None:
        _present.listed = weakref.ref(listed := _Listed())
    if id(node) in listed.identities:
        return make, arguments
    return _made, (listed, from_the_leaves(node, lambda each: each._parts(), listed.identities)[:-1], make, *arguments)


def from_the_leaves(root: Any, parts_of: Callable[[Any], Iterable[Any]], seen: set[int]) -> list[Any]:
    """The root and all below it, each after its parts. Those `seen` are left out, and the others are added to them."""
    order, stack = [], [(root, iter(parts_of(root)))]
    seen.add(id(root))
    while stack:
        for part in stack[-1][1]:
            if id(part) not in seen:
                seen.add(id(part))
                stack.append((part, iter(parts_of(part))))
                break
        else:
            order.append(stack.pop()[0])
    return order


def _made(_: _Listed, __: list[Node], make: Callable[..., Any], *arguments: Any) -> Any:
    return make(*arguments)
