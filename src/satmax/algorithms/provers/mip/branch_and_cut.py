"""HiGHS's branch and cut on the integer model. It cannot pause, so it runs in a worker."""

import math
from typing import Any

import numpy as np

from satmax.algorithms.provers.mip.root_relaxation import Root
from satmax.base.arrays import Floats, Mask
from satmax.base.errors import EngineError
from satmax.contract.task import Task
from satmax.contract.witness import require
from satmax.relax.linear.program import Rows, accepted, new_highs, set_option

# HiGHS's bound cannot be checked, so it counts only where its tolerances stay well below one unit of cost.
# - A column may be 1e-6 off a whole value or beyond a row. With costs below 2^17, that is worth under 1/7 of a unit.
# - A reduced cost may be 1e-7 on the wrong side, which lifts a bound by as much for each column, all being in [0, 1].
# - Sums and cuts lose about 1e-9 of their size, under 1/7 of a unit while all costs add up to less than 2^27.
# Larger weights are rounded down into this range, which can only lower a bound. A margin is taken off besides.
_LARGEST_COST_BITS = 17
_TOTAL_COST_BITS = 27
_MARGIN = 0.3
_MARGIN_PER_COLUMN = 1e-7

# Its presolve reports wrong optima (HiGHS issues 3043, 3073 and 3094). pyproject.toml excludes it too.
_FAULTY_VERSION = "1.14.0"
# It only saves time, and some versions lack it.
_OPTIONAL_SWITCH = "mip_find_analytic_centre"
# On more entries than this, presolve takes seconds and gains little.
_MOST_ENTRIES_PRESOLVED = 100_000


def branch_and_cut(task: Task, root: Root) -> None:
    """Runs until the incumbent is closed, or HiGHS gives up.

    With rounded costs its optimum may cost more than it seems to. Then a row forbids paying for all the same columns,
    and it starts again.
    """
    search = _Search(task, root)
    rows = root.model.rows.join(root.cuts)
    task.rely_on(root.model.rewrite(rows))
    while not task.best.closed and (point := search.solve(rows)) is not None:
        if root.model.cost(point) < task.best.cutoff:
            raise task.best.blame(task.name, "the integer model has an optimum that no assignment reaches")
        weights = root.model.weights
        paid = np.flatnonzero(np.where(point, weights > 0, weights < 0))
        rows = rows.join(Rows.at_least(np.where(point[paid], -paid - 1, paid + 1), np.array([0, len(paid)])))


class _Search:
    def __init__(self, task: Task, root: Root) -> None:
        self._task, self._root, self._model = task, root, root.model
        self._costs, self._unit = root.model.costs(_LARGEST_COST_BITS, _TOTAL_COST_BITS)

        self._margin = _MARGIN + _MARGIN_PER_COLUMN * len(self._costs)
        self._known_cost: int | None = None  # Of the last assignment that HiGHS found or was given.

    def solve(self, rows: Rows) -> Mask | None:
        """The optimum under the rounded costs, if there is one below the cutoff."""
        task, root, model = self._task, self._root, self._model
        with task.best.lock:
            fixed, cutoff, known = np.array(task.best.fixed, np.int64), task.best.cutoff, task.best.assignment
            self._known_cost = task.best.cost
        low, high = root.low.copy(), root.high.copy()
        low[fixed[fixed > 0] - 1], high[-fixed[fixed < 0] - 1] = True, False
        limit = (cutoff - 1 - model.offset) // self._unit
        # HiGHS takes no cutoff. A start serves as one, and failing that a row. `branch_and_cut` may have ruled it out.
        start = None if known is None else model.point(known)
        if start is not None and model.cost(start) <= cutoff and rows.hold(start):
            low, high = low & start, high | start
        else:
            start = None
            if limit < self._costs[self._costs > 0].sum():
                priced = np.flatnonzero(self._costs).astype(np.int32)
                rows = rows.join(
                    Rows(np.array([0, len(priced)]), priced, -self._costs[priced], -np.array([limit * 1.0]))
                )

        if (witness := task.best.witness) is not None and witness.cost < cutoff:
            point = model.point(witness.assignment)
            require(rows.hold(point), "a row that limits the cost")
            require((low <= point).all() and (point <= high).all(), "the box of the integer model")

        highs = self._load(rows, low, high, start)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._take(np.array(event.data_out.mip_solution)))
        highs.cbMipInterrupt.subscribe(lambda event: self._hear(event.data_out, cutoff))
        highs.cbMipUserSolution.subscribe(self._give)
        highs.run()

        status = highs.getModelStatus().name
        if status == "kInfeasible" and start is None:
            task.prove(cutoff)
        if status != "kOptimal":
            return None
        point = self._take(np.array(highs.getSolution().col_value))
        self._hear(highs.getInfo(), cutoff)
        return point

    def _load(self, rows: Rows, low: Mask, high: Mask, start: Mask | None) -> Any:
        import highspy

        highs = new_highs(
            self._costs,
            rows,
            mip_rel_gap=0.0,
            mip_heuristic_run_feasibility_jump=start is None,
            presolve="on" if len(rows.columns) <= _MOST_ENTRIES_PRESOLVED else "off",
            random_seed=self._task.seed % 2**31,
            time_limit=self._task.limit.remaining(),
        )
        if highs.version() == _FAULTY_VERSION:
            raise EngineError(f"highspy {_FAULTY_VERSION} reports wrong optima; install another version")
        if highs.getOptionType(_OPTIONAL_SWITCH)[0].name == "kOk":
            set_option(highs, _OPTIONAL_SWITCH, False)
        count = len(self._costs)
        columns, whole = np.arange(count, dtype=np.int32), highspy.HighsVarType.kInteger.value
        accepted(highs.changeColsBounds(count, columns, low * 1.0, high * 1.0), "the box")
        accepted(highs.changeColsIntegrality(count, columns, np.full(count, whole, np.uint8)), "whole columns")
        if start is not None:
            accepted(highs.setSolution(count, columns, start * 1.0), "the start")
        return highs

    def _take(self, values: Floats) -> Mask:
        point: Mask = values > 0.5
        if self._task.offer(self._model.assignment(point)):
            self._known_cost = self._model.cost(point)
        return point

    def _give(self, event: Any) -> None:
        best = self._task.best
        with best.lock:
            assignment, cost = best.assignment, best.cost
        if assignment is not None and cost != self._known_cost:
            self._known_cost = cost
            event.data_in.setSolution(self._model.point(assignment) * 1.0)

    def _hear(self, state: Any, cutoff: int) -> None:
        """Fixings hold only below the `cutoff` that HiGHS began with, so nothing is proved beyond it."""
        task = self._task
        task.report.statistics["nodes"] = int(state.mip_node_count)
        if math.isfinite(state.mip_dual_bound):
            task.prove(min(self._model.offset + self._unit * math.ceil(state.mip_dual_bound - self._margin), cutoff))
