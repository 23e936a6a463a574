"""The `solve` function."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

from satmax.api.inputs import in_its_terms, problem_of
from satmax.api.running import prepare_run
from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.contract.task import Options, Rounding
from satmax.portfolio.settings import Cluster, Settings
from satmax.problem.formula import Formula
from satmax.problem.result import Progress, Result

if TYPE_CHECKING:
    from satmax.modelling.expressions import Expression
    from satmax.modelling.model import Model
    from satmax.modelling.model_result import ModelResult
    from satmax.problem.pysat_formulas import PysatFormula


@overload
def solve(
    formula: "Model",
    time_limit: float | None = None,
    *,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    initial: "ModelResult | Mapping[Any, Any] | None" = None,
    assumptions: Iterable["Expression"] = (),
    on_progress: Callable[[Progress], object] | None = None,
    memory_limit: int | None = None,
    cluster: "Cluster | None" = None,
    rounding: Rounding = "greedy",
    polish: bool = False,
    prune: bool = True,
    width: int | None = None,
) -> "ModelResult": ...
@overload
def solve(
    formula: "Formula | PysatFormula",
    time_limit: float | None = None,
    *,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    initial: Result | Assignment | Iterable[int] | None = None,
    assumptions: Iterable[int] = (),
    on_progress: Callable[[Progress], object] | None = None,
    memory_limit: int | None = None,
    cluster: "Cluster | None" = None,
    rounding: Rounding = "greedy",
    polish: bool = False,
    prune: bool = True,
    width: int | None = None,
) -> Result: ...
def solve(
    formula: "Formula | Model | PysatFormula",
    time_limit: float | None = None,
    *,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    initial: Any = None,
    assumptions: Iterable[Any] = (),
    on_progress: Callable[[Progress], object] | None = None,
    memory_limit: int | None = None,
    cluster: "Cluster | None" = None,
    rounding: Rounding = "greedy",
    polish: bool = False,
    prune: bool = True,
    width: int | None = None,
) -> Result:
    """Finds the best assignment it can in the time, and proves a bound on the optimum.

    Ctrl-C ends the solve and returns the best so far.

    Args:
        formula: A `Formula`, a `Model`, or PySAT's `WCNF` or `CNF`. Each clause of a `CNF` is soft with weight 1.
        time_limit: Seconds. Without it, `auto` and the exact methods run until they prove the optimum.
        method: A name that `satmax methods` lists.
        threads: How many processors to use. By default, all that the process is allowed.
        seed: Seeds every random choice. Engines take turns by the clock, so two runs can still differ.
        initial: An assignment to start from: an earlier result, bools or literals, or for a model a dict from names
            to values. It is ignored if it breaks a hard clause.
        assumptions: Literals, or for a model expressions, that must be true in this solve.
        on_progress: Called in the calling thread after each improvement. If it raises, the solve stops and the
            exception propagates.
        memory_limit: Bytes. Above it, the engine that holds the most memory is stopped and the others go on.
        cluster: A Dask scheduler's address, or a `distributed.Client`, whose workers share the solve. If the cluster
            fails, the result is the best until then, and its `notes` say why.
        rounding: How Hori and Asano's methods turn probabilities into an assignment.
        polish: Whether an approximation method ends by flipping single variables while that gains.
        prune: Whether `formula-length` and `width-reduction` prune with the best known cost.
        width: The width to which `width-reduction` cuts clauses. By default it follows from the density.

    Raises:
        InputError: A setting, assumption or initial assignment is not valid.
        MethodError: The method cannot take this formula.
        EngineError: An answer failed its recheck or contradicted a bound, which is a fault in satmax or its machine.
    """
    settings = Settings(
        time_limit, method, threads, seed, memory_limit, Options(rounding, polish, prune, width), cluster
    )
    started = time.monotonic()
    problem = problem_of(formula)
    assumed = problem.assumed(assumptions)
    if initial is not None:
        initial = problem.start(initial, assumed, Budget(started + (math.inf if time_limit is None else time_limit)))
    run = prepare_run(problem.formula(), settings, initial, assumed, started)
    return problem.read(run.execute(in_its_terms(problem, on_progress)))
