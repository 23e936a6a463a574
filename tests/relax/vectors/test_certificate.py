import math

import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.kernels._cholesky import Cholesky
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.certificate import Certifier, Form
from satmax.search.task import Task
from support.engines import board_of, finish


def paused_task():
    cnf = Cnf.from_lists(0, [])
    return Task("test", board_of(cnf), turn=Budget(0))


def random_matrix(size, degree, hub=False):
    """Entries with repeats, in both triangles, and the dense matrix that they add up to."""
    random = np.random.default_rng(size)
    tails = random.integers(size, size=size * degree // 2).astype(np.int32)
    if hub:
        tails[::2] = 0
    heads = ((tails + random.integers(1, size, size=len(tails))) % size).astype(np.int32)
    values, diagonal = random.standard_normal(len(tails)), random.random(size)
    matrix = np.zeros((size, size))
    np.add.at(matrix, (tails, heads), values)
    return tails, heads, values, diagonal, matrix + matrix.T + np.diag(diagonal)


@pytest.mark.parametrize(
    "size, degree, hub", [(2, 1, 0), (8, 9, 0), (77, 20, 0), (450, 1, 0), (501, 4, 1), (603, 8, 0)]
)
def test_the_factorisation_ends_exactly_when_the_matrix_is_definite(size, degree, hub):
    tails, heads, values, diagonal, matrix = random_matrix(size, degree, hub)
    least = np.linalg.eigvalsh(matrix)[0]
    factor = Cholesky(size, tails, heads, values)
    while not factor.order(10**7, Budget(0)):
        pass
    assert size < 400 or factor.dense_rows < 0.7 * size
    for margin in (-1e-8, 1e-8, -1.0, 1e-8):
        factor.start(diagonal - least + margin)
        while (positive := factor.advance(Budget(0))) is None:
            pass
        assert positive == (margin > 0)


@pytest.mark.parametrize("size", [2, 5, 12])
def test_any_diagonal_gives_a_bound_that_holds(size):
    tails, heads, values, diagonal, _ = random_matrix(size, 6)
    signs = 1 - 2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1)
    least = 3 + (signs[:, tails] * signs[:, heads] * values).sum(axis=1).min()
    certifier = Certifier(Form(tails, heads, values, diagonal - 0.5, 3.0, 3 + np.abs(values).sum()), paused_task())
    assert -math.inf < finish(certifier.best_bound(np.random.default_rng(0))) <= least
    assert finish(certifier.prove(certifier.form.estimate - least - 1e-6)) == -math.inf


def test_a_singular_matrix_proves_no_more_than_is_true():
    # (x + y)^2 / 2 - 1 is -1 at best, and its matrix is singular: rounding must not push the bound above that.
    for weight in np.random.default_rng(0).random(200) * 2.0**60:
        form = Form(np.int32([0]), np.int32([1]), np.array([weight]), np.full(2, weight), 0.0, weight)
        assert finish(Certifier(form, paused_task()).prove(0.0)) < -weight
