import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.engines.annealing import engine as annealing
from satmax.engines.annealing.population import Population
from satmax.kernels._replicas import REPLICAS, Replicas16, Replicas32
from satmax.problem.cnf import Cnf
from satmax.search.task import Task
from satmax.views.graph_reduction import Graph
from satmax.views.normal_form import normalise
from support.engines import board_of, drive
from support.formulas import problem_of, random_problem


def random_graph(seed, vertices, edges, heaviest):
    rng = np.random.default_rng(seed)
    tails, heads = np.unique(np.sort(rng.integers(vertices, size=(edges, 2))), axis=0).T
    tails, heads = tails[tails < heads], heads[tails < heads]
    return Graph(vertices, tails, heads, rng.integers(1, heaviest + 1, len(tails)) * rng.choice([-1, 1], len(tails)))


def cut(graph, sides):
    return int(graph.weights[graph.crossing(sides)].sum())


def planted_torus(side, seed):
    """A lattice whose edges can all be satisfied, written as a formula."""
    hidden = np.random.default_rng(seed).choice([-1, 1], side * side).tolist()
    clauses = []
    for one in range(side * side):
        for other in (one + side) % side**2, one - one % side + (one + 1) % side:
            first, second = hidden[one] * (one + 1), -hidden[other] * (other + 1)
            clauses += [([first, second], 1), ([-first, -second], 1)]
    return Cnf.from_lists(side * side, clauses)


@pytest.mark.parametrize("seed", range(120))
def test_finds_the_optimum_and_proves_nothing_false(seed):
    problem = random_problem(seed, variables=4 + seed % 7, lengths=(1, 2, 2), hard=seed % 3 * 0.05, nae=0.3)
    cnf = normalise(problem.formula()).problem.cnf
    optimum = problem_of(cnf).optimum
    best = drive("annealing", cnf, seed=seed, turn_seconds=seed % 2).best
    if optimum is None:
        assert best.cost is None
    else:
        assert best.bound <= optimum <= best.cost <= optimum + (cnf.total >> 24)


@pytest.mark.parametrize("variables", [0, 3])
def test_a_formula_without_clauses(variables):
    assert drive("annealing", Cnf.from_lists(variables, [])).best.cost == 0


def test_objects_to_long_clauses():
    assert "at most 2" in annealing.run.objection(Cnf.from_lists(3, [([1, 2, 3], 1)]))


def test_solves_a_planted_lattice_in_turns_of_no_time():
    assert drive("annealing", planted_torus(40, 0), turns=5000, turn_seconds=0).best.cost == 0


@pytest.mark.parametrize("heaviest", [1, 300, 10**6, 10**12])
def test_every_vector_width_gives_the_same_heaviest_cut(heaviest):
    graph = random_graph(heaviest, 14, 60, heaviest)
    every_cut = (np.arange(2**13)[:, None] >> np.arange(14) & 1).astype(bool)
    optimum = ((every_cut[:, graph.tails] != every_cut[:, graph.heads]) @ graph.weights).max()

    def anneal(graph, width):
        cnf = Cnf.from_lists(0, [])
        task, population = Task("annealing", board_of(cnf)), Population(graph, 1, width)
        list(population.anneal(task, 700, fresh=True, select=True))
        list(population.recombine(task, 700))
        return population.best()

    assert [cut(graph, anneal(graph, width)) for width in (16, 32, 64)] == [optimum] * 3
    large = random_graph(0, 700, 3000, heaviest)
    assert len({anneal(large, width).tobytes() for width in (16, 32, 64)}) == 1


@pytest.mark.parametrize("kind", [Replicas16, Replicas32])
def test_a_graft_beats_both_parents_and_reports_its_gain(kind):
    graph = random_graph(1, 400, 600, 9)
    replicas = kind(*graph, 1.0, 0, 64)
    replicas.reset(True)
    replicas.sweep(Budget(), 3, 2.0, 0.5)
    cuts = replicas.cuts(Budget()) + graph.weights.sum() / 2
    for lane in range(REPLICAS):
        before = cut(graph, replicas.best())
        gained = replicas.graft(lane, Budget())
        assert cut(graph, replicas.best()) == before + gained >= max(before, cuts[lane])
    assert cut(graph, replicas.best()) > cuts.max()


def test_a_stopped_sweep_goes_on_where_it_was():
    graph = random_graph(2, 5000, 40000, 3)
    whole, pieces = (Replicas16(*graph, 1.0, 0, 64) for _ in range(2))
    whole.reset(True)
    pieces.reset(True)
    whole.sweep(Budget(), 1, 1.0, 0.0)
    assert pieces.sweep(Budget(0), 1, 1.0, 0.0) == 0
    while not pieces.sweep(Budget(0), 1, 1.0, 0.0):
        pass
    assert whole.cuts(Budget()).tolist() == pieces.cuts(Budget()).tolist()
