"""The two ends of a proof: from the plain formula to the normal form, and from the best claim to the finished file."""

import os
import tempfile
import threading
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from satmax.api.plain_symmetries import PlainSymmetries
from satmax.base.arrays import Assignment, Indices, Literals, sums_of_runs
from satmax.base.errors import InputError
from satmax.base.output_file import adopt_file, is_stream, open_output
from satmax.base.output_guard import Guard
from satmax.base.text import printable
from satmax.base.version import VERSION
from satmax.base.work import spend
from satmax.formats.plain_formula import OwnFile, PlainFormula, given, is_marked
from satmax.kernels._proof import ProofWriter
from satmax.problem.store import Store
from satmax.search.proof import Claim, Proof
from satmax.views.normal_form import NormalForm, normalise_clauses


class ProofRequest(NamedTuple):
    path: str
    guard: Guard  # It has claimed the path.
    own_file: OwnFile | None = None
    remark: str = ""  # How the user's cost follows from the store's, if they differ.

    @classmethod
    def of(cls, path: object, guard: Guard, own_file: OwnFile | None = None) -> "ProofRequest":
        if not isinstance(path, str | os.PathLike) or path == "-":
            raise InputError(f"a proof needs the path of a file, not {path!r:.60}")
        if os.path.splitext(path := os.fsdecode(path))[1].lower() in (".gz", ".xz", ".lzma", ".bz2", ".zst"):
            raise InputError("VeriPB reads no compressed proof; compress it afterwards", printable(path))
        return cls(path, guard, own_file)


class Outcome(NamedTuple):
    """The two files, or else what went wrong."""

    proof: str | None = None
    formula: str | None = None
    failure: str | None = None


