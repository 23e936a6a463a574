"""`satmax info`"""

import click

from satmax.cli.file_options import Source, input_options


@click.command()
@input_options
def command(source: Source) -> None:
    """Describe FILE: its structure, what the preprocessor removes, and what `auto` would run."""
    from satmax.cli.description import describe

    describe(source.read())
