"""`satmax convert`"""

import click

from satmax.base.output_guard import Guard
from satmax.cli.file_options import WRITTEN_FORMATS, Source, input_options


@click.command()
@input_options
@click.argument("out", type=click.Path(readable=False, allow_dash=True))
@click.option("--to", type=WRITTEN_FORMATS, help="The format of OUT. By default its suffix tells.")
@click.option("--simplify", "simplified", is_flag=True, help="Preprocess: the same least cost, but new variables.")
@click.option("--to-nae", is_flag=True, help="Xian and Zhu's reduction. Read the result with --nae.")
def command(source: Source, out: str, to: str | None, simplified: bool, to_nae: bool) -> None:
    """Write the formula or graph in FILE to OUT.

    OUT is compressed if it ends in .gz, .xz or .bz2, and - is standard output.
    """
    if simplified and to_nae:
        raise click.UsageError("--simplify and --to-nae are two conversions; run one after the other")
    Guard([source.file]).claim(out)
    from satmax.cli.conversion import convert

    convert(source.read().formula, out, to, simplified, to_nae)
