"""The entry point of the `satmax` command."""

import time
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from satmax.base.text import printable
from satmax.cli import lifetime
from satmax.cli.console import exit_code_of, tell


def run(arguments: Sequence[str] | None = None, started: float | None = None) -> int:
    """Runs a command line and returns its exit code. Time limits count from `started`, which is Click's `obj`."""
    return exit_code_of(lambda: _dispatch(arguments, time.monotonic() if started is None else started))


def _dispatch(arguments: Sequence[str] | None, started: float) -> int:
    """A command returns its exit code, or None for 0."""
    from satmax.cli.commands import satmax  # Here, Ctrl-C during the import is handled too.

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell("warning", message)
            return satmax.main(arguments, "satmax", standalone_mode=False, obj=started) or 0
    except click.ClickException as error:
        if not isinstance(error, click.exceptions.NoArgsIsHelpError):
            error.message = printable(error.message)  # type: ignore[misc, unused-ignore]
        error.show()
        return error.exit_code
    except click.Abort:
        return lifetime.INTERRUPTED


def main() -> NoReturn:
    lifetime.prepare()
    lifetime.leave(run(started=lifetime.STARTED))
