"""The `satmax` command and the table of its subcommands."""

import os
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn

import click

from satmax.base.text import printable
from satmax.base.version import VERSION
from satmax.cli import completion, lifetime
from satmax.cli.console import exit_code_of, tell

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# Each is the Click command `command` of the module `satmax.cli.NAME_command`, which loads only when it is called.
_COMMANDS = {
    "solve": "Find the best assignment, and a proved bound.",
    "verify": "Check a solution, or a proof, against a formula.",
    "explain": "Show which hard constraints conflict.",
    "info": "Describe a formula and how it would be solved.",
    "convert": "Write a formula in another format, or simplified.",
    "batch": "Solve many files, here or on a cluster.",
    "methods": "List the methods.",
    "compare": "Run every method that applies, side by side.",
    "generate": "Write a seeded random formula or graph.",
    "reproduce": "Repeat the experiments of a paper.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"satmax.cli.{cmd_name}_command").command if cmd_name in _COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if (name := args[0]) not in _COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            if meant := [f"satmax solve {name}"] if os.path.isfile(name) else get_close_matches(name, _COMMANDS):
                ctx.fail(f"No such command {name!r}. Did you mean {meant[0]!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        # Click's own would load every command for its summary.
        return completion.offer(_COMMANDS.items(), incomplete) + click.Command.shell_complete(self, ctx, incomplete)

    # Click would count a reader that has left, as `head` does, as a failure.

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with suppress(BrokenPipeError):
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(0)

    def invoke(self, ctx: click.Context) -> object:
        with suppress(BrokenPipeError):
            return super().invoke(ctx)
        raise click.exceptions.Exit(0)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, message="satmax %(version)s")
def _satmax() -> None:
    """MaxSAT, not-all-equal SAT and Max-Cut: the best assignment found and a proved bound, at any time limit."""


def run(arguments: Sequence[str] | None = None, started: float | None = None) -> int:
    """Runs a command line and returns its exit code. Time limits count from `started`, which is Click's `obj`."""
    return exit_code_of(lambda: _dispatch(arguments, time.monotonic() if started is None else started))


def _dispatch(arguments: Sequence[str] | None, started: float) -> int:
    """A command returns its exit code, or None for 0."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell("warning", message)
            return _satmax.main(arguments, "satmax", standalone_mode=False, obj=started) or 0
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