class Certificate:
    """A failure to write raises nothing and leaves no partial file, so that the solve still gives its answer."""

    def __init__(self, request: ProofRequest, store: Store, assumptions: Literals, form: NormalForm) -> None:
        spend(200 * form.problem.size)
        self._path, self._form, self._plain = request.path, form, PlainFormula.of(store, assumptions)
        self._shift = 0 if request.own_file is None else request.own_file.shift
        helpers = self._plain.variables - len(form.helpers) + 1 + np.arange(len(form.helpers))
        self._variables = np.concatenate([form.originals, helpers])
        self._lock, self._outcome = threading.RLock(), Outcome()
        if request.own_file is not None:
            self._outcome = Outcome(formula=request.own_file.path)
        elif not is_stream(self._path):
            self._write_formula(request.guard, request.remark or f"the cost is the objective / {store.scale}")

        folder = tempfile.gettempdir() if is_stream(self._path) else os.path.dirname(os.path.realpath(self._path))
        self.premises = proof = Proof(folder)
        proof.spellings = [] if request.own_file is None else list(request.own_file.names)
        proof.substitution = PlainSymmetries(self._plain, self._variables).substitution
        proof.last_id, proof.offset = self._plain.constraints, form.offset + self._shift
        proof.put(f"pseudo-Boolean proof version 3.0\n% written by satmax {VERSION}\nf {proof.last_id};\n")
        self._derive_cost()
        self._derive_rows()

    def finish(self, claim: Claim, bound: int | None, found: Assignment | None, cost: int | None) -> Outcome:
        """Only the first call counts. All is in the normal form, and a bound of None says that it is infeasible."""
        with self._lock:
            if self._outcome.proof is None and self._outcome.failure is None:
                try:
                    self._conclude(claim, bound, found, cost)
                    self._outcome = self._outcome._replace(proof=self._path)
                except (OSError, InputError) as failure:
                    self._fail(self._path, failure)
            return self._outcome

    def _write_formula(self, guard: Guard, remark: str) -> None:
        """It replaces no file but the formula of the proof that this one replaces."""
        path = guard.unnamed(
            self._path, f".{self._plain.format}", lambda old: os.path.exists(self._path) and is_marked(old)
        )
        try:
            with open_output(path) as file:
                for block in self._plain.text(remark):
                    file.write(block)
            self._outcome = Outcome(formula=path)
        except (OSError, InputError) as failure:
            self._fail(path, failure)

    def _fail(self, path: str, failure: OSError | InputError) -> None:
        reason = failure.message if isinstance(failure, InputError) else failure.strerror
        self._outcome = Outcome(failure=f"{printable(path)}: {reason}; no proof was written")

    def _derive_cost(self) -> None:
        """A soft clause keeps its selector. If only one literal is left of it, the cost counts that instead."""
        proof, plain, cnf = self.premises, self._plain, self._form.problem.cnf
        selectors = np.zeros(len(plain.clauses.flags), np.int64)
        selectors[plain.has_selector] = plain.selectors
        soft = np.flatnonzero(~cnf.hard)
        selectors, is_long = selectors[self._soft_sources(len(soft))], cnf.lengths[soft] > 1
        proof.adopt(cnf, np.concatenate([given(self._variables), selectors[is_long]]))
        parts = []
        for at in np.flatnonzero((selectors != 0) & ~is_long).tolist():
            names = [*proof.names_of(cnf.literals[cnf.starts[soft[[at]]]]).tolist(), -int(selectors[at])]
            parts.append((int(cnf.weights[soft[at]]), proof.clause_of_names(names)))
        if plain.carrier and plain.fixed_cost > 0:
            parts.append((plain.fixed_cost, plain.constraints))
        proof.rewriting = proof.sum(parts) if parts else 0

    def _soft_sources(self, count: int) -> Indices:
        """The clause of the plain formula behind each of the normal form's soft ones. Some leave none behind."""
        clauses = self._plain.clauses
        sources = np.flatnonzero(self._plain.is_soft & (clauses.weights != 0) & (np.diff(clauses.starts) > 0))
        if len(sources) == count:
            return sources
        places = np.where(clauses.weights != 0, np.arange(1, len(clauses.flags) + 1), 0).astype(np.uint64)
        cnf = normalise_clauses(clauses._replace(weights=places), self._plain.variables).problem.cnf
        return cnf.weights[~cnf.hard].astype(np.int64) - 1

    def _derive_rows(self) -> None:
        """A row that became clauses needs no step, since it propagates as they do."""
        proof, firsts, rows = self.premises, self._plain.row_ids, self._form.problem.rows
        if len(self._form.refuted_row):
            row, _, divisor = self._form.refuted_row.tolist()
            proof.sum([(1, proof.sum([(1, int(firsts[row]) + side)], divisor)) for side in (0, 1)])
        if self._form.contradiction:
            proof.clause([])
        if not rows.size:
            return
        sources, mirrored, divisors = self._form.row_origins.reshape(-1, 3).T
        ids = np.stack([firsts[sources] + mirrored, (firsts[sources] + 1) * rows.equal], axis=1)
        before, after = (sums_of_runs(np.abs(part.coefficients), part.starts) for part in (self._plain.rows, rows))
        changed = before[sources] != after
        for row, (terms, bound, equal) in zip(np.flatnonzero(changed), rows.select(changed).each(), strict=True):
            for side, sign in enumerate((1, -1)[: 1 + equal]):
                signed = [(sign * size, literal) for size, literal, _ in terms]
                ids[row, side] = proof.weakened(int(ids[row, side]), signed, sign * bound, int(divisors[row]))
        proof.row_ids = ids

    def _conclude(self, claim: Claim, bound: int | None, found: Assignment | None, cost: int | None) -> None:
        source, offset = claim.proof, self._form.offset + self._shift
        source.seal()
        if source.file is None or source.error:
            raise OSError(source.error, os.strerror(source.error))
        source.file.truncate(claim.length)
        ending = ProofWriter(source.file.fileno(), claim.length)
        ending.last_id, ending.spellings = claim.last_id, source.spellings
        reached = ending.sum([(1, ending.sum(claim.multiples)), (1, source.rewriting)])
        ending.put("output NONE;\nconclusion ")
        if not self._plain.has_objective:
            ending.put("UNSAT" if bound is None else "NONE" if found is None else "SAT")
        elif bound is None:
            ending.put("BOUNDS INF INF")
        else:
            ending.put(f"BOUNDS {bound + offset} : {reached} {'INF' if cost is None else cost + offset}")
        if found is not None:
            ending.put(" :")
            ending.put_names(self._plain.solution(self._variables, found))
        ending.put(";\nend pseudo-Boolean proof;\n")
        ending.flush()
        if ending.error:
            with suppress(OSError):
                source.file.truncate(0)
            raise OSError(ending.error, os.strerror(ending.error))
        adopt_file(source.file, self._path)
