"""`satmax-mse`: the protocol of the MaxSAT Evaluations.

SIGTERM may come at any moment, so this module imports little, and loads the solver only once it can hear signals.
"""

import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from satmax.base.errors import InputError
from satmax.base.version import VERSION
from satmax.cli import lifetime
from satmax.cli.console import emit, exit_code_of, tell
from satmax.cli.supervisor import Supervisor

if TYPE_CHECKING:
    from satmax.api.run_choice import AnyRun
    from satmax.problem.result import Progress, Result
    from satmax.problem.weights import Number

_USAGE = """\
Usage: satmax-mse FILE [SECONDS]

  Solve FILE on one processor, and print o, s and v lines as the MaxSAT Evaluations ask.
  SIGTERM or the end of SECONDS brings the best answer so far.
  The exit code is 30 for an optimum, 20 if infeasible, 10 for any other assignment, and 0 for none."""

_VERDICTS = {
    "optimal": ("OPTIMUM FOUND", 30),
    "infeasible": ("UNSATISFIABLE", 20),
    "feasible": ("SATISFIABLE", 10),
    "unknown": ("UNKNOWN", 0),
}


class _Transcript:
    """Prints each cost and bound once, and only if it improves on the last."""

    def __init__(self) -> None:
        self._cost: Number | None = None
        self._bound: Number | None = None

    def improve(self, state: "Progress | Result | None") -> None:
        if state is None:
            return
        from satmax.problem.weights import number_text

        if state.cost is not None and (self._cost is None or state.cost < self._cost):
            self._cost = state.cost
            emit(f"o {number_text(state.cost)}")
        if state.lower_bound is not None and (self._bound is None or state.lower_bound > self._bound):
            self._bound = state.lower_bound
            emit(f"c LB {number_text(state.lower_bound)}")

    def conclude(self, result: "Result | None") -> int:
        self.improve(result)
        if result is not None and result.rounding_error:
            from satmax.problem.weights import error_text

            emit(f"c rounding error {error_text(result.rounding_error)}")
        verdict, code = _VERDICTS["unknown" if result is None else result.status]
        if result is None or result.assignment is None:
            emit(f"s {verdict}")
        else:
            from satmax.base.arrays import bits

            emit(f"s {verdict}\nv {bits(result.assignment)}")
        for note in () if result is None else result.notes:
            tell("warning", note)
        return code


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
        from satmax.api.run_choice import prepare_run
        from satmax.formats.reading import load
        from satmax.portfolio.settings import Settings

        try:
            document = load(arguments[0])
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
