"""`satmax compare`"""

from typing import get_args

import click

from satmax.cli import completion, lifetime
from satmax.cli.file_options import Source, input_options
from satmax.search.options import Options, Rounding


@click.command()
@input_options
@click.option(
    "-m",
    "--method",
    "names",
    multiple=True,
    metavar="M",
    shell_complete=completion.methods_and_families,
    help="A method or a family. May be repeated.",
)
@click.option(
    "-t", "--time-limit", type=lifetime.parse_seconds, default="3", metavar="S", help="For each. [default: 3]"
)
@click.option(
    "--rounding", type=click.Choice(get_args(Rounding)), default="greedy", help="For Hori and Asano's methods."
)
@click.option("--polish", is_flag=True, help="End each approximation by flipping variables while that gains.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="K", help="Seeds every random choice.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each method in place of the table.")
def command(
    source: Source,
    names: tuple[str, ...],
    time_limit: float,
    rounding: Rounding,
    polish: bool,
    seed: int,
    as_json: bool,
) -> int:
    """Run every method that can take FILE, each on one processor, and show them side by side.

    The families are approximation, exact, anytime and portfolio. Ctrl-C shows the methods that have run so far.
    """
    from satmax.cli.comparison import compare

    return compare(source, names, time_limit, Options(rounding, polish), seed, as_json)
