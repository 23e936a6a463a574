"""The options that make up a solve's settings, which `solve` and `batch` share."""

import functools
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from typing import Any, get_args

import click

from satmax.cli import completion
from satmax.cli.file_options import Command
from satmax.cli.lifetime import parse_seconds
from satmax.portfolio.settings import Settings
from satmax.search.options import Options, Rounding

_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}

time_limit_option = click.option(
    "-t", "--time-limit", type=parse_seconds, metavar="S", help="Seconds, reading included."
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="K", help="Seeds every random choice."
)
rounding_option = click.option(
    "--rounding", type=click.Choice(get_args(Rounding)), default="greedy", help="For Hori and Asano's methods."
)


def _size(text: str) -> int:
    parts = re.fullmatch(r"(\d{1,18}(?:\.\d*)?|\.\d+) ?(?:([kmgt])(?:i?b)?)?", text.lower())
    if parts is None or (size := int(float(parts[1]) * _UNITS[parts[2] or "m"])) < 1:
        raise click.BadParameter(f"expected a size such as 800M or 4G, not {text!r}")
    return size


def _figure(text: str) -> Decimal:
    with suppress(ArithmeticError):
        if (number := Decimal(text)).is_finite():
            return number
    raise click.BadParameter(f"expected a number, not {text!r}")


def _amount(text: str) -> float:
    if (number := _figure(text)) < 0:
        raise click.BadParameter(f"expected a number, 0 or more, not {text!r}")
    return float(number)


def settings_options(threads: str) -> Callable[[Command], Command]:
    """Adds the options, which reach the command as one argument, `settings`. `threads` is the help for --threads."""
    count, methods = click.IntRange(min=1), completion.among(completion.METHOD_SUMMARIES)
    options = [
        time_limit_option,
        click.option("--work-limit", type=_amount, metavar="W", help="Units of about a second. The run repeats."),
        click.option("--gap", type=_amount, metavar="G", help="Stop within this share of the bound, such as 0.01."),
        click.option("--target", type=_figure, metavar="X", help="Stop at a cost, or a cut, this good."),
        click.option("--threads", type=count, metavar="N", help=threads),
        seed_option,
        click.option("--memory-limit", type=_size, metavar="SIZE", help="Such as 4G. Stops the largest engine."),
        click.option("--cluster", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler."),
        click.option(
            "-m",
            "--method",
            default="auto",
            metavar="M",
            shell_complete=methods,
            help="See `satmax methods`. [default: auto]",
        ),
        rounding_option,
        click.option("--polish", is_flag=True, help="End an approximation by flipping variables while that gains."),
        click.option("--no-prune", is_flag=True, help="Turn off pruning in formula-length or width-reduction."),
        click.option("--width", type=count, metavar="K", help="The width to which width-reduction cuts clauses."),
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_settings(**given: Any) -> Any:
            choices = Options(given.pop("rounding"), given.pop("polish"), not given.pop("no_prune"), given.pop("width"))
            names = (field.name for field in fields(Settings) if field.name in given)
            settings = Settings(options=choices, **{name: given.pop(name) for name in names})
            if settings.cluster is not None:
                import logging

                # Dask logs tracebacks for a lost scheduler, which we report in one line. The switch is the whole
                # process's, so it is put back when the command ends.
                restore = functools.partial(logging.disable, logging.root.manager.disable)
                click.get_current_context().call_on_close(restore)
                logging.disable(logging.NOTSET if given.get("verbose") else logging.CRITICAL)
            return command(settings=settings, **given)

        return functools.reduce(lambda inner, option: option(inner), reversed(options), with_settings)

    return decorate
