"""Shared and deep expressions take linear work. What is counted is the size of the encoding, never time."""

import copy
import functools
import gc
import itertools
import operator
import pickle
import random

import numpy as np
import pytest

import satmax
from satmax.modelling.model import statement_of


def literals_in(model):
    encoder = statement_of(model).encoder
    return sum(map(len, encoder.writer.clauses)) + 4 * len(encoder.gates)


@pytest.mark.parametrize("is_enabled", [False, True])
def test_arrays_leave_the_collector_as_it_was_even_when_they_fail(is_enabled):
    model = satmax.Model()
    x = model.integers("x", 5, 0, 9)
    (gc.enable if is_enabled else gc.disable)()
    try:
        model.add_hard(x * x <= 50)
        with pytest.raises(satmax.InputError):
            model.add_hard(x + 1)
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


def test_a_sum_that_is_used_twice_is_expanded_once():
    model, balance = satmax.Model(), 0
    deposits = model.integers("deposit", 120, 0, 1)
    for deposit in deposits:
        balance = balance + balance * 2 + deposit
    model.add_hard(deposits == np.arange(120) % 2)
    assert satmax.solve(model)[balance] == sum(3 ** (119 - day) for day in range(1, 120, 2))


@pytest.mark.parametrize("connective", [np.logical_or, np.logical_and])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("use", ["objective", "hard", "soft", "implied"])
def test_a_running_connective(connective, order, use):
    def stated(size):
        model = satmax.Model()
        x = model.variables("x", size)
        running = connective.accumulate(x)[::order]
        if use == "objective":
            model.minimize(running @ (np.arange(size) % 3 - 1))
        else:
            (model.add_soft if use == "soft" else model.add_hard)(running if use != "implied" else x.implies(running))
        return model, x

    assert literals_in(stated(1000)[0]) < 12 * literals_in(stated(100)[0]) + 2000
    model, x = stated(40)
    for first in 0, 5, 25, 39:
        values = (np.arange(40) >= first) == (connective is np.logical_or)
        expected = connective.accumulate(values)[::order]
        result = satmax.solve(model, assumptions=x == values)
        costs = {"objective": expected @ (np.arange(40) % 3 - 1), "soft": np.count_nonzero(~expected)}
        holds = {"hard": expected.all(), "implied": (values <= expected).all()}.get(use, True)
        assert result.cost == (costs.get(use, 0) if holds else None)


@pytest.mark.parametrize("clone", [lambda item: pickle.loads(pickle.dumps(item)), copy.deepcopy])
def test_deep_expressions_pickle_with_their_sharing(clone):
    model, rng = satmax.Model(), random.Random(0)
    x = model.variables("x", 3000)
    chain = functools.reduce(lambda one, other: rng.choice([operator.or_, operator.xor])(one, other), x)
    peak = functools.reduce(lambda one, other: satmax.maximum([one, other * (1 / 3)]), x[:600])
    *_, total = itertools.accumulate(x, lambda one, other: 1 * one + other)
    model.add_hard(x == (np.arange(3000) == 2999))
    model.add_soft(~x.any(), label=x.any())
    chain, peak, total, twin = clone((chain, peak, total, model))
    result = clone(satmax.solve(twin))
    assert (result.cost, result[chain], result[peak], result[total]) == (1, True, 0, 1)
    assert chain._operands[1] is twin.variable(("x", 2999))
