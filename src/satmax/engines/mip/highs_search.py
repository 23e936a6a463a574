"""HiGHS's branch and cut, on a program within its trusted range. It waits in a worker between turns."""

import math
import re
from typing import Any

import numpy as np

from satmax.base.arrays import Floats, Indices
from satmax.base.errors import EngineError
from satmax.base.highs import accepted, new_highs, set_option
from satmax.base.parameters import LINEAR
from satmax.base.work import TICKS_PER_UNIT, spend
from satmax.engines.mip import trusted_range
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram
from satmax.search.remote import Pause
from satmax.search.task import Task
from satmax.search.witness import require

# Its presolve reports wrong optima (HiGHS issues 3043, 3073 and 3094). pyproject.toml excludes it too.
_FAULTY_VERSION = "1.14.0"
# It only saves time, and some versions lack it.
_OPTIONAL_SWITCH = "mip_find_analytic_centre"
_PER_PIVOT = 200_000  # Nanoseconds, with the cuts and heuristics that come with it.
_PIVOTS_IN_LOG = re.compile(r"%.* (\d+)([km]?)(?: +[\d.]+s)?$")


def search_with_highs(task: Task, model: IntegerModel, low: Indices, high: Indices, pause: Pause) -> None:
    """The box holds every point below the cutoff. If the program had to be relaxed, a gap may remain."""
    if (program := trusted_range.relaxed(model.program)) is not None:
        task.rely_on(model.with_program(program).rewrite)
        _Search(task, model, program, pause).solve(low, high)


class _Search:
    def __init__(self, task: Task, model: IntegerModel, program: IntegerProgram, pause: Pause) -> None:
        self._pause, self._has_begun = pause, False
        self._logged = self._pivots = 0  # The pivots that HiGHS has made, and those that are on the work clock.
        self._task, self._model, self._program = task, model, program
        self._margin = trusted_range.margin(program)
        self._known_cost: int | None = None  # Of the last assignment that HiGHS found or was given.

    def solve(self, low: Indices, high: Indices) -> None:
        task, program, point_of = self._task, self._program, self._model.point
        with task.best.lock:
            cutoff, known, self._known_cost = task.best.cutoff, task.best.assignment, task.best.cost
        limit: int | None = program.limit_below(cutoff)
        # HiGHS takes no cutoff. A start serves as one, and failing that a row.
        start = None if known is None else point_of(known)
        if start is not None and self._model.program.cost(start) <= cutoff and program.holds(start):
            low, high, limit = np.minimum(low, start), np.maximum(high, start), None
        else:
            start = None
        if (witness := task.best.witness) is not None and witness.cost < cutoff:
            point = point_of(witness.assignment)
            require(limit is None or program.costs @ point <= limit, "a row that limits the cost")
            require((low <= point).all() and (point <= high).all(), "the box of the integer model")
        if (low > high).any() or not len(low):
            return

        highs = self._load(low, high, start, limit)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._take(np.array(event.data_out.mip_solution)))
        highs.cbMipInterrupt.subscribe(lambda event: self._interrupt(event.data_out, cutoff))
        highs.cbLogging.subscribe(lambda event: self._read_log(event.message))
        highs.cbMipUserSolution.subscribe(self._give)
        entries = len(program.columns)
        presolving = (
            11_000 * (entries + len(program.lower)) if entries <= LINEAR.most_entries_presolved else 500 * entries
        )
        self._pause(presolving / TICKS_PER_UNIT)
        spend(presolving)
        highs.run()

        status = highs.getModelStatus().name
        if status == "kInfeasible" and start is None:
            task.prove(cutoff)
        if status == "kOptimal":
            self._take(np.array(highs.getSolution().col_value))
            self._hear(highs.getInfo(), cutoff)

    def _load(self, low: Indices, high: Indices, start: Indices | None, limit: int | None) -> Any:
        import highspy

        program, costs = self._program, self._program.costs.astype(np.float64)
        highs = new_highs(
            costs,
            mip_rel_gap=0.0,
            log_to_console=False,
            mip_min_logging_interval=0.0,
            output_flag=True,
            mip_heuristic_run_feasibility_jump=start is None,
            presolve="on" if len(program.columns) <= LINEAR.most_entries_presolved else "off",
            random_seed=self._task.seed % 2**31,
        )
        if highs.version() == _FAULTY_VERSION:
            raise EngineError(f"highspy {_FAULTY_VERSION} reports wrong optima; install another version")
        if highs.getOptionType(_OPTIONAL_SWITCH)[0].name == "kOk":
            set_option(highs, _OPTIONAL_SWITCH, False)
        ends = (
            np.where(np.abs(end) == NO_LIMIT, np.copysign(np.inf, end), end) for end in (program.lower, program.upper)
        )
        matrix = program.starts[:-1].astype(np.int32), program.columns, program.values * 1.0
        accepted(highs.addRows(len(program.lower), *ends, len(program.columns), *matrix), "the rows")
        if limit is not None and limit < np.maximum(program.costs, 0) @ program.high:
            priced = np.flatnonzero(costs).astype(np.int32)
            accepted(highs.addRow(-np.inf, float(limit), len(priced), priced, costs[priced]), "the limit on the cost")
        count = len(costs)
        columns, whole = np.arange(count, dtype=np.int32), highspy.HighsVarType.kInteger.value
        accepted(highs.changeColsBounds(count, columns, low * 1.0, high * 1.0), "the box")
        accepted(highs.changeColsIntegrality(count, columns, np.full(count, whole, np.uint8)), "whole columns")
        if start is not None:
            accepted(highs.setSolution(count, columns, start * 1.0), "the start")
        return highs

    def _take(self, values: Floats) -> None:
        point = np.clip(np.rint(values).astype(np.int64), self._program.low, self._program.high)
        if self._task.offer(self._model.assignment(point)):
            self._known_cost = self._model.program.cost(point)

    def _give(self, event: Any) -> None:
        best = self._task.best
        with best.lock:
            assignment, cost = best.assignment, best.cost
        if assignment is not None and cost != self._known_cost:
            self._known_cost = cost
            event.data_in.setSolution(self._model.point(assignment) * 1.0)

    def _read_log(self, line: str) -> None:
        """Only its log tells how many pivots HiGHS has made. It has a line at every chance, so no clock decides."""
        if found := _PIVOTS_IN_LOG.search(line):
            self._logged = max(self._logged, int(found[1]) * {"": 1, "k": 10**3, "m": 10**6}[found[2]])

    def _interrupt(self, state: Any, cutoff: int) -> None:
        """Puts the work since the last call on the clock, and waits if the turn is over."""
        rows, entries = len(self._program.lower), len(self._program.columns)
        self._hear(state, cutoff)
        spend((self._logged - self._pivots) * (_PER_PIVOT + 55 * rows + 6 * entries))
        spend(20_000 if state.mip_node_count else 150 * entries)
        self._pivots, is_first, self._has_begun = self._logged, not self._has_begun, True
        # No callback comes during the first relaxation.
        self._pause(rows * max(_PER_PIVOT, 5 * entries) / TICKS_PER_UNIT if is_first else 0)

    def _hear(self, state: Any, cutoff: int) -> None:
        """The box holds only below the `cutoff` that HiGHS began with, so nothing is proved beyond it."""
        task, program = self._task, self._program
        task.report.statistics["nodes"] = int(state.mip_node_count)
        if math.isfinite(state.mip_dual_bound):
            task.prove(min(program.offset + program.unit * math.ceil(state.mip_dual_bound - self._margin), cutoff))
