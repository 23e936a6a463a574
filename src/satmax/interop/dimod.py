"""A dimod sampler for QUBO, Ising and constrained quadratic models."""

import math
import time
from fractions import Fraction
from typing import Any

import numpy as np

from satmax.api.solve import solve
from satmax.base.arrays import Floats, float_below
from satmax.base.errors import InputError
from satmax.formats.edges import Edges
from satmax.formats.quadratic_terms import quadratic_document
from satmax.portfolio.settings import Settings

try:
    import dimod
except ImportError as error:
    raise ImportError("the sampler needs dimod: pip install 'satmax[dimod]'") from error

from satmax.interop.constrained_models import Program, Search

__all__ = ["Sampler"]

_OPTIONS = ("time_limit", "method", "threads", "seed", "memory_limit", "initial_state")
# Such a float has at most 15 decimal digits, so it is the decimal that prints it.
_EXACT_BELOW, _EXACT_MULTIPLE = 10.0**9, 2.0**-6


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """Finds a ground state of a binary quadratic model, and proves a bound on its energy.

    Examples:
        >>> samples = Sampler().sample_ising({"a": 0.5}, {("a", "b"): -1})
        >>> float(samples.first.energy), samples.info["lower_bound"], samples.info["status"]
        (-1.5, -1.5, 'optimal')
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in _OPTIONS}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, time_limit: float | None = None, *, initial_state: Any = None, **options: Any) -> Any:
        """A `SampleSet` with the best state found.

        Its `info` has `lower_bound`, below which no state's energy lies; `status`; `seconds`; and `rounding_error`,
        for which the bound allows. An `optimal` state is within twice that error of the ground state.

        Args:
            bqm: The model.
            time_limit: Seconds. Without it, the solve runs until it has a proof.
            initial_state: A dict from each variable to its value.
            **options: `method`, `threads`, `seed` and `memory_limit`, as in `solve`.
        """
        options = self.remove_unknown_kwargs(**options)
        labels, spin = list(bqm.variables), bqm.vartype is dimod.SPIN
        linear, (rows, columns, quadratic), offset = bqm.to_numpy_vectors(labels)
        biases = np.concatenate([linear, quadratic]).astype(np.float64)
        if not np.isfinite(biases).all() or not math.isfinite(offset):
            raise InputError("every bias must be finite")
        places, is_term = np.arange(len(labels)), biases != 0
        ends = np.column_stack([np.concatenate([places, rows]), np.concatenate([places, columns])]) + 1
        formula = quadratic_document(Edges.of(ends[is_term], biases[is_term]), len(labels), spins=spin).formula
        initial = None if initial_state is None else np.array([initial_state[label] > 0 for label in labels], np.bool_)
        result = solve(formula, time_limit, initial=initial, **options)
        assert result.lower_bound is not None  # There are no hard clauses.
        decimal_error = _decimal_error(biases)
        values = np.zeros(len(labels), np.int8) if result.assignment is None else result.assignment.astype(np.int8)
        samples = dimod.SampleSet.from_samples_bqm(((2 * values - 1 if spin else values)[None, :], labels), bqm)
        bound = float_below(Fraction(float(offset)) + Fraction(result.lower_bound) - decimal_error)
        samples.info.update(
            # dimod adds an energy up in floating point, which may put it a hair below the exact one.
            lower_bound=min(bound, float(samples.record.energy[0])),
            status="optimal" if result.status == "optimal" else "feasible",
            rounding_error=abs(float_below(-decimal_error - Fraction(result.rounding_error))),
            seconds=result.seconds,
        )
        return samples

    def sample_cqm(
        self, cqm: Any, time_limit: float | None = None, *, initial_state: Any = None, **options: Any
    ) -> Any:
        """A `SampleSet` with the best feasible state found, or with none if the status is `infeasible` or `unknown`.

        It has dimod's `is_feasible` and `is_satisfied`, and the `info` of `sample`. The energy includes the penalties
        of soft constraints. `lower_bound` is infinite if no state is feasible.

        Every number counts as the shortest decimal that prints it. A hard constraint holds exactly or, if it has
        numbers of more than nine decimals, to within `1e-9 * (1 + abs(rhs))`.

        Integers may keep dimod's default bounds. They are then narrowed by the constraints, and by the energy of
        states near zero. If the objective still spans too much for exact weights, the best of those states is
        returned as `feasible`, with a weak bound: give the integers bounds to get a proof.

        Examples:
            >>> x, y = dimod.Integer("x"), dimod.Integer("y")
            >>> cqm = dimod.ConstrainedQuadraticModel()
            >>> cqm.set_objective(3 * x + 2 * y)
            >>> _ = cqm.add_constraint(x * y >= 20)
            >>> samples = Sampler().sample_cqm(cqm)
            >>> float(samples.first.energy), samples.info["status"]
            (22.0, 'optimal')

        Args:
            cqm: A `ConstrainedQuadraticModel` over binary, spin and integer variables.
            time_limit: As in `sample`.
            initial_state: As in `sample`. It is ignored if it is not feasible.
            **options: As in `sample`.

        Raises:
            InputError: A variable is real, or a bias or an energy is not finite.
        """
        started, options = time.monotonic(), self.remove_unknown_kwargs(**options)
        Settings(time_limit, **options)
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise InputError(f"expected a ConstrainedQuadraticModel, not {type(cqm).__name__}")
        labels = list(cqm.variables)
        search = Search(Program(cqm), started + (math.inf if time_limit is None else time_limit), options)
        if initial_state is not None:
            if missing := [label for label in labels if label not in initial_state]:
                raise InputError(f"initial_state has no value for {missing[0]!r:.60}")
            search.offer([int(initial_state[label]) for label in labels])
        status, bound, rounding_error = search.run()
        found = [] if search.best is None else (np.array([search.best], np.int64), labels)
        samples = dimod.SampleSet.from_samples_cqm(found, cqm)
        samples.info.update(
            constraint_labels=list(cqm.constraints),
            lower_bound=min([math.inf if bound is None else float_below(bound), *samples.record.energy.tolist()]),
            status=status.value,
            rounding_error=abs(float_below(-rounding_error)),
            seconds=time.monotonic() - started,
        )
        return samples


def _decimal_error(biases: Floats) -> Fraction:
    """A bound on the sum of the distances from the floats to their shortest decimals."""
    sizes = np.abs(biases)
    is_exact = (sizes < _EXACT_BELOW) & (sizes % _EXACT_MULTIPLE == 0) | (sizes <= 2.0**53) & (sizes % 1 == 0)
    spacings, counts = np.unique(np.spacing(sizes[~is_exact] / 2), return_counts=True)
    return sum(
        (Fraction(spacing) * count for spacing, count in zip(spacings.tolist(), counts.tolist(), strict=True)),
        Fraction(0),
    )
