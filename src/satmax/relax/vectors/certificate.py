"""Proves lower bounds on a quadratic form over the points whose entries are all +1 or -1.

If the matrix M + Diag(d) is positive semidefinite, then x'Mx is at least -sum(d) at every such point. Any d may be
tried, so nothing here trusts the solver that proposed it. The proof is a Cholesky factorisation that runs to its end:
the computed factor is then exact for a matrix whose entry (i, j) differs by at most about (n + 1) u sqrt(a_ii a_jj),
where u is the unit roundoff (Demmel 1989; Rump 2006).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Floats, Mask
from satmax.base.parameters import VECTORS
from satmax.base.work import spend
from satmax.kernels._cholesky import Cholesky
from satmax.search.task import Task

_ROUNDOFF = 2.0**-51  # Four times u, which also covers the rounding of the allowance itself.
_UNDERFLOW = 1e-100
_OPERATIONS_PER_UNIT = 8e9


class Form(NamedTuple):
    """`constant + sum(values * x[tails] * x[heads])`, and a diagonal that makes its matrix nearly semidefinite."""

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    values: Floats
    diagonal: Floats
    constant: float
    magnitude: float  # The sum of the sizes of all the numbers that went into `constant` and `values`.

    @property
    def estimate(self) -> float:
        """The bound that would follow if the diagonal were enough as it is."""
        return self.constant - float(self.diagonal.sum()) / 2

    def value_at(self, sides: Mask) -> tuple[float, float]:
        """Numbers below and above its value at this point, apart by the rounding that went into it."""
        value = math.fsum([self.constant, *np.where(sides[self.tails] == sides[self.heads], self.values, -self.values)])
        error = _ROUNDOFF * (len(self.values) + len(sides) + 8) * self.magnitude
        return value - error, value + error


class Certifier:
    """Proves `form.estimate - loss`, by spreading twice the loss over the diagonal."""

    def __init__(self, form: Form, task: Task) -> None:
        self.form, self._task = form, task
        self._factor = Cholesky(len(form.diagonal), form.tails, form.heads, form.values)
        sizes = np.abs(form.diagonal) + _UNDERFLOW
        self._shares = sizes / sizes.sum() + 1 / len(sizes)

    def work(self) -> Generator[None, None, float]:
        """Roughly what one proof takes. Infinite if the factor would not fit in memory."""
        while not self._factor.order(VECTORS.most_sparse_entries, self._task.turn):
            yield
        return (
            self._factor.work / _OPERATIONS_PER_UNIT if self._factor.dense_rows <= VECTORS.largest_block else math.inf
        )

    def prove(self, loss: float) -> Generator[None, None, float]:
        """A bound just under `form.estimate - loss`, or minus infinity if that loss is too small."""
        if math.isinf((yield from self.work())):
            return -math.inf
        form = self.form
        diagonal = form.diagonal + loss * self._shares
        self._factor.start(diagonal)
        while (positive := self._factor.advance(self._task.turn)) is None:
            yield
        size, trace = len(diagonal), float(diagonal.sum())
        allowance = _ROUNDOFF * ((size + 2) ** 2 * trace + (len(form.values) + size + 8) * form.magnitude) + _UNDERFLOW
        bound = form.constant - trace / 2 - allowance
        return bound if positive and math.isfinite(bound) else -math.inf

    def best_bound(self, random: np.random.Generator) -> Generator[None, None, float]:
        """A bound with about the least loss that can be proved. Minus infinity if there is no room for the factor."""
        work = yield from self.work()
        # The longer a failure takes, the more cautious the first try.
        loss = (
            VECTORS.least_loss * (1 + VECTORS.caution_per_unit * work) * (float(np.abs(self.form.diagonal).sum()) + 1)
        )
        cheap = work < VECTORS.cheap_work
        if not cheap and math.isfinite(work):
            loss += VECTORS.lanczos_margin * (yield from self._likely_loss(random))
        # A diagonal that dominates its rows always succeeds, so this ends.
        while loss < math.inf:
            if (bound := (yield from self.prove(loss))) > -math.inf:
                return bound
            loss *= 2 if cheap else 3
        return -math.inf

    def _likely_loss(self, random: np.random.Generator) -> Generator[None, None, float]:
        """A guess at the least loss that can be proved, by the method of Lanczos. It errs on the low side."""
        form, size = self.form, len(self._shares)
        scale = self._shares**-0.5
        tails, heads = form.tails.astype(np.intp), form.heads.astype(np.intp)
        values, diagonal = form.values * scale[tails] * scale[heads], form.diagonal / self._shares
        vector, previous = random.standard_normal(size), np.zeros(size)
        vector /= math.sqrt((vector * vector).sum())
        middle, beside = [], [0.0]
        for _ in range(min(VECTORS.lanczos_steps, size)):
            spend(25_000 + 6 * len(values) + 10 * size)
            image = diagonal * vector - beside[-1] * previous
            image += np.bincount(tails, values * vector[heads], size) + np.bincount(heads, values * vector[tails], size)
            middle.append((image * vector).sum())
            image -= middle[-1] * vector
            beside.append(math.sqrt((image * image).sum()))
            if beside[-1] <= 1e-9 * abs(middle[-1]) + _UNDERFLOW:
                break
            vector, previous = image / beside[-1], vector
            if self._task.turn.expired():
                yield
        return max(0.0, -float(np.linalg.eigvalsh(np.diag(middle) + np.diag(beside[1:-1], -1))[0]))
