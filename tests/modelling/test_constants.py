"""No constraint turns into a plain True or False, and NumPy's keywords work or raise."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import satmax
from satmax import InputError

NUMBERS, BITS = np.array([[-3, -2, -1], [4, 0, 2]]), np.array([[False, True, False], [False, False, False]])
MASK = np.array([True, True, False])


@pytest.fixture(scope="module")
def solved():
    model = satmax.Model()
    x, b = model.integers("x", (2, 3), -5, 5), model.variables("b", (2, 3))
    model.add_hard((x == NUMBERS) & (b == BITS))
    return x, b, satmax.solve(model)


def into(function, array, *others, **options):
    target = array.copy()
    assert np.shares_memory(function(array, *others, out=target, **options), target)
    return target


def mixed(array, constant):
    array = array.copy()
    array[0, 0] = array[1, 1] = constant
    return array


def added_at(array):
    np.add.at(target := array.copy(), ([0, 0, 1], [2, 2, 0]), array[0])
    return target


@pytest.mark.parametrize(
    "build",
    [
        lambda x, b: x[0].max(initial=0),
        lambda x, b: x.min(axis=1, initial=-2),
        lambda x, b: x.max(axis=1, where=MASK, initial=-9, keepdims=True),
        lambda x, b: np.max(x, axis=0, out=x[0].copy()),
        lambda x, b: into(np.maximum, x, 0),
        lambda x, b: into(np.minimum, x, 0, where=MASK),
        lambda x, b: into(np.add, x, 1, where=MASK),
        lambda x, b: into(np.logical_not, b, where=MASK),
        lambda x, b: np.maximum.accumulate(x, axis=1),
        lambda x, b: np.minimum.outer(x[0], x[1]),
        lambda x, b: x.sum(axis=1, where=MASK, initial=7),
        lambda x, b: b.any(axis=1, where=~MASK),
        lambda x, b: b.all(axis=0, where=BITS),
        lambda x, b: np.logical_or.reduce(b[1], initial=True),
        lambda x, b: np.logical_and(b, np.array([2, 2, 0])),
        lambda x, b: (~mixed(b, True)).sum(),
        lambda x, b: (~mixed(b, 1)).sum(),
        lambda x, b: mixed(b, np.True_).diagonal().sum(),
        lambda x, b: (~(mixed(x, 4) == 4)).sum(),
        lambda x, b: added_at(x),
    ],
)
def test_arrays_of_variables_give_what_arrays_of_numbers_do(solved, build):
    x, b, result = solved
    assert np.array_equal(result[np.asarray(build(x, b))], build(NUMBERS, BITS))


@pytest.mark.parametrize(
    "build",
    [
        lambda x, b: ~mixed(b, 2),
        lambda x, b: x.max(where=b, initial=0),
        lambda x, b: x.sum(where=b, initial=0),
        lambda x, b: np.maximum(x, 0, out=np.zeros((2, 3))),
        lambda x, b: np.where(b, x, 0),
        lambda x, b: np.asarray(x) == 1,
    ],
)
def test_what_needs_values_raises(solved, build):
    with pytest.raises(TypeError):
        build(*solved[:2])


@pytest.mark.parametrize(
    "build",
    [
        lambda series: series == 1,
        lambda series: series != 1,
        lambda series: series <= 1,
        lambda series: series == series[::-1].reset_index(drop=True),
        lambda series: series.eq(1),
        lambda series: series[0] == series,
        lambda series: series.to_frame() == 1,
        lambda series: series.groupby([0, 0, 1]).sum() == 1,
        lambda series: series.between(0, 1),
        lambda series: series | series,
        lambda series: series.any(),
    ],
)
def test_pandas_gives_no_bare_bools(solved, build):
    with pytest.raises((InputError, TypeError), match=r"one by one|no truth value"):
        build(pd.Series(solved[1][0]))


@pytest.mark.parametrize("other", ["3", None, [1, 2], (1,), range(2)])
def test_a_comparison_with_what_is_no_number_is_no_constraint(other):
    model = satmax.Model()
    n = model.integer("n", 0, 5)
    assert n not in [other] and n != other
    for constraint in n == other, n != other:
        with pytest.raises(InputError, match="which is no number"):
            model.add_hard(constraint)


@pytest.mark.parametrize(
    "build",
    [
        lambda x, b: np.add(x, 1, where=MASK),
        lambda x, b: np.add(x, 1, where=False, out=None),
        lambda x, b: np.equal(x, 1, where=MASK),
        lambda x, b: np.maximum(x, 0, where=MASK),
        lambda x, b: np.logical_not(b, where=MASK),
        lambda x, b: np.logical_or(b, b, where=MASK),
        lambda x, b: np.multiply.outer(x[0], x[1], where=[True, False, True]),
    ],
)
def test_where_needs_out(solved, build):
    with pytest.raises(InputError, match="where= without out="):
        build(*solved[:2])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda x: x.sum() <= float("inf"), "must be finite, not inf; where there is no limit"),
        (lambda x: x >= -np.inf, "must be finite, not -inf"),
        (lambda x: x[0, 0] == np.float32("nan"), "must be finite, not nan$"),
        (lambda x: x[0, 0] * float("inf"), "must be finite"),
        (lambda x: x[0, 0] / float("inf"), "must be finite"),
        (lambda x: satmax.maximum([x[0, 0], float("-inf")]), "must be finite"),
        (lambda x: x[0, 0] + Decimal("1e999999"), "the number 1.000e.999999 is outside"),
        (lambda x: x[0, 0] <= "3", "not str"),
    ],
)
def test_a_bad_number_in_an_expression_is_not_called_a_weight(solved, build, message):
    with pytest.raises(InputError, match=message) as refusal:
        build(solved[0])
    assert "weight" not in str(refusal.value)
