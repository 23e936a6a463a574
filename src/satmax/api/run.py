"""One solve, from the user's formula to the rechecked result."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from satmax.api.watching import Judge
from satmax.base.arrays import Assignment, Indices, float_below
from satmax.base.budget import Budget
from satmax.base.errors import ContradictionError, InputError, MethodError
from satmax.base.machine import allowed_processors
from satmax.engines.enumeration import settle_if_tiny
from satmax.portfolio.method_thread import supervise
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.problem.formula import Formula, store_of
from satmax.problem.literals import checked_literals
from satmax.problem.result import Progress, Result, Status, amended
from satmax.problem.stop_reason import StopReason
from satmax.problem.weights import unscale
from satmax.search.board import Board
from satmax.search.proof import Claim
from satmax.search.task import Task
from satmax.search.witness import Witness
from satmax.views.normal_form import normalise

if TYPE_CHECKING:
    from satmax.api.certificate import Certificate, ProofRequest

# Engines stop this much early, to leave time for mapping the answer back and rechecking it.
_CLOSING_SECONDS_PER_LITERAL = 3e-8
_MOST_CLOSING_SHARE = 0.1
# Beyond this, evaluating even one assignment after the time has ended would overrun the limit.
_MOST_LITERALS_FOR_LATE_ANSWER = 5_000_000
_RUNNERS_UP = 6


class _Rechecked(NamedTuple):
    found: Assignment  # Of the normal form.
    assignment: Assignment
    cost: int
    violated: Indices


class _Moment(NamedTuple):
    """The state of a run, in the normal form."""

    found: Assignment | None
    cost: int | None
    bound: int
    claim: Claim | None
    steps: int  # Of the history.
    seconds: float
    work: float
    reason: StopReason | None


class Run:
    """Engines work on threads of their own while the calling thread waits, so that it stays free to hear signals.

    `stop` and `result` may be called from any thread, or from a signal handler, at any moment.
    """

    def __init__(
        self,
        formula: Formula,
        settings: Settings,
        initial: Assignment | Iterable[int] | None = None,
        assumptions: Iterable[int] = (),
        started: float | None = None,
        witness: Assignment | None = None,
        judge: Judge | None = None,
        spent: float = 0.0,
        proof: "ProofRequest | None" = None,
    ) -> None:
        """`started` is the `time.monotonic()` from which the time limit counts, if that was before now. The work
        that was `spent` since then counts too.

        A test may give a feasible assignment as the `witness` (witness.py).
        """
        self._started = time.monotonic() if started is None else started
        self._settings = settings
        self._store = store_of(formula).copy()
        self._scale, self._total = store_of(formula).scale, store_of(formula).total_units
        self._assumptions = np.array(checked_literals(assumptions), np.int32)
        self._history: list[Progress] = []
        self._rechecking = threading.RLock()
        self._rechecked: _Rechecked | None = None
        self.interrupted = False  # By Ctrl-C.
        self._judge, self._spent, self._is_stopped = judge, spent, False
        self._latest: deque[Assignment] = deque(maxlen=_RUNNERS_UP)
        self._ended: _Moment | None = None
        self._unseen: deque[_Moment] | None = None  # Better assignments that `on_solution` has yet to get.
        self.form = normalise(formula, self._assumptions, in_digits=proof is not None)
        self._certificate = None if proof is None else self._begin_proof(proof)
        premises = None if self._certificate is None else self._certificate.premises
        self.best = Board(self.form.problem, self._record, premises=premises)
        seconds = math.inf if settings.time_limit is None else float(settings.time_limit)
        closing = min(seconds * _MOST_CLOSING_SHARE, _CLOSING_SECONDS_PER_LITERAL * self.form.problem.size)
        self.limit = settings.budget(self._started, spent=spent, closing=closing)
        self._task = Task(
            settings.method,
            self.best,
            seed=int(settings.seed) % 2**32,
            limit=self.limit,
            memory_limit=settings.memory_limit,
            kind=self.form.kind,
            options=settings.options,
        )
        if witness is not None:
            self.best.witness = self._carry(witness)
        if initial is not None:
            self._start_from(checked_initial(initial, self.form.variables - len(self._store.hidden)))

    def execute(
        self,
        on_progress: Callable[[Progress], object] | None = None,
        wanted: Budget | None = None,
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        """The end of `wanted` stops it."""
        told = 0
        with self.best.lock:
            self._unseen = None if on_solution is None else deque([self._now()] * (self.best.assignment is not None))

        def tell() -> None:
            nonlocal told
            if wanted is not None and wanted.is_stopped():
                self.stop()
            while on_progress is not None and told < len(self._history):
                told += 1
                on_progress(self._history[told - 1])
            while on_solution is not None and self._unseen:
                on_solution(self._result_at(self._unseen.popleft()))

        method = self._settings.method
        if method != "auto" and (objection := METHODS[method].objection(self.form.problem)) is not None:
            raise MethodError(f"{method} cannot take this formula: {objection}. Use the method auto.")
        if self._certificate is not None and not METHODS[method].certifies(self.form.problem):
            self._task.report.notes.append(f"{method} writes no proof, so its bound is left out; use the method auto")
        if self.form.contradiction:
            self.best.prove(self.form.problem.total + 1, "normal form", self.best.claim)
        elif self._ended is None and self._settings.cluster is not None:
            from satmax.cluster.distributed_solve import solve_on_cluster

            self.interrupted = solve_on_cluster(self._settings, self.best, self.limit, self._task.report.notes, tell)
        elif self._ended is None and not self.best.closed and not (method == "auto" and self._answer_at_once()):
            self._task.threads = int(self._settings.threads or allowed_processors())
            # Ctrl-C ends the solve as the time limit would.
            try:
                supervise(self._task, tell)
            except KeyboardInterrupt:
                self.interrupted = True
        self._ensure_answer()
        result = self.result()
        tell()
        return result

    def stop(self) -> None:
        """Makes `execute` return the best so far."""
        self._is_stopped = True
        self.limit.stop()

    def result(self) -> Result:
        """The outcome if the solve ends now, with the assignment evaluated afresh on the user's own clauses."""
        self._ensure_answer()
        with self.best.lock:
            self._ended = self._ended or self._now(self._stop_reason())
        result, ended = self._result_at(self._ended), self._ended
        if self._certificate is None or ended.claim is None:
            return result
        bound = None if result.status is Status.INFEASIBLE else ended.bound
        proof, formula, failure = self._certificate.finish(ended.claim, bound, ended.found, ended.cost)
        notes = result.notes if failure is None else (*result.notes, failure)
        return amended(
            result, proof=proof, proof_formula=formula, notes=notes, seconds=time.monotonic() - self._started
        )

    def runners_up(self) -> list[Assignment]:
        """The last few assignments that were the best for a while, the best one last."""
        with self.best.lock:
            return [self._store.own_assignment(self.form.restore(found)) for found in self._latest]

    def _begin_proof(self, request: "ProofRequest") -> "Certificate":
        from satmax.api.certificate import Certificate

        if self._settings.cluster is not None:
            raise InputError("a proof cannot be written on a cluster, whose workers share no disk; use threads")
        return Certificate(request, self._store, self._assumptions, self.form)

    def _now(self, reason: StopReason | None = None) -> _Moment:
        best, work = self.best, self._spent + self.limit.meter.units
        seconds = time.monotonic() - self._started
        return _Moment(best.assignment, best.cost, best.bound, best.claim, len(self._history), seconds, work, reason)

    def _stop_reason(self) -> StopReason:
        if self.best.closed:
            return StopReason.PROOF
        if not self.interrupted and time.monotonic() >= min(self.limit.deadline, self._task.report.wrapping_up_at):
            return StopReason.TIME_LIMIT
        if self.interrupted or self._is_stopped:
            return StopReason.INTERRUPT
        return StopReason.FINISHED if self.limit.allowance() else StopReason.WORK_LIMIT

    def _result_at(self, moment: _Moment) -> Result:
        found, claimed, bound = moment.found, moment.cost, moment.bound
        assignment = violated = cost = None
        if found is None or claimed is None:
            status = Status.INFEASIBLE if bound > self.form.problem.total else Status.UNKNOWN
        else:
            _, assignment, cost, violated = self._recheck(found, claimed)
            status = Status.OPTIMAL if bound >= claimed else Status.FEASIBLE
        lower = None if status is Status.INFEASIBLE else bound + self.form.offset
        report, scale = self._task.report, self._scale
        expected, attainable = report.expected_cost, self._total - self.form.offset
        return Result(
            status=status,
            cost=None if cost is None else unscale(cost, scale),
            lower_bound=None if lower is None else unscale(lower, scale),
            value=None if cost is None else unscale(self._total - cost, scale),
            upper_bound=None if lower is None else unscale(self._total - lower, scale),
            assignment=assignment,
            method=self._settings.method,
            seconds=moment.seconds if moment.reason is None else time.monotonic() - self._started,
            stop_reason=moment.reason,
            work=moment.work,
            guarantee=report.guarantee,
            expectation=None if expected is None else float_below((attainable - Fraction(expected)) / scale),
            history=tuple(self._history[: moment.steps]),
            notes=tuple(report.notes),
            statistics=dict(report.statistics),
            _violated=violated,
        )

    def _answer_at_once(self) -> bool:
        """Says whether it did. Loading the portfolio is a waste on a tiny formula, or once the time has ended."""
        is_settled = settle_if_tiny(self.best) and self.best.closed  # In a certified run, its bound does not count.
        if not is_settled and not (self.limit.allowance() and self.limit.seconds_left()):
            from satmax.relax.rounding.first_assignment import first_assignment

            if self.form.problem.cnf.size <= _MOST_LITERALS_FOR_LATE_ANSWER:
                self.best.offer(first_assignment(self.form.problem.cnf, self.limit.lasting(math.inf)), "johnson")
            return True
        return self.best.closed

    def _start_from(self, assignment: Assignment) -> None:
        if (cost := self._evaluate(assignment)[0]) is not None:
            if self.form.contradiction:
                raise ContradictionError("the normal form lost a known assignment")
            self.best.admit(self._project(assignment), "initial", cost - self.form.offset, "the normal form")

    def _carry(self, witness: Assignment) -> Witness | None:
        if (cost := self._evaluate(witness)[0]) is None:
            raise ValueError("the witness is not feasible")
        return self.form.view.carried(Witness(self._store.stored_assignment(witness), cost))[0]

    def _project(self, assignment: Assignment) -> Assignment:
        return self.form.project(self._store.stored_assignment(assignment))

    def _evaluate(self, assignment: Assignment) -> tuple[int | None, Indices]:
        """The cost on the user's own clauses, or None if it breaks a hard one or an assumption, and those that fail."""
        cost, violated, broken = self._store.evaluate(assignment)
        assumed = self._assumptions
        disobeyed = len(assumed) and (assignment[np.abs(assumed) - 1] != (assumed > 0)).any()
        return None if len(broken) or disobeyed else cost, violated

    def _recheck(self, found: Assignment, claimed: int) -> _Rechecked:
        """A thread that asks while another is at it shares that work, which is long on a large formula."""
        with self._rechecking:
            if self._rechecked is None or self._rechecked.found is not found:
                assignment = self._store.own_assignment(self.form.restore(found))
                cost, violated = self._evaluate(assignment)
                if cost is None or cost != claimed + self.form.offset:
                    raise ContradictionError("the best assignment failed its recheck on the original formula")
                self._rechecked = _Rechecked(found, assignment, cost, violated)
            return self._rechecked

    def _ensure_answer(self) -> None:
        """Without hard clauses any assignment is an answer, also when the time ended before the first was offered."""
        cnf, portfolio = self.form.problem.cnf, self._settings.method == "auto" and self._settings.cluster is None
        if self.best.assignment is not None or not portfolio or len(cnf.literals) > _MOST_LITERALS_FOR_LATE_ANSWER:
            return
        if not self.form.contradiction and not cnf.hard_count and not self.form.problem.blocks:
            self.best.offer(np.zeros(cnf.variables, np.bool_), "all false")

    def _record(self, engine: str) -> None:
        """Engines take a moment to stop, so what they find after the end is left out. Otherwise runs would differ."""
        best, offset, reason = self.best, self.form.offset, None
        if self._ended is not None:
            return
        if best.bound <= best.problem.total:
            cost = None if best.cost is None else unscale(best.cost + offset, self._scale)
            step = Progress(time.monotonic() - self._started, cost, unscale(best.bound + offset, self._scale), engine)
            is_better = cost is not None and (not self._history or cost != self._history[-1].cost)
            self._history.append(step)
            if is_better and best.assignment is not None:
                self._latest.append(best.assignment)
            if is_better and self._unseen is not None:
                self._unseen.append(self._now())
            if self._judge is not None:
                reason = self._judge(step, lambda: self._result_at(self._now()))
        if reason is not None and not best.closed:
            self._ended = self._now(reason)
        # A method that runs alone finishes its own report after a proof, so only the portfolio is cut short.
        if self._ended is not None or (best.closed and self._settings.method == "auto"):
            self.limit.stop()


def checked_initial(initial: Assignment | Iterable[int], variables: int) -> Assignment:
    """Bools by position or literals by name. Variables that it leaves out are false."""
    given = initial if isinstance(initial, np.ndarray) else list(initial)
    values = np.zeros(variables, np.bool_)
    if np.asarray(given).dtype == np.bool_:
        if len(given) > variables:
            raise InputError(f"initial has {len(given)} values, but the formula has {variables} variables")
        values[: len(given)] = given
        return values
    literals = np.array(checked_literals(given), np.int64)
    if len(literals) and np.abs(literals).max() > variables:
        raise InputError(f"initial names variable {np.abs(literals).max()}, but the formula has {variables}")
    if len(np.unique(np.abs(literals))) < len(literals):
        raise InputError("initial names a variable twice; give literals such as [1, -2], or bools")
    values[literals[literals > 0] - 1] = True
    return values
