"""The `Solver` class."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, TypedDict, TypeVar, Unpack, cast, overload

import numpy as np

from satmax.api.inputs import problem_of
from satmax.api.re_solving.memory import Memory, Stop
from satmax.api.watching import Watcher
from satmax.base.arrays import Indices
from satmax.base.errors import InputError
from satmax.base.work import counting_on
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula
from satmax.problem.result import Progress, Result, Status, amended
from satmax.problem.weights import Number, WeightLike, as_number

if TYPE_CHECKING:
    from satmax.api.explain import Explanation
    from satmax.modelling.model import Model
    from satmax.modelling.model_result import ModelResult
    from satmax.problem.pysat_formulas import PysatFormula

Answer = TypeVar("Answer", bound=Result)

_UNFINISHED = "the {} limit ended the enumeration, so there may be more solutions"


class _Keywords(TypedDict, total=False):
    threads: int | None
    seed: int
    memory_limit: int | None


class Solver(Generic[Answer]):
    """Solves a problem again and again as it grows, keeping its SAT oracle, cores, bound and good assignments.

    One thread at a time may use it. Any thread may call `interrupt`.

    Examples:
        >>> solver = Solver()
        >>> solver.add_soft([1], 2)
        0
        >>> solver.add_soft([2], 3)
        1
        >>> solver.add_hard([-1, -2])
        >>> solver.solve().cost, solver.solve(assumptions=[1]).cost
        (2, 3)
        >>> [result.model for result in solver.solutions()]
        [[-1, 2], [1, -2], [-1, -2]]

    Args:
        problem: Anything that `solve` takes. It is copied, so add to the solver from then on.
        threads: As in `solve`.
        seed: As in `solve`.
        memory_limit: As in `solve`.
    """

    @overload
    def __init__(self: "Solver[ModelResult]", problem: "Model", **keywords: Unpack[_Keywords]) -> None: ...
    @overload
    def __init__(
        self: "Solver[Result]", problem: "Formula | PysatFormula | None" = None, **keywords: Unpack[_Keywords]
    ) -> None: ...
    def __init__(
        self,
        problem: "Formula | Model | PysatFormula | None" = None,
        *,
        threads: int | None = None,
        seed: int = 0,
        memory_limit: int | None = None,
    ) -> None:
        self._settings = Settings(threads=threads, seed=seed, memory_limit=memory_limit)
        problem = Formula() if problem is None else problem
        self._problem = problem_of(problem.copy() if isinstance(problem, Formula) else problem)
        self._memory = Memory(self._problem.formula())
        self._stops: set[Stop] = set()
        self._busy = threading.Lock()

    def add_hard(self, constraint: Any, **options: Any) -> None:
        """As `Formula.add_hard`, or for a model `Model.add_hard`."""
        with self._alone():
            self._problem.stated.add_hard(constraint, **options)

    def add_soft(self, constraint: Any, weight: WeightLike = 1, **options: Any) -> int | None:
        """As `Formula.add_soft`, or for a model `Model.add_soft`."""
        with self._alone():
            index: int | None = self._problem.stated.add_soft(constraint, weight, **options)
            return index

    def minimize(self, expression: Any, priority: int = 0) -> None:
        """As `Model.minimize`, for a solver of a model."""
        with self._alone():
            self._model().minimize(expression, priority)

    def maximize(self, expression: Any, priority: int = 0) -> None:
        """As `Model.maximize`, for a solver of a model."""
        with self._alone():
            self._model().maximize(expression, priority)

    def solve(
        self,
        time_limit: float | None = None,
        *,
        initial: Any = None,
        assumptions: Iterable[Any] = (),
        on_progress: Callable[[Progress], object] | None = None,
        work_limit: float | None = None,
        gap: float | None = None,
        target: WeightLike | None = None,
        on_solution: Callable[[Answer], object] | None = None,
    ) -> Answer:
        """As `satmax.solve`, starting from what earlier solves found. Assumptions hold for this solve only."""
        limits = {"time_limit": time_limit, "work_limit": work_limit, "gap": gap, "target": target}
        return self._solve(time.monotonic(), initial, assumptions, on_progress, on_solution, **limits)

    def _solve(
        self,
        started: float,
        initial: Any = None,
        assumptions: Iterable[Any] = (),
        on_progress: Callable[[Progress], object] | None = None,
        on_solution: Callable[[Answer], object] | None = None,
        **limits: Any,
    ) -> Answer:
        settings, stop = self._limited(**limits), Stop()
        self._stops.add(stop)
        try:
            with self._alone():
                assumed = self._problem.assumed(assumptions)
                if initial is not None:
                    with counting_on((limit := settings.budget(started, stop.flag)).meter):
                        initial = self._problem.start(initial, assumed, limit)
                memory, watcher = self._current(), Watcher(self._problem, settings, on_progress, on_solution)
                return cast(Answer, watcher.conclude(memory.solve(settings, stop, assumed, initial, watcher, started)))
        finally:
            self._stops.discard(stop)

    def explain(
        self, time_limit: float | None = None, *, assumptions: Iterable[Any] = (), soft: bool = False
    ) -> "Explanation":
        """As `satmax.explain`, for all that the solver holds."""
        from satmax.api.explain import explain

        with self._alone():
            return explain(self._problem.stated, time_limit, assumptions=assumptions, soft=soft)

    def solutions(
        self,
        time_limit: float | None = None,
        *,
        optimal: bool = False,
        assumptions: Iterable[Any] = (),
        work_limit: float | None = None,
    ) -> Iterator[Answer]:
        """Every feasible assignment, the cheapest first. Any two differ in a variable of the user's own.

        The solver is left as it was, and what is added to it meanwhile does not affect the enumeration.

        Args:
            time_limit: Seconds of solving for the whole enumeration.
            optimal: Whether to end after the last optimal assignment.
            assumptions: What must hold in each.
            work_limit: Units of work for the whole enumeration.

        Raises:
            TimeoutError: A limit ended, so there may be more. `interrupt` ends the enumeration quietly.
        """
        settings = self._limited(time_limit=time_limit, work_limit=work_limit)
        with self._alone():
            assumed = self._problem.assumed(assumptions)
            memory, problem = self._current().fork(), problem_of(self._problem.stated)
        memory.formula.add_hard_clauses([[literal] for literal in assumed])
        visible = np.array(problem.visible(), np.int64) - 1
        ranked = self._ranked(memory, visible, settings, optimal)
        return (cast(Answer, problem.read(result)) for result in ranked)

    def interrupt(self) -> None:
        """Makes the solve in progress return its best so far, and ends any enumeration. Later calls run as usual."""
        for stop in self._stops.copy():
            stop.request()

    def __repr__(self) -> str:
        return f"<Solver of {self._problem.stated!r}>"

    def _ranked(self, memory: Memory, visible: Indices, settings: Settings, optimal: bool) -> Iterator[Result]:
        stop, seconds, work, first = Stop(), 0.0, 0.0, None
        most_seconds, most_work = (
            math.inf if limit is None else limit for limit in (settings.time_limit, settings.work_limit)
        )
        self._stops.add(stop)
        try:
            while not stop.flag[0]:
                if seconds > most_seconds or work > most_work:
                    raise TimeoutError(_UNFINISHED.format("work" if work > most_work else "time"))
                result = memory.solve(settings, stop, [], started=time.monotonic() - seconds, spent=work)
                first = first or result
                if result.lower_bound is None or (
                    optimal and first.cost is not None and result.lower_bound > first.cost
                ):
                    return
                if result.assignment is None or first.cost is None or result.status is not Status.OPTIMAL:
                    if stop.by_keyboard:
                        raise KeyboardInterrupt
                    if stop.flag[0]:
                        return
                    raise TimeoutError(_UNFINISHED.format("work" if result.work >= most_work else "time"))
                memory.exclude(result.assignment, visible)
                seconds, work = result.seconds, result.work
                # Its own bound holds only among the assignments that were left.
                is_best = result.lower_bound <= first.cost
                yield amended(
                    result,
                    status=Status.OPTIMAL if is_best else Status.FEASIBLE,
                    lower_bound=first.lower_bound,
                    upper_bound=first.upper_bound,
                    rounding_error=_above(result.cost, first.lower_bound) if is_best else result.rounding_error,
                    history=(),
                )
        finally:
            self._stops.discard(stop)

    def _model(self) -> "Model":
        if isinstance(self._problem.stated, Formula):
            raise InputError("only a Model has an objective; a formula's is the weight of its soft clauses")
        return cast("Model", self._problem.stated)

    def _limited(self, **limits: Any) -> Settings:
        return self._settings if set(map(type, limits.values())) == {type(None)} else replace(self._settings, **limits)

    def _current(self) -> Memory:
        if (formula := self._problem.formula()) is not self._memory.formula:
            pool, self._memory = self._memory.pool, Memory(formula)
            self._memory.pool = pool
        return self._memory

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the solver is in the middle of a solve; only interrupt() may be called now")
        try:
            yield
        finally:
            self._busy.release()


def solve_since(solver: Solver[Answer], started: float, time_limit: float | None, **others: Any) -> Answer:
    """With a time limit that counts from `started`. Passing the time that is left would make runs differ."""
    return solver._solve(started, time_limit=time_limit, **others)


def _above(cost: Any, bound: Any) -> Number:
    return 0 if cost == bound else as_number(Fraction(cost) - Fraction(bound))
