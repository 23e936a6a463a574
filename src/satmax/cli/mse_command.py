"""`satmax-mse`: the protocol of the MaxSAT Evaluations.

SIGTERM may come at any moment, so this module imports little, and loads the solver only once it handles signals.
"""

import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from satmax.base.errors import InputError
from satmax.base.text import cell_text
from satmax.base.version import VERSION
from satmax.cli import lifetime
from satmax.cli.console import emit, exit_code_of, tell
from satmax.cli.supervisor import Supervisor

if TYPE_CHECKING:
    from satmax.api.run_choice import AnyRun
    from satmax.formats.document import Document
    from satmax.problem.result import Progress, Result
    from satmax.problem.weights import Number

_USAGE = """\
Usage: satmax-mse FILE [SECONDS]

  Solve FILE on one processor, and print o, s and v lines as the MaxSAT Evaluations ask.
  SIGTERM or the end of SECONDS brings the best answer so far.
  The exit code is 30 for an optimum, 20 if infeasible, 10 for any other assignment, and 0 for none."""

_EXIT_CODES = {"OPTIMUM FOUND": 30, "UNSATISFIABLE": 20, "SATISFIABLE": 10, "UNKNOWN": 0}


class _Transcript:
    """Prints each cost and bound once, in the file's terms, and only if it improves on the last."""

    def __init__(self) -> None:
        self.document: Document | None = None
        self._cost: Number | None = None
        self._bound: Number | None = None

    def improve(self, state: "Progress | Result | None") -> None:
        if state is None or self.document is None or self.document.is_decision:
            return
        if state.cost is not None and (self._cost is None or state.cost < self._cost):
            self._cost = state.cost
            emit(f"o {_shown(state.cost, self.document)}")
        if state.lower_bound is not None and (self._bound is None or state.lower_bound > self._bound):
            self._bound = state.lower_bound
            emit(f"c {'UB' if self.document.sense == 'max' else 'LB'} {_shown(state.lower_bound, self.document)}")

    def conclude(self, result: "Result | None") -> int:
        if result is None or self.document is None:
            emit("s UNKNOWN")
            return _EXIT_CODES["UNKNOWN"]
        from satmax.api.inputs import Plain
        from satmax.formats.solutions import status_line, value_line
        from satmax.problem.weights import error_text

        self.improve(Plain(self.document.formula).read(result))
        if result.rounding_error:
            emit(f"c rounding error {error_text(result.rounding_error)}")
        verdict = status_line(result.status, self.document)
        emit(
            f"s {verdict}" + ("" if result.assignment is None else f"\n{value_line(result.assignment, self.document)}")
        )
        for note in result.notes:
            tell("warning", note)
        return _EXIT_CODES[verdict]


def _shown(cost: "Number", document: "Document") -> str:
    from satmax.api.inputs import value_at

    return cell_text(value_at(document.formula, cost) if document.sense == "max" else cost)


def _without_flags(message: str) -> str:
    """This command has none, so the message must say which command takes them."""
    return message.replace("pass --format", "first run satmax convert with --format")


def _solve(supervisor: Supervisor, arguments: Sequence[str]) -> int:
    if arguments and arguments[0] in ("-h", "--help", "--version"):
        emit(f"satmax {VERSION}" if arguments[0] == "--version" else _USAGE)
        return 0
    if len(arguments) not in (1, 2):
        raise InputError("usage: satmax-mse FILE [SECONDS]")
    seconds = lifetime.parse_seconds(arguments[1]) if len(arguments) == 2 else math.inf

    def prepare() -> "AnyRun":
        from satmax.api.reading import load
        from satmax.api.run_choice import prepare_run
        from satmax.formats import solutions  # noqa: F401  After a signal there is no time to load it.
        from satmax.portfolio.settings import Settings

        try:
            document = transcript.document = load(arguments[0])
        except InputError as error:
            raise InputError(_without_flags(error.message), error.file, error.line) from None
        for warning in document.warnings:
            tell("warning", _without_flags(warning))
        settings = Settings(time_limit=seconds if math.isfinite(seconds) else None, threads=1)
        return prepare_run(document.formula, settings, started=lifetime.STARTED)

    transcript = _Transcript()
    return transcript.conclude(supervisor.solve(prepare, lifetime.STARTED + seconds, transcript.improve, hurry=True))


def main() -> NoReturn:
    with Supervisor() as supervisor:
        lifetime.prepare()
        lifetime.leave(exit_code_of(lambda: _solve(supervisor, sys.argv[1:])))
