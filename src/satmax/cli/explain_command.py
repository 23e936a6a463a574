"""`satmax explain`"""

import click

from satmax.cli.file_options import Source, input_options
from satmax.cli.lifetime import parse_seconds


@click.command()
@input_options
@click.option("-t", "--time-limit", type=parse_seconds, metavar="S", help="Seconds, reading included.")
@click.option("--soft", is_flag=True, help="Ask why the soft constraints cannot all hold too.")
@click.option("--assume", type=int, multiple=True, metavar="LITERAL", help="It must hold too. May be repeated.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the list.")
@click.pass_obj
def command(
    started: float, source: Source, time_limit: float | None, soft: bool, assume: tuple[int, ...], as_json: bool
) -> None:
    """Show hard constraints of FILE that cannot all hold, none of which can be left out.

    The clauses of a CNF file count as hard. The time limit and Ctrl-C end the search with the smallest conflict so far.
    """
    from satmax.cli.conflict_listing import list_conflict

    list_conflict(started, source, time_limit, soft, assume, as_json)
