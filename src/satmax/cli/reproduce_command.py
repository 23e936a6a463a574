"""`satmax reproduce`"""

import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import click

from satmax.base.errors import InputError
from satmax.reproduce.experiments import EXPERIMENTS

_LISTING = "\b\nExperiments:\n" + "\n".join(f"  {row.name:18}{row.summary}" for row in EXPERIMENTS.values())


@click.command(epilog=_LISTING)
@click.argument("experiment", type=click.Choice(list(EXPERIMENTS)), metavar="EXPERIMENT")
@click.argument("folder", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--quick", is_flag=True, help="Use fewer or smaller instances.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="Seeds the instances and the algorithms.")
@click.option(
    "--plot",
    "plots",
    is_flag=False,
    flag_value=".",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="[DIRECTORY]",
    help="Save plots as PNG files, in the current directory unless one is given.",
)
def command(experiment: str, folder: Path | None, quick: bool, seed: int, plots: Path | None) -> None:
    """Repeat a paper's experiments, and print its figures beside ours.

    FOLDER holds the weighted jnh files for hori-asano. Without it, formulas of the same shape are generated.
    """
    from satmax.reproduce.lab import Lab

    chosen = EXPERIMENTS[experiment]
    if folder is not None and not chosen.reads_folder:
        raise click.UsageError(f"{experiment} makes its own instances and takes no folder")
    if plots is not None:
        _prepare_plots(plots)
    import_module(f"satmax.reproduce.{chosen.module}").run(Lab(seed, quick, folder, plots))


def _prepare_plots(directory: Path) -> None:
    """Fails now rather than after the experiment."""
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory: {error.strerror}", str(directory)) from error
    if not os.access(directory, os.W_OK):
        raise InputError("cannot write in this directory", str(directory))
