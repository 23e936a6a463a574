"""A formula in which every variable is a (2,1)-singleton is an edge cover problem, which matching solves.

Name the literals so that the unit clauses are (~x). Each other clause is then a vertex, and x is an edge between its
two clauses. Choosing an edge costs the weight of its unit clause, and a vertex left bare costs its own weight.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from satmax.base.budget import Budget
from satmax.kernels._search_formula import SearchFormula


class OutOfTime(Exception):
    """The budget ended during a step that cannot pause, such as a matching."""


class _Edge(NamedTuple):
    literal: int
    price: int
    ends: tuple[int, int]


def solve_singletons(formula: SearchFormula, variables: Sequence[int], budget: Budget) -> list[int]:
    """The literals of an optimal assignment of a closed set of such variables."""
    edges, weights = _as_graph(formula, variables)
    # What a vertex costs by itself, and the edge that gives that price, if one does.
    alone: list[tuple[int, _Edge | None]] = [(weight, None) for weight in weights]
    for edge in edges:
        for end in edge.ends:
            if edge.price < alone[end][0] or (edge.price == alone[end][0] and alone[end][1] is None):
                alone[end] = edge.price, edge
    gains = {edge: alone[edge.ends[0]][0] + alone[edge.ends[1]][0] - edge.price for edge in edges}
    chosen = _heaviest_matching({edge: gain for edge, gain in gains.items() if gain > 0}, budget)
    matched = {end for edge in chosen for end in edge.ends}
    chosen.update(edge for end, (_, edge) in enumerate(alone) if end not in matched and edge is not None)
    return [edge.literal if edge in chosen else -edge.literal for edge in edges]


def _as_graph(formula: SearchFormula, variables: Sequence[int]) -> tuple[list[_Edge], list[int]]:
    edges: list[_Edge] = []
    vertices: dict[tuple[frozenset[int], int, bool], int] = {}
    for variable in variables:
        x = variable if len(formula.clauses_with(variable)) == 2 else -variable
        first, second = ((frozenset([x, *rest]), weight) for rest, weight in formula.clauses_with(x))
        # Two equal clauses are still two vertices.
        ends = [vertices.setdefault(key, len(vertices)) for key in ((*first, False), (*second, first == second))]
        edges.append(_Edge(x, formula.clauses_with(-x)[0][1], (ends[0], ends[1])))
    return edges, [weight for _, weight, _ in vertices]


def _heaviest_matching(gains: dict[_Edge, int], budget: Budget) -> set[_Edge]:
    import networkx as nx

    class WatchedGraph(nx.Graph):  # type: ignore[type-arg]
        def neighbors(self, n: Hashable) -> Iterator[Hashable]:  # The matching asks in its innermost loop.
            if budget.expired():
                raise OutOfTime
            return super().neighbors(n)

    graph = WatchedGraph()
    for edge in sorted(gains, key=gains.__getitem__):  # The heaviest of parallel edges comes last, and stays.
        graph.add_edge(*edge.ends, weight=gains[edge], edge=edge)
    return {graph.edges[ends]["edge"] for ends in nx.max_weight_matching(graph)}
