"""`satmax methods`"""

import click

from satmax.cli.console import emit_table
from satmax.portfolio.methods import METHODS


@click.command()
def command() -> None:
    """List the methods that `satmax solve --method` takes."""
    emit_table(("method", "family", "what it is"), [(row.name, row.family, row.summary) for row in METHODS.values()])
