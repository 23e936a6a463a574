"""`satmax batch`"""

from collections.abc import Sequence

import click

from satmax.cli import completion
from satmax.cli.file_options import format_options
from satmax.cli.solve_options import settings_options
from satmax.portfolio.settings import Settings


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...", type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT.jsonl",
    shell_complete=completion.paths,
    help="Gets a JSON line for each file.",
)
@click.option(
    "--csv", "table", metavar="OUT.csv", shell_complete=completion.paths, help="Also write the table of results."
)
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Files at once. [default: fill the processors]"
)
@settings_options(threads="Processors for each file. [default: 1]")
@format_options
def command(
    paths: Sequence[str],
    output: str,
    table: str | None,
    jobs: int | None,
    settings: Settings,
    nae: bool,
    format: str | None,
) -> int:
    """Solve every file in the PATHs, which are files or folders. Limits apply to each file.

    Run it again to resume: it solves only what it has not solved with these settings, and keeps the best of all runs.
    """
    if table == "-":
        raise click.UsageError("--csv needs a file of its own")
    from satmax.cli.batch_run import solve_files

    return solve_files(paths, output, table, jobs, settings, nae, format)
