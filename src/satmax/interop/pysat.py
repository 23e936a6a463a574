"""A class that stands in for PySAT's RC2."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from satmax.api.inputs import Plain
from satmax.api.re_solving.memory import Memory, Stop
from satmax.api.watching import Watcher
from satmax.base.errors import InputError
from satmax.portfolio.settings import Settings
from satmax.problem.clauses import HARD, NAE
from satmax.problem.formula import Formula, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.pysat_formulas import PysatFormula, at_most, from_pysat
from satmax.problem.result import Result, Status
from satmax.problem.rows import Rows
from satmax.problem.store import Store
from satmax.problem.weights import Number, WeightLike

__all__ = ["RC2", "RC2Stratified"]


class _VariableMap(NamedTuple):
    e2i: dict[int, int]
    i2e: dict[int, int]


class RC2:
    """Stands in for `pysat.examples.rc2.RC2`, and adds a time limit.

    Examples:
        >>> from pysat.formula import WCNF
        >>> with RC2(WCNF(), time_limit=10) as rc2:
        ...     rc2.add_clause([-1, -2])
        ...     rc2.add_clause([1], weight=2)
        ...     rc2.add_clause([2], weight=3)
        ...     print(rc2.compute(), rc2.cost)
        [-1, 2] 2

    Args:
        formula: PySAT's `WCNF`, `WCNFPlus` or `CNF`, or a `Formula`. It is copied.
        *tuning: Ignored.
        time_limit: Seconds for each `compute`, which then returns the best model found, proved or not.
        threads: As in `solve`.
        seed: As in `solve`.
        work_limit: As in `solve`, for each `compute`.
        gap: As in `solve`.
        target: As in `solve`.
        on_solution: Called with each better model and its cost.
        **named_tuning: RC2's own options, such as `solver`, `adapt` and `minz`, are accepted and ignored.
    """

    _TUNING = frozenset(["solver", "adapt", "blo", "exhaust", "incr", "minz", "nohard", "process", "trim", "verbose"])

    def __init__(
        self,
        formula: "PysatFormula | Formula",
        *tuning: object,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        work_limit: float | None = None,
        gap: float | None = None,
        target: WeightLike | None = None,
        on_solution: Callable[[list[int], Any], object] | None = None,
        **named_tuning: object,
    ) -> None:
        if unknown := named_tuning.keys() - self._TUNING:
            raise TypeError(f"RC2 has no option {min(unknown)!r}")
        if not isinstance(formula, Formula) and not hasattr(formula, "nv"):
            raise InputError(f"expected PySAT's WCNF or CNF, or a Formula, not {type(formula).__name__}")
        self.cost: Number | float = 0
        """The cost of the last model: a float if a weight is one."""
        self.model: list[int] | None = None
        """What the last `compute` returned."""
        self.result: Result | None = None
        """The last `compute` in full: its status, bound and history."""
        self._settings = Settings(time_limit, threads=threads, seed=seed, work_limit=work_limit, gap=gap, target=target)
        own = formula.copy() if isinstance(formula, Formula) else from_pysat(formula)
        self._memory: Memory | None = Memory(own)
        self._gives_floats = any(map(_is_float, getattr(formula, "wght", ())))
        # The first variables keep their numbers. Later ones take the next that is free, since helpers come between.
        self._unmoved = own.variables
        self._numbers: dict[int, int] = {}
        self._falsifiers: dict[int, int] = {}  # By soft clause: a literal that makes it fail.
        self._stop, self._seconds = Stop(), 0.0
        show = None if on_solution is None else lambda result: on_solution(*self._outer(result))
        watcher = Watcher(Plain(own), self._settings, None, show)
        self._watcher = watcher if watcher.judge or watcher.on_progress or show else None
        self._places = np.zeros(0, np.int64)  # Of the user's variables in an assignment.

    @cached_property
    def vmap(self) -> _VariableMap:
        """`e2i` maps each variable seen so far to its inner number, and `i2e` back. PySAT's `Hitman` reads them."""
        inner = {variable: variable for variable in range(1, self._unmoved + 1)} | self._numbers
        return _VariableMap(inner, {number: variable for variable, number in inner.items()})

    def add_clause(self, clause: Iterable[Any], weight: WeightLike | None = None) -> None:
        """Adds a soft clause or, with no finite weight, a hard one. `(literals, k)` allows at most k of them."""
        formula, parts = self._alive().formula, list(clause)
        if len(parts) in (2, 3) and isinstance(parts[0], Iterable):
            if weight not in (None, math.inf):
                raise InputError("a cardinality constraint must be hard here; a satmax.Model takes soft ones")
            literals = store_of(formula).stored_literals(np.array(self._inner(parts[0]), np.int32))
            store_of(formula).add_rows(Rows.from_lists([at_most(literals.tolist(), *parts[1:])]))
        elif weight is not None and weight != math.inf:
            formula.add_soft(self._inner(parts), weight)
            self._gives_floats |= _is_float(weight)
        else:
            formula.add_hard(self._inner(parts))

    def compute(
        self, expect_interrupt: bool = False, *, assumptions: Iterable[int] = (), initial: Iterable[int] | None = None
    ) -> list[int] | None:
        """An optimal model, or the best one when the time limit ends.

        None if the hard clauses cannot hold, if no model was found in time, or after `interrupt`. `result` tells which.

        Args:
            expect_interrupt: Ignored: `interrupt` always works.
            assumptions: Literals that must be true, in this call only.
            initial: Literals to start from, such as an earlier model.
        """
        started, stop = time.monotonic(), self._stop
        assumed, start = self._inner(assumptions), None if initial is None else self._inner(initial)
        self.result = result = self._alive().solve(self._settings, stop, assumed, start, self._watcher)
        self._seconds += time.monotonic() - started
        self.model = None
        if stop.by_keyboard:
            stop.by_keyboard = False
            raise KeyboardInterrupt
        if result.assignment is not None and (result.status is Status.OPTIMAL or not stop.flag[0]):
            self.model, self.cost = self._outer(result)
        return self.model

    def enumerate(self, block: int = 0, expect_interrupt: bool = False) -> Iterator[list[int]]:
        """Models from best to worst, each of which is then forbidden for good.

        Args:
            block: What is forbidden: with 0 the model, with 1 satisfying all the soft clauses that it does, and with
                -1 failing all those that it fails. Clauses of weight 0 count for neither.
            expect_interrupt: Ignored: `interrupt` always works.
        """
        if block not in (-1, 0, 1):
            raise InputError(f"block must be 0, 1 or -1, not {block!r}")
        while (model := self.compute()) is not None and self.result is not None:
            failed = set(self.result.violated or ()) if block else set()
            if block == 0:
                assert self.result.assignment is not None
                if len(self._places) != len(model):
                    self._places = np.array([*range(1, self._unmoved + 1), *self._numbers.values()], np.int64) - 1
                self._alive().exclude(self.result.assignment, self._places)
            elif block == 1:
                held = [self._falsifier(index, clause) for index, clause in self._soft() if index not in failed]
                self._store().add_hard(held, False)
            else:
                missed = [at for index, clause in self._soft() if index in failed for at in clause]
                self._store().add_hard(missed, False)
            yield model

    def interrupt(self) -> None:
        """Stops `compute`, from any thread, now and until `clear_interrupt`."""
        self._stop.request()

    def clear_interrupt(self) -> None:
        """Lets `compute` run again. It keeps what it had found."""
        self._stop.flag[0] = 0

    def oracle_time(self) -> float:
        """The seconds spent in `compute` so far."""
        return self._seconds

    def delete(self) -> None:
        """Frees the solver. `cost`, `model` and `result` stay."""
        self._memory = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def _alive(self) -> Memory:
        if self._memory is None:
            raise RuntimeError("this RC2 was deleted")
        return self._memory

    def _outer(self, result: Result) -> tuple[list[int], Any]:
        """The model and its cost, as PySAT would give them."""
        assert result.model is not None and result.cost is not None
        later = (outer if result.model[inner - 1] > 0 else -outer for outer, inner in sorted(self._numbers.items()))
        # A Decimal becomes an infinite float where an int would raise.
        cost = Decimal(result.cost) if self._gives_floats and isinstance(result.cost, int) else result.cost
        return [*result.model[: self._unmoved], *later], float(cost) if self._gives_floats else cost

    def _inner(self, clause: Iterable[int]) -> list[int]:
        literals = checked_literals(clause)
        for place, literal in enumerate(literals):
            if abs(literal) > self._unmoved:
                if abs(literal) not in self._numbers:
                    self._numbers[abs(literal)] = number = self._new_variable()
                    if "vmap" in vars(self):
                        self.vmap.e2i[abs(literal)], self.vmap.i2e[number] = number, abs(literal)
                literals[place] = self._numbers[abs(literal)] * (1 if literal > 0 else -1)
        return literals

    def _new_variable(self) -> int:
        self._store().declare(self._store().variables + 1)
        return self._alive().formula.variables

    def _store(self) -> Store:
        return store_of(self._alive().formula)

    def _soft(self) -> list[tuple[int, list[int]]]:
        literals, starts, weights, flags = self._store().clauses
        if (flags & NAE).any():
            raise InputError("block=1 and block=-1 take no not-all-equal clauses")
        soft = (flags & HARD == 0).nonzero()[0]
        return [(index, literals[starts[at] : starts[at + 1]].tolist()) for index, at in enumerate(soft) if weights[at]]

    def _falsifier(self, index: int, clause: list[int]) -> int:
        if index not in self._falsifiers:
            self._falsifiers[index] = helper = self._new_variable() + len(self._store().hidden)
            for literal in clause:
                self._store().add_hard([-helper, -literal], False)
        return self._falsifiers[index]


def _is_float(weight: object) -> bool:
    return isinstance(weight, float | np.floating) and math.isfinite(weight)


RC2Stratified = RC2
