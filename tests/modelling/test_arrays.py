"""Arrays of variables do what NumPy does with their values."""

import numpy as np
import pytest

import satmax
from satmax import InputError, Model

RANDOM = np.random.default_rng(0)
FLAGS, COUNTS = RANDOM.random((3, 4)) < 0.5, RANDOM.integers(-5, 6, (3, 4))
WEIGHTS, SQUARE = np.array([1, -2, 3, 4]), RANDOM.integers(-9, 10, (4, 4))


@pytest.mark.parametrize(
    "build",
    [
        lambda x, n: n @ WEIGHTS,
        lambda x, n: WEIGHTS @ n.T,
        lambda x, n: [1, 2, 3] @ n,
        lambda x, n: np.dot(WEIGHTS, n[0]),
        lambda x, n: n[0] @ SQUARE @ n[1],
        lambda x, n: (1 * x[0]) @ SQUARE @ x[0],
        lambda x, n: x.sum(axis=0),
        lambda x, n: np.sum(n * x),
        lambda x, n: (n * 0.5).sum(axis=1, keepdims=True),
        lambda x, n: n.mean(axis=1),
        lambda x, n: np.cumsum(n, axis=1),
        lambda x, n: np.diff(n),
        lambda x, n: abs(n - 2) ** 2,
        lambda x, n: n.max(axis=0),
        lambda x, n: n.min(),
        lambda x, n: np.maximum(n, 0),
        lambda x, n: np.minimum(WEIGHTS, n),
        lambda x, n: n <= WEIGHTS,
        lambda x, n: WEIGHTS > n,  # noqa: SIM300
        lambda x, n: n == n[::-1],
        lambda x, n: n != 0,
        lambda x, n: n[0, 0] >= WEIGHTS,
        lambda x, n: WEIGHTS * n[0, 0] - n[1, 1],
        lambda x, n: WEIGHTS - n[0, 0] == n[1],
        lambda x, n: ~x & (n > 0) | x[0, 0],
        lambda x, n: x[0, 0] ^ x,
        lambda x, n: x == FLAGS[::-1],
        lambda x, n: x.any(axis=0),
        lambda x, n: x.all(),
        lambda x, n: np.logical_or(x, n < 0),
        lambda x, n: np.concatenate([n, n]) < 1,
        lambda x, n: np.stack([n, -n]).max(axis=(0, 2)),
        lambda x, n: n[:0].sum(axis=0),
    ],
)
def test_an_operation_has_the_value_that_numpy_gives(build):
    model = Model()
    x, n = model.variables("x", (3, 4)), model.integers("n", (3, 4), -5, [5, 6, 7, 8])
    built, expected = build(x, n), build(FLAGS, COUNTS)
    model.add_hard(x == FLAGS)
    model.add_hard(n == COUNTS)
    model.add_hard(built == expected)
    result = satmax.solve(model, threads=1)
    assert np.shape(result[built]) == np.shape(expected) and np.all(result[built] == expected)
    assert (result[x].dtype, result[n].dtype) == (np.bool_, np.int64)
    assert (result["n"] == COUNTS).all() and result["n", 1, 2] == COUNTS[1, 2]


def test_items_have_labels_weights_and_starting_values():
    model = Model()
    x = model.variables("x", 3)
    model.add_hard(x[:2].implies(x[2]))
    model.add_hard(x.sum() <= 2)
    model.add_soft(x, [3, 1, 2], label="wanted")
    assert satmax.solve(model).violated == [("wanted", 1)]
    assert satmax.solve(model, 0, method="local-search", initial={"x": [1, 0, 1]}).cost == 1


def test_a_short_float_keeps_its_digits():
    model = Model()
    x = model.variables("x", 3)
    model.add_hard(np.float32([0.1, 0.2, 0.4]) @ x == 0.3)
    assert satmax.solve(model)[x].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda model, x: model.variables("x", 4), "has the shape"),
        (lambda model, x: model.variables("y", 2.5), "a shape is"),
        (lambda model, x: model.variables("y", (10**6, 10**6)), "limit"),
        (lambda model, x: model.integers("y", 3, 0, [1, 2]), "fits the shape"),
        (lambda model, x: model.add_hard(x + 1), "until it is compared"),
        (lambda model, x: model.add_soft(x, [1, 2]), "fits the shape"),
        (lambda model, x: model.minimize(x), "add it up"),
        (lambda model, x: satmax.solve(model, initial={"x": [True]}), "shape"),
    ],
)
def test_refuses_and_stays_usable(misuse, message):
    model = Model()
    with pytest.raises(InputError, match=message):
        misuse(model, model.variables("x", 3))
    assert satmax.solve(model).names == [("x", 0), ("x", 1), ("x", 2)]
