import itertools
import random

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.engines.local_search import engine as local_search
from satmax.flips.moves import WITH_HARDENED_CLAUSES, WITHOUT_HARDENED_CLAUSES, Anneal, Exchange, Ripple, Weighting
from satmax.kernels._local_search import LocalSearch
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.search.task import Task
from satmax.views.normal_form import normalise
from support.engines import board_of, drive
from support.formulas import problem_of, random_problem

MOVES = [tactic.move for tactic in WITH_HARDENED_CLAUSES + WITHOUT_HARDENED_CLAUSES] + [
    Weighting(push=1, growth=0.5, leash=50)
]


def random_cnf(seed, **shape):
    return normalise(random_problem(seed, **shape).formula()).problem.cnf


def started(cnf, start=None, cutoff=None):
    kernel = LocalSearch(cnf, 0)
    if start is not None:
        kernel.adopt(start, cnf.cost(start))
    kernel.restart(start is None, cnf.total + 1 if cutoff is None else cutoff)
    assert kernel.prepare(Budget())
    return kernel


def advance(kernel, move, work):
    if isinstance(move, Anneal):
        kernel.anneal(Budget(), kernel.work + work, work, *move)
    else:
        {Exchange: kernel.exchange, Ripple: kernel.ripple, Weighting: kernel.weighting}[type(move)](
            Budget(), kernel.work + work, *move
        )


@pytest.mark.parametrize("seed", range(100))
def test_finds_the_optimum(seed):
    cnf = random_cnf(seed, hard=seed % 3 * 0.1, nae=0.2, messy=True)
    assert drive("local-search", cnf, seed=seed, turn_seconds=seed % 2).best.cost == problem_of(cnf).optimum


@pytest.mark.parametrize("variables", [0, 3])
def test_a_formula_without_clauses(variables):
    assert drive("local-search", Cnf.from_lists(variables, [])).best.cost == 0


def test_contradictory_hard_clauses_give_no_assignment():
    assert drive("local-search", Cnf.from_lists(1, [([1], HARD_WEIGHT), ([-1], HARD_WEIGHT)])).best.cost is None


