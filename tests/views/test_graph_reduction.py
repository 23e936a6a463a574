import itertools

import networkx as nx
import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.views.graph_reduction import Graph, GraphReduction, blocks


def random_graph(seed, vertices):
    rng = np.random.default_rng(seed)
    pairs = np.array(list(itertools.combinations(range(vertices), 2)))
    tails, heads = pairs[rng.random(len(pairs)) < rng.uniform(1, 5) / vertices].T.copy()
    sizes = rng.integers(1, rng.choice([2, 4, 100, 2**46]), len(tails))
    return Graph(vertices, tails, heads, sizes * rng.choice([1, 1, -1], len(tails)))


def all_cuts(graph):
    sides = np.array(list(itertools.product([False, True], repeat=graph.vertices)))
    return sides, (sides[:, graph.tails] != sides[:, graph.heads]) @ graph.weights


@pytest.mark.parametrize("seed", range(4))
def test_the_heaviest_cut_survives_and_restores(seed):
    for case in range(60):
        graph = random_graph([seed, case], 10)
        reduction = GraphReduction(graph, Budget())
        original, (sides, reduced) = all_cuts(graph)[1], all_cuts(reduction.graph)
        assert reduced.max() + reduction.gained == original.max() * reduction.scale
        assert (reduced + reduction.gained >= original * reduction.scale).all()
        assert not (original % graph.grain()).any()
        for index in (reduced.argmax(), 5, 77):
            restored = graph.weights @ graph.crossing(reduction.restore(sides[index]))
            assert restored * reduction.scale >= reduced[index] + reduction.gained


def test_a_ladder_vanishes():
    tails, heads = np.array(nx.ladder_graph(200).edges).T.copy()
    weights = np.random.default_rng(0).choice([-1, 1], len(tails))
    assert not len(GraphReduction(Graph(400, tails, heads, weights), Budget()).graph.weights)


def test_blocks_match_networkx_and_their_cuts_combine():
    for seed in range(50):
        graph = random_graph(seed, 30)
        pairs = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
        expected = {
            frozenset(tuple(sorted(e)) for e in part) for part in nx.biconnected_component_edges(nx.Graph(pairs))
        }
        assert {frozenset(pairs[edge] for edge in edges) for _, edges in blocks(graph)} == expected
        rng, to_cut = np.random.default_rng(seed), np.zeros(len(pairs), bool)
        for block, edges in blocks(graph):
            to_cut[edges] = block.crossing(rng.random(block.vertices) < 0.5)
        assert (graph.crossing(graph.forest(to_cut, rng.permutation(len(pairs)))[1]) == to_cut).all()


def test_a_recombined_cut_is_a_cut_and_no_lighter_than_either():
    for seed in range(200):
        graph = random_graph(seed, 9)
        sides, weights = all_cuts(graph)
        one, other = np.random.default_rng(seed).integers(len(sides), size=2)
        crossing = graph.recombined(graph.crossing(sides[one]), graph.crossing(sides[other]))
        assert (crossing == (sides[:, graph.tails] != sides[:, graph.heads])).all(axis=1).any()
        assert graph.weights @ crossing >= max(weights[one], weights[other])


def test_recombining_takes_the_better_cut_in_each_region():
    path = Graph(9, np.arange(8), np.arange(1, 9), np.ones(8, np.int64))
    one, other = (path.crossing(np.arange(9) == vertex) for vertex in (2, 6))
    assert np.flatnonzero(path.recombined(one, other)).tolist() == [1, 2, 5, 6]
