"""One solve on a cluster, as the calling thread sees it."""

import time
from collections.abc import Callable
from contextlib import suppress

from satmax.base.background import Background
from satmax.base.budget import Budget
from satmax.base.errors import InputError, MethodError
from satmax.base.machine import allowed_processors
from satmax.base.parameters import CUBES
from satmax.base.work import Meter
from satmax.cluster.connection import connect
from satmax.cluster.coordinator import Coordinator, TaskError
from satmax.cluster.cube_tasks import work
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.search.board import Board

_WAKE_SECONDS = 0.01
_CLEAN_UP_SECONDS = 0.2


def solve_on_cluster(
    settings: Settings, best: Board, limit: Budget, notes: list[str], on_wake: Callable[[], None]
) -> bool:
    """Returns when `best` closes, `limit` ends or the user interrupts, and says whether the user did.

    A cluster that fails only adds to `notes`. Every call to Dask is made on a thread of its own, so a scheduler that
    does not answer cannot hold up the caller.
    """
    _check_method(settings.method, best)
    if settings.work_limit is not None:
        raise InputError("a cluster has no common work clock; give it a time_limit in place of the work_limit")
    solve = ClusterSolve(settings, best, limit, notes)
    here, there = Background(solve.warm_up), Background(solve.coordinate)
    here.start()
    there.start()
    is_interrupted = True
    try:
        with suppress(KeyboardInterrupt):
            # Even a formula that is solved here waits for the scheduler's answer, so that a wrong address shows.
            there.watch(lambda: limit.is_stopped() and not (best.closed and time.monotonic() < limit.deadline), on_wake)
            is_interrupted = False
            if solve.obstacle is not None and (not there.done.is_set() or not best.closed):
                notes.append(f"the cluster was not used: {solve.obstacle}")
    finally:
        limit.stop()
        solve.local.stop()
        here.join()
        there.join(_CLEAN_UP_SECONDS)
    here.finish(0)
    there.finish(0)
    return is_interrupted


class ClusterSolve:
    def __init__(self, settings: Settings, best: Board, limit: Budget, notes: list[str]) -> None:
        self._settings, self._best, self._limit, self._notes = settings, best, limit, notes
        self.local = Budget(limit.deadline, meter=Meter()).expecting(limit.remaining())
        self.obstacle: str | None = "the scheduler had not answered when the solve ended"

    def warm_up(self) -> None:
        try:
            self._notes += work(
                self._settings, self._best, self.local, self._settings.threads or allowed_processors()
            ).notes
        except BaseException:
            self._limit.stop()
            raise

    def coordinate(self) -> None:
        try:
            assert self._settings.cluster is not None
            with connect(self._settings.cluster) as connection:
                warm = time.process_time() + CUBES.warm_up_seconds
                while True:
                    self.obstacle = None if connection.slots() else "it has no workers"
                    if self._best.closed or self._limit.is_stopped():
                        return
                    if self.obstacle is None and (time.process_time() >= warm or self.local.is_stopped()):
                        self.local.stop()
                        Coordinator(connection, self._settings, self._best, self._limit, self._notes).run()
                        return
                    time.sleep(_WAKE_SECONDS)
        except (ConnectionError, TaskError) as error:
            self.obstacle = None
            self._notes.append(f"{error}; the result is the best until then")


def _check_method(name: str, best: Board) -> None:
    method = METHODS[name]
    if method.family not in ("portfolio", "exact"):
        raise MethodError(f"{name} proves no optimum, so it cannot solve cubes on a cluster. Use the method auto.")
    if best.problem.variables and (objection := method.objection(best.problem.assuming([1]))) is not None:
        raise MethodError(f"a cube adds hard clauses, and {name} cannot take one: {objection}. Use the method auto.")
