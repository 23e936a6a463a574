"""The part of `satmax solve` that follows the reading: the run, and the printing of its result."""

import io

from satmax.api.inputs import Plain
from satmax.api.run_choice import AnyRun, prepare_run
from satmax.api.watching import Watcher
from satmax.base.errors import InputError
from satmax.base.output_guard import Guard
from satmax.cli import lifetime
from satmax.cli.console import emit, emit_fields, tell
from satmax.cli.summary import summary
from satmax.formats.document import Document
from satmax.formats.solutions import file_record, read_solution, write_solution
from satmax.portfolio.settings import Settings
from satmax.problem.formula import store_of
from satmax.problem.json_results import to_json
from satmax.problem.plotting import plot_gap
from satmax.problem.result import Result, Status, chart_of, standing_of


class FileSolve:
    def __init__(self, document: Document, settings: Settings, started: float, initial: str | None) -> None:
        self._document, self._settings, self._started = document, settings, started
        self._is_certified = False
        self._problem = Plain(document.formula, document.maximised)
        self.watcher = Watcher(self._problem, settings)
        start = None if initial is None else read_solution(initial, document.formula)
        if start is not None and start.assignment is None and start.values is None:
            raise InputError("the file holds no assignment to start from", initial)
        self._start = None if start is None else start.assignment

    def prepare(self, proof: str | None, file: str, guard: Guard) -> AnyRun:
        request, self._is_certified = None, proof is not None
        if proof is not None:
            from satmax.api.certificate import ProofRequest
            from satmax.formats.plain_formula import own_file

            request = ProofRequest.of(proof, guard, own_file(file, self._document))
        formula, judge = self._document.formula, self.watcher.judge
        return prepare_run(formula, self._settings, self._start, (), self._started, judge, proof=request)

    def print_json(self, result: Result) -> None:
        emit(to_json(file_record(self._problem.read(result), self._document)))

    def report(self, result: Result, output: str | None, plot: str | None, as_json: bool, resumes: bool) -> int:
        """Returns the exit code. If it `resumes`, the output is the file that it started from."""
        if resumes and self._start_is_better(result):
            tell("warning", f"{output}: the file is kept, since its solution is better than this run's")
            output = None
        lacks_proof = self._is_certified and result.proof is None  # The last note then says why.
        for place, note in enumerate(result.notes, 1):
            tell("error" if lacks_proof and place == len(result.notes) else "warning", note)
        code = _report(self.watcher.conclude(result), self._document, output, as_json)
        if plot is not None:  # After the answer, which must not wait for matplotlib.
            plot_gap(
                chart_of(result, standing_of(result, self._document.subject, bool(self._document.maximised))), plot
            )
        return lifetime.FAILURE if lacks_proof else code

    def _start_is_better(self, result: Result) -> bool:
        """A start that is given by its values cannot be judged here, so it is kept until there is a proof."""
        if self._start is None:
            return result.status not in (Status.OPTIMAL, Status.INFEASIBLE)
        return result.assignment is None and not len(store_of(self._document.formula).evaluate(self._start).broken)


def _report(result: Result, document: Document, output: str | None, as_json: bool) -> int:
    """The file is written first, so that the answer survives a failure of either it or standard output."""
    failed = False
    if output not in (None, "-"):
        try:
            write_solution(result, output, document)
        except (OSError, InputError) as error:
            failed = True
            reason = error.message if isinstance(error, InputError) else error.strerror
            tell("error", f"{output}: {reason}; the solution is on standard output")
    if as_json:
        emit(to_json(file_record(result, document)))
    elif failed or output == "-":
        write_solution(result, text := io.StringIO(), document)
        emit(text.getvalue().removesuffix("\n"))
    else:
        emit_fields(summary(result, document, output))
    return lifetime.FAILURE if failed else 0
