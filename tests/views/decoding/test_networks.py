import itertools
import random

import numpy as np
import pytest
from pysat.solvers import Minisat22

import satmax
from satmax.base.budget import Budget
from satmax.base.work import Meter
from satmax.kernels._diagrams import compile_network
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.decoding.diagram_rows import accepts
from satmax.views.decoding.roles import HELPER, INPUT, OUTPUT
from satmax.views.decoding.sorters import is_like_a_sorter
from support.encodings import ENCODINGS, Encoder, best_worth, encoded, spoil
from support.formulas import Problem

INPUTS = 8
SORTERS = ("sortnetwrk", "cardnetwrk", "mixed radix")


def as_cnf(clauses, variables):
    return Cnf.from_lists(variables, [(clause, HARD_WEIGHT) for clause in clauses])


def diagrams_of(clauses, variables, inputs=INPUTS, outputs=(), budget=None):
    roles = np.where(np.arange(variables) < inputs, INPUT, HELPER).astype(np.int8)
    roles[[abs(output) - 1 for output in outputs]] = OUTPUT
    return compile_network(
        as_cnf(clauses, variables), np.arange(len(clauses), dtype=np.int32), roles, budget or Budget()
    )


def outcomes(clauses, variables):
    """The pairs of whether a value of the inputs is feasible, and whether the diagrams accept it."""
    diagrams, found = diagrams_of(clauses, variables), set()
    with Minisat22(bootstrap_with=clauses) as solver:
        for point in itertools.product((False, True), repeat=INPUTS):
            is_feasible = solver.solve([place if value else -place for place, value in enumerate(point, 1)])
            found.add((is_feasible, all(accepts(diagram, np.array(point)) for diagram in diagrams)))
    return found


@pytest.mark.parametrize("encoding", SORTERS)
@pytest.mark.parametrize("seed", range(6))
def test_the_diagrams_of_sorters_accept_just_what_they_do(encoding, seed):
    encoder = encoded(random.Random(seed), encoding, 1 + seed % 2, INPUTS)
    assert outcomes(encoder.clauses, encoder.variables) == {(True, True), (False, False)}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_no_diagram_of_a_near_miss_rejects_a_feasible_point(encoding):
    found = set()
    for seed in range(20):
        encoder = encoded(rng := random.Random(seed), encoding, 2, INPUTS)
        found |= outcomes(spoil(rng, encoder.clauses, encoder.variables), encoder.variables)
    assert (True, False) not in found
    assert (False, False) in found or encoding not in SORTERS


def test_outputs_that_have_a_cost_are_variables_of_the_diagram():
    encoder = Encoder(INPUTS)
    wires = encoder.sorted_wires(list(range(1, INPUTS + 1)))
    diagrams = diagrams_of(encoder.clauses, encoder.variables, outputs=[wires[-1]])
    for count, value in itertools.product(range(INPUTS + 1), (False, True)):
        point = np.arange(encoder.variables) < count
        point[wires[-1] - 1] = value
        assert all(accepts(diagram, point) for diagram in diagrams) == (value == (count == INPUTS))


def test_a_budget_that_ends_first_leaves_no_diagram():
    encoder = encoded(random.Random(0), "mixed radix", 1, inputs=20)
    assert diagrams_of(encoder.clauses, encoder.variables, 20)
    assert not diagrams_of(encoder.clauses, encoder.variables, 20, budget=Budget(meter=Meter()).within(0.001))


@pytest.mark.parametrize("encoding", [*SORTERS, "seqcounter", "totalizer", "adders", "diagram", "gates", "order"])
def test_sorters_are_told_from_other_gates(encoding):
    rng, encoder = random.Random(0), Encoder(30)
    if encoding == "gates":
        for _ in range(500):
            encoder.both([rng.choice([1, -1]) * wire for wire in rng.sample(range(1, encoder.variables + 1), 2)])
    elif encoding == "order":
        pairs = {pair: encoder.both([]) for pair in itertools.permutations(range(12), 2)}
        encoder.clauses += [
            [-pairs[a, b], -pairs[b, c], pairs[a, c]] for a, b, c in itertools.permutations(range(12), 3)
        ]
        encoder.clauses += [[-pairs[a, b], -pairs[b, a]] for a, b in itertools.combinations(range(12), 2)]
    else:
        encoder = encoded(rng, encoding, 1, inputs=30)
    cnf = as_cnf(encoder.clauses, encoder.variables)
    assert is_like_a_sorter(cnf, np.arange(len(cnf))) == (encoding in (*SORTERS, "totalizer"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("unit", [1, 2**51])
def test_a_knapsack_in_a_mixed_radix_is_solved_as_by_dynamic_programming(seed, unit):
    rng, encoder = random.Random(seed), Encoder(30)
    items, most = [(size := rng.randint(5, 40), size + rng.randint(1, 9)) for _ in range(30)], rng.randint(250, 350)
    encoder.at_most("mixed radix", [(size, item) for item, (size, _) in enumerate(items, 1)], most)
    clauses = [(clause, None, False) for clause in encoder.clauses]
    clauses += [([item], worth * unit, False) for item, (_, worth) in enumerate(items, 1)]
    result = satmax.solve(Problem(encoder.variables, clauses).formula(), method="decoded", threads=1, work_limit=4)
    assert (result.status, result.value) == ("optimal", best_worth(items, most) * unit)
    assert result.statistics["decoded rows"] == 1


@pytest.mark.parametrize("encoding", ["totalizer", "sortnetwrk", "cardnetwrk"])
def test_a_count_of_many_inputs_is_proved(encoding):
    encoder = Encoder(120)
    encoder.at_most(encoding, [(1, variable) for variable in range(1, 121)], 50)
    clauses = [(clause, None, False) for clause in encoder.clauses] + [([at], 1, False) for at in range(1, 121)]
    result = satmax.solve(Problem(encoder.variables, clauses).formula(), method="decoded", threads=1, work_limit=3)
    assert (result.status, result.cost, result.statistics["decoded rows"]) == ("optimal", 70, 1)
