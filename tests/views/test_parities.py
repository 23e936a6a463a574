"""The recovery of parities, and Gauss-Jordan elimination in the oracle."""

import operator
import random
from functools import reduce

import numpy as np
import pytest

import satmax
from satmax.base.arrays import starts_of
from satmax.base.budget import Budget
from satmax.modelling.translation import Translation
from satmax.oracle.loading import load
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.parities import Parities
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.witness import Witness
from satmax.views import parities
from satmax.views.normal_form import normalise
from support.engines import finish

WAYS = {
    "parity": lambda model, items, odd: satmax.parity(items).iff(bool(odd)),
    "xor": lambda model, items, odd: reduce(operator.xor, items) if odd else ~reduce(operator.xor, items[::-1]),
    "sum": lambda model, items, odd: items.sum() == 2 * model.integer(object(), 0, len(items) // 2) + odd,
    "remainder": lambda model, items, odd: items.sum() % 2 == odd,
    "spins": lambda model, items, odd: reduce(operator.mul, 1 - 2 * items) == 1 - 2 * odd,
}


def recovered(model):
    view = parities.view(Board(normalise(Translation(model).formula()).problem), Budget())
    return view and view.parts[0]


@pytest.mark.parametrize("way", WAYS)
def test_every_way_gives_the_same_block(way):
    rng, model = np.random.default_rng(0), satmax.Model()
    x = model.variables("x", 60)
    rows = [(np.sort(rng.choice(60, rng.integers(4, 14), replace=False)), int(rng.integers(2))) for _ in range(20)]
    for row, odd in rows:
        model.add_hard(WAYS[way](model, x[row], odd))
    model.minimize(x.sum())
    found = recovered(model)
    starts, literals, odd = found.parities.arrays
    stated = sorted((row.tolist(), bool(odd)) for row, odd in rows)
    assert (
        sorted(zip((sorted((row - 1).tolist()) for row in np.split(literals, starts[1:-1])), odd.tolist(), strict=True))
        == stated
    )
    assert not found.rows.size and found.cnf.longest == 1


def test_the_gates_of_an_adder_are_left_alone():
    model = satmax.Model()
    x, carry = model.variables("x", (30, 3)), False
    for one, other, digit in x:
        model.add_hard(digit.iff(one ^ other ^ carry))
        carry = (one & other) | (one & carry) | (other & carry)
    assert recovered(model) is None


def is_solvable(rows):
    """Each row is a number: a bit for each variable, above one for the right-hand side."""
    basis = []
    for row in rows:
        basis.append(reduce(lambda rest, other: min(rest, rest ^ other), basis, row))
    return 1 not in basis


@pytest.mark.parametrize("seed", range(25))
def test_the_oracle_decides_parities_by_propagation_alone(seed):
    rng = random.Random(seed)
    count = rng.choice([20, 63, 64, 150])
    hidden = np.array([rng.random() < 0.5 for _ in range(count)])
    rows = [rng.sample(range(1, count + 1), rng.randint(2, 12)) for _ in range(rng.randint(count // 2, count))]
    block = Parities(starts_of([*map(len, rows)]), np.concatenate(rows).astype(np.int32), np.zeros(len(rows), np.bool_))
    problem = Problem(Cnf.from_lists(count, []), [block := block.replace(odd=block.failing(hidden))])
    oracle = finish(load(problem, Budget, Witness(hidden, 0))).oracle
    equations = [sum(1 << at for at in row) + int(odd) for row, odd in zip(rows, block.odd, strict=True)]
    for _ in range(30):
        assumed = [
            at * (1 if hidden[at - 1] != (rng.random() < 0.1) else -1)
            for at in rng.sample(range(1, count + 1), rng.randint(0, count // 2))
        ]
        found = oracle.solve(np.array(assumed, np.int32), Budget(), 2)
        assert found == is_solvable([*equations, *((1 << abs(each)) + (each > 0) for each in assumed)])
        assert (
            block.holds(oracle.model())
            if found
            else not is_solvable([*equations, *((1 << abs(each)) + (each > 0) for each in oracle.core())])
        )


@pytest.mark.parametrize("seed", range(25))
def test_what_is_learnt_from_parities_and_clauses_keeps_the_witness(seed):
    rng, count = np.random.default_rng(seed), 70
    hidden = rng.random(count) < 0.5
    clauses = np.array([rng.choice(count, 3, replace=False) + 1 for _ in range(200)]) * rng.choice([1, -1], (200, 3))
    clauses = clauses[(hidden[np.abs(clauses) - 1] == (clauses > 0)).any(axis=1)]
    rows = np.array([rng.choice(count, 10, replace=False) + 1 for _ in range(35)], np.int32)
    block = Parities(10 * np.arange(36), rows.ravel(), hidden[rows - 1].sum(axis=1) % 2 == 1)
    problem = Problem(Cnf.from_lists(count, ((clause, HARD_WEIGHT) for clause in clauses.tolist())), [block])
    oracle = finish(load(problem, Budget, Witness(hidden, 0))).oracle
    assert oracle.solve(np.zeros(0, np.int32), Budget()) and problem.cost(oracle.model()) == 0