@pytest.mark.parametrize("seed", range(24))
def test_the_recorded_cost_is_exact_through_every_move_and_restart(seed):
    cnf = random_cnf(seed, variables=300, clauses=600, lengths=(1, 2, 3, 3, 6), hard=0)
    hard = range(0, len(cnf), 6) if seed % 2 else ()  # Those that become hard hold when every variable is true.
    clauses = [(c, HARD_WEIGHT if at in hard and max(c) > 0 else weight) for at, (c, weight) in enumerate(cnf)]
    cnf = Cnf.from_lists(cnf.variables, clauses)
    kernel, rng, checked = started(cnf), random.Random(seed), 0
    for move in rng.sample(MOVES, len(MOVES)):
        before = kernel.best_cost
        advance(kernel, move, rng.choice([100, 5000, 50000]))
        kernel.retreat(Budget())
        cost = cnf.cost(kernel.best())
        assert kernel.best_cost <= before
        assert kernel.best_cost > cnf.total if cost is None else kernel.best_cost == cost
        checked += cost is not None
        kernel.restart(rng.random() < 0.5, rng.choice([cnf.total + 1, cnf.total // 600]))
        assert kernel.prepare(Budget())
    assert checked


def test_heavy_clauses_and_clauses_that_are_cheap_to_repair_are_hardened():
    cover = [([-1], 2), ([-2], 2), ([-3], 5), ([1, 3], 2), ([2, 3], 1)]
    assert started(Cnf.from_lists(3, cover)).light_count == 4
    assert started(Cnf.from_lists(3, cover), cutoff=5).light_count == 3


def test_progress_is_kept_while_a_hard_clause_fails_elsewhere():
    """The soft clause draws the search into a chain of implications that is too long to follow to its dead end."""
    chain = [([-link, link + 1], HARD_WEIGHT) for link in range(1, 3000)] + [([-3000], HARD_WEIGHT), ([1], 10**6)]
    swaps = [[([-one], 2), ([-one - 1], 1), ([one, one + 1], HARD_WEIGHT)] for one in range(3001, 3041, 2)]
    cnf = Cnf.from_lists(3040, [*chain, *itertools.chain(*swaps)])
    start = np.zeros(3040, bool)
    start[3000::2] = True
    kernel = started(cnf, start, cnf.total + 1)
    advance(kernel, Weighting(push=1, growth=0.01), 200_000)
    assert kernel.best_cost == cnf.cost(kernel.best()) < cnf.cost(start)


def test_loading_in_pieces_changes_nothing():
    cnf = random_cnf(0, variables=4000, clauses=12000, hard=0, weights="small")
    whole, pieces = started(cnf), LocalSearch(cnf, 0)
    pieces.restart(True, cnf.total + 1)
    assert sum(1 for _ in iter(lambda: pieces.prepare(Budget(0)), True)) > 5
    for kernel in whole, pieces:
        advance(kernel, MOVES[0], 10000)
    assert whole.best().tolist() == pieces.best().tolist()


def test_goes_on_from_an_assignment_that_another_engine_found():
    """Flips do not solve this system of parity constraints, but can improve on its hidden solution."""
    rng = random.Random(0)
    clauses = [([201], 1), ([-201], 2)]
    hidden = [rng.random() < 0.5 for _ in range(200)]
    for _ in range(260):
        chosen = rng.sample(range(200), 5)
        for values in itertools.product([False, True], repeat=5):
            if (sum(values) + sum(hidden[at] for at in chosen)) % 2:
                literals = [-at - 1 if value else at + 1 for at, value in zip(chosen, values, strict=True)]
                clauses.append((literals, HARD_WEIGHT))
    cnf = Cnf.from_lists(201, clauses)
    task = Task("local-search", board_of(cnf), turn=Budget(0))
    running = local_search.run(task)
    list(itertools.islice(running, 100))
    assert task.best.cost is None
    task.best.offer(np.array([*hidden, True]), "another")
    assert any(task.best.cost == 1 for _ in itertools.islice(running, 5000))


def test_the_faults_of_a_circuit_are_traced_back_from_its_outputs(monkeypatch):
    """Each of three faults spoils many outputs, and costs two clauses at most where it lies."""
    rng, width, formula = random.Random(0), 300, satmax.Formula()
    values, wires = [rng.random() < 0.5 for _ in range(width)], list(range(1, width + 1))
    formula.add_hard_clauses([[wire if value else -wire] for wire, value in zip(wires, values, strict=True)])
    for layer in range(40):
        following = []
        for place, output in enumerate(range(wires[-1] + 1, wires[-1] + width + 1)):
            left, right = (place - rng.randint(1, 4)) % width, (place + rng.randint(1, 4)) % width
            one, other = wires[left], -wires[right]
            if rng.random() < 0.4:
                clauses = [[-output, one, other], [-output, -one, -other], [output, -one, other], [output, one, -other]]
                following.append(values[left] == values[right])
            else:
                clauses = [[-output, one], [-output, other], [output, -one, -other]]
                following.append(values[left] and not values[right])
            formula.add_soft_clauses(clauses, [1] * len(clauses))
        if layer in (20, 24, 28):
            following[layer * 25 % width] ^= True
        values, wires = following, [wire + width for wire in wires]
    formula.add_hard_clauses([[wire if value else -wire] for wire, value in zip(wires, values, strict=True)])
    ripples = [tactic for tactic in WITH_HARDENED_CLAUSES if isinstance(tactic.move, Ripple)]
    monkeypatch.setattr("satmax.engines.local_search.over_clauses.WITH_HARDENED_CLAUSES", ripples)
    assert satmax.solve(formula, method="local-search", work_limit=2, target=6).cost <= 6
