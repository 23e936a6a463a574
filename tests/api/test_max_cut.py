import io
import itertools
import os
import pickle
import random
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from satmax import InputError, InputWarning, Status, max_cut

MATRIX = np.array([[0, 2, 0.1, 0], [2, 0, -1, 0], [0.1, -1, 0, 0.2], [0, 0, 0.2, 0]])
EDGES = [(0, 1, 2), (0, 2, 0.1), (1, 2, -1), (2, 3, 0.2)]


@pytest.mark.parametrize("seed", range(15))
def test_against_brute_force(seed):
    rng = random.Random(seed)
    names = ["a", "b", 3, (4, 5), "e", 6.5]
    edges = [(*rng.choices(names, k=2), rng.randint(-5, 9)) for _ in range(12)]

    def weight(side):
        return sum(weight for first, second, weight in edges if (first in side) != (second in side))

    cut = max_cut(edges, threads=1)
    best = max(weight(side) for size in range(4) for side in itertools.combinations(names, size))
    assert cut.value == cut.upper_bound == weight(cut.partition[0]) == best
    assert cut.partition[0] ^ cut.partition[1] == {name for edge in edges for name in edge[:2]}


@pytest.mark.parametrize(
    "graph",
    [
        EDGES,
        iter(EDGES),
        np.array(EDGES),
        {edge[:2]: edge[2] for edge in EDGES},
        MATRIX,
        np.triu(MATRIX).astype(np.float32),
        scipy.sparse.csr_array(MATRIX),
        scipy.sparse.lil_matrix(np.tril(MATRIX)),
        nx.from_numpy_array(MATRIX),
        nx.from_numpy_array(MATRIX).edges(data=True),
        io.StringIO("0 1 2\n0 2 0.1\n1 2 -1\n2 3 0.2\n"),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_every_form_of_one_graph(graph):
    cut = pickle.loads(pickle.dumps(max_cut(graph, threads=1)))
    assert (cut.status, cut.value, list(cut.vertices)) == (Status.OPTIMAL, Decimal("2.3"), [0, 1, 2, 3])
    assert sorted(map(sorted, cut.partition)) == [[0, 3], [1, 2]]


def test_networkx_attributes_parallel_edges_and_isolated_vertices():
    graph = nx.MultiDiGraph([("x", "y", {"km": 4}), ("y", "x", {"km": 3}), ("x", "y", {})])
    graph.add_node("alone")
    cut = max_cut(graph, weight="km")
    assert (cut.value, list(cut.vertices), max_cut(graph, weight=None).value) == (8, ["x", "y", "alone"], 3)


def test_a_lopsided_matrix_warns():
    with pytest.warns(InputWarning, match="two edges"):
        assert max_cut(scipy.sparse.csr_array([[0, 1], [2, 0]])).value == 3


def test_no_edges():
    assert (max_cut([]).value, max_cut(np.zeros((4, 4), bool)).value) == (0, 0)


def test_the_time_limit_covers_reading():
    reading, writing = os.pipe()
    with open(reading, "rb") as stalled, open(writing, "wb"):
        cut = max_cut(stalled, 0.01)
    assert (cut.status, cut.partition) == (Status.UNKNOWN, None)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (7, "expected a path"),
        (["ab"], "an edge must be"),
        ([([1], 2)], "hashable"),
        ([(1, 2, float("nan"))], "finite"),
        ({"a": ["b"]}, "pair"),
        (np.zeros((4, 5)), "square"),
        (np.array([[0, 1, 4], [1, 2, 5], [0, 2, 6]]), "edges or a matrix"),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], "edges or a matrix"),
        (io.StringIO("h 1 0\n"), "not a graph"),
    ],
)
def test_refuses(graph, message):
    with pytest.raises(InputError, match=message):
        max_cut(graph)
