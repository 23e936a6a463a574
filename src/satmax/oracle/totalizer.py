"""Unary counters of true literals (Bailleux and Boufkhad 2003), built only as far as they are read."""

import heapq
from dataclasses import dataclass, field

from satmax.base.work import spend
from satmax.kernels._sat import Oracle
from satmax.search.proof import Proof


@dataclass(eq=False, slots=True)
class Counter:
    """`outputs[k]` is forced true when more than k of the `size` inputs below are true."""

    size: int
    outputs: list[int]
    children: "tuple[Counter, Counter] | None" = None
    parents: "list[tuple[int, int]]" = field(default_factory=list)  # The numbers of a sibling and of the parent.
    # In a proof, for each output of an inner node: that it implies its count, and the converse.
    definitions: list[tuple[int, int]] = field(default_factory=list)

    def inputs(self) -> list[int]:
        return self.outputs[:1] if self.children is None else self.children[0].inputs() + self.children[1].inputs()


class Totalizers:
    """The counters of one oracle. Counters over overlapping inputs share the subtrees that they have in common."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle, self._proof = oracle, oracle.proof
        self._nodes: list[Counter] = []
        self._leaves: dict[int, int] = {}

    def count(self, inputs: list[int]) -> Counter:
        """A counter over distinct literals. Neighbours in the list become neighbours in the tree."""
        spend(5000 + 1500 * len(inputs))
        order = [self._leaf(literal) for literal in inputs]
        places = {number: place for place, number in enumerate(order)}
        for number in order:
            for sibling, parent in self._nodes[number].parents:
                if number in places and sibling in places:
                    places[parent] = min(places.pop(number), places.pop(sibling))
                    order.append(parent)
        queue = [(self._nodes[number].size, place, number) for number, place in places.items()]
        heapq.heapify(queue)
        while len(queue) > 1:
            (left_size, place, left), (right_size, _, right) = heapq.heappop(queue), heapq.heappop(queue)
            self._nodes[left].parents.append((right, len(self._nodes)))
            heapq.heappush(queue, (left_size + right_size, place, len(self._nodes)))
            self._nodes.append(Counter(left_size + right_size, [], (self._nodes[left], self._nodes[right])))
        return self._nodes[queue[0][2]]

    def more_than(self, counter: Counter, count: int) -> int:
        """The literal that is forced when more than `count` inputs are true. `count` is below the counter's size."""
        clauses: list[int] = []
        self._extend(counter, count + 1, clauses)
        spend(2000 + 120 * len(clauses))
        if clauses:
            self._oracle.add_clauses(clauses)
        return counter.outputs[count]

    def witnessed(self, counter: Counter) -> int:
        """How many inputs are true in the oracle's witness."""
        if counter.children is None:
            return self._oracle.witness_holds(counter.outputs[0])
        return sum(map(self.witnessed, counter.children))

    def _leaf(self, literal: int) -> int:
        if literal not in self._leaves:
            self._leaves[literal] = len(self._nodes)
            self._nodes.append(Counter(1, [literal]))
        return self._leaves[literal]

    def _extend(self, counter: Counter, wanted: int, clauses: list[int]) -> None:
        built, wanted = len(counter.outputs), min(wanted, counter.size)
        if counter.children is None or built >= wanted:
            return
        for child in counter.children:
            self._extend(child, wanted, clauses)
        left, right = counter.children[0].outputs, counter.children[1].outputs
        first = self._oracle.add_variables(wanted - built)
        for output, total in enumerate(range(built + 1, wanted + 1), first):
            counter.outputs.append(output)
            if self._oracle.witness_cost is not None:
                self._oracle.extend_witness(output, self.witnessed(counter) >= total)
            if self._proof is not None:
                _derive_output(self._proof, counter, *counter.children)
            for side in left, right:
                if total <= len(side):
                    clauses += (-side[total - 1], output, 0)
            for from_left in range(max(1, total - len(right)), min(len(left), total - 1) + 1):
                clauses += (-left[from_left - 1], -right[total - from_left - 1], output, 0)


def _derive_output(proof: Proof, counter: Counter, *children: Counter) -> None:
    """Defines the newest output by the inputs. Each of its clauses is then a sum of definitions, in which they cancel.

    The definition itself propagates from a child that is an input.
    """
    total, output = len(counter.outputs), counter.outputs[-1]
    spend(10_000 + 300 * counter.size + 4000 * total)
    counter.definitions.append(proof.define(output, [(1, literal) for literal in counter.inputs()], total))
    forced = (1, counter.definitions[-1][1])
    left, right = ([(1, implying) for implying, _ in child.definitions] or [(1, 0)] for child in children)
    for child, counts in zip(children, (left, right), strict=True):
        if total <= len(child.definitions):
            both = proof.sum([forced, counts[total - 1]])
            proof.weakened(both, [(1, -child.outputs[total - 1]), (1, output)], 1)
            proof.forget([both])
    for from_left in range(max(1, total - len(right)), min(len(left), total - 1) + 1):
        proof.sum([forced, left[from_left - 1], right[total - from_left - 1]], counter.size)
