"""The `decoded` method: `auto` on the sums that a formula's clauses encode.

The formula with rows is a relaxation, so its bounds hold. Its assignments count once the oracle has completed them.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from satmax.base.arrays import Assignment, Mask, literals_of
from satmax.contract.cnf import Cnf
from satmax.contract.incumbent import Incumbent, Rewrite
from satmax.contract.rows import Rows
from satmax.contract.task import Report, Task, Turns, serve_team
from satmax.contract.witness import Witness
from satmax.oracle.loading import Loaded, decide, load
from satmax.portfolio.methods import METHODS
from satmax.portfolio.structure import hardened
from satmax.problem.clauses import HARD, Clauses
from satmax.problem.normal_form import NormalForm, normalise_clauses
from satmax.relax.decoding.decoder import Decoding, decode
from satmax.relax.decoding.roles import INPUT

_COMPLETING_CONFLICTS = 10_000


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    with task.team.joined_by(task.member):
        yield from (serve_team if task.member else _lead)(task)


def _lead(task: Task) -> Turns:
    cnf, cutoff = task.cnf, task.best.cutoff + 1  # The best assignment has to survive, which checks the rows.
    is_hardened, has_cost = hardened(cnf, cutoff)
    if cnf.rows is None and (decoding := (yield from decode(cnf.select(is_hardened), has_cost, lambda: task.turn))):
        task.report.statistics["decoded rows"] = len(decoding.rows)
        search = _Search(task, decoding, cnf.select(~is_hardened), cutoff)
        while (yield from search.solve_relaxation()):
            pass
    if task.alone and not task.best.closed:
        yield from METHODS["auto"].run(task)


class _Search:
    def __init__(self, task: Task, decoding: Decoding, soft: Cnf, cutoff: int) -> None:
        self._task, self._decoding, self._soft, self._cutoff = task, decoding, soft, cutoff
        self._loaded: Loaded | None = None

    def solve_relaxation(self) -> Generator[None, None, bool]:
        """True if it proved too weak, and has been strengthened."""
        task, form = self._task, self._relaxation()

        def price(assignment: Assignment) -> int | None:
            cost = None if form.contradiction else form.cnf.cost(form.project(assignment))
            return None if cost is None else cost + form.offset

        task.rely_on(Rewrite("the decoding of sums", price, self._cutoff))
        if form.contradiction:
            task.prove(self._cutoff)
            return False
        best = Incumbent(form.cnf)
        if (witness := task.best.witness) is not None and witness.cost < self._cutoff:
            best.witness = Witness(form.project(witness.assignment), witness.cost - form.offset)
        inner = replace(task, cnf=form.cnf, best=best, report=Report(notes=task.report.notes))
        inner.threads = max(task.threads, task.team.size)
        given, taken, known_rows = None, None, len(self._decoding.rows)
        with closing(METHODS["auto"].run(inner)) as turns:
            is_running = True
            while is_running and not task.best.closed:
                known = task.best.assignment
                if known is not None and known is not given and best.offer(form.project(given := known), task.name):
                    taken = best.assignment
                best.lower_cutoff(task.best.cutoff - form.offset)
                inner.turn, inner.limit, inner.share = task.turn, task.limit, task.share
                is_running = next(turns, False) is None
                task.prove(self._cutoff if best.bound > form.cnf.total else min(best.bound + form.offset, self._cutoff))
                if (found := best.assignment) is not None and found is not taken:
                    values = form.restore(taken := found)
                    if not (yield from self._complete(values, form)) and self._decoding.restore_broken_pieces(values):
                        return True
                    given = task.best.assignment if task.best.finder == task.name else given
                yield
        return not task.best.closed and len(self._decoding.rows) > known_rows

    def _relaxation(self) -> NormalForm:
        hard, soft = self._decoding.hard.select(self._decoding.kept()), self._soft
        both = soft.extended(hard.literals, hard.starts, np.zeros(len(hard), np.uint64))
        flags = np.repeat(np.array([0, HARD], np.uint8), [len(soft), len(hard)])
        clauses = Clauses(both.literals, both.starts, both.weights, flags)
        return normalise_clauses(clauses, both.variables, rows=Rows.from_lists(self._decoding.rows))

    def _complete(self, values: Assignment, form: NormalForm) -> Generator[None, None, bool]:
        """Offers an assignment with these inputs. If there is none, the next relaxation rules out the reason."""
        task = self._task
        if self._loaded is None:
            self._loaded = yield from load(task.cnf, lambda: task.turn)
        oracle = self._loaded.oracle
        is_given: Mask = np.isin(np.arange(1, len(values) + 1), form.originals) & (self._decoding.roles == INPUT)
        oracle.set_phases(values, self._loaded.selectors, True)
        oracle.prefer(self._loaded.selectors[np.argsort(self._loaded.weights, kind="stable")])
        found = yield from decide(oracle, literals_of(values)[is_given], lambda: task.turn, _COMPLETING_CONFLICTS)
        if found is False:
            self._decoding.rows.append(([(1, -literal, 1) for literal in oracle.core()], 1, False))
        if not found:
            return False
        task.offer(model := oracle.model()[: len(values)])
        cost = task.cnf.cost(model)
        return cost is not None and cost < self._cutoff
