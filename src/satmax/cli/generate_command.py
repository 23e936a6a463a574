"""`satmax generate`"""

import functools
from typing import Any

import click

import satmax
from satmax.base.output_guard import Guard
from satmax.cli.console import tell
from satmax.cli.file_options import WRITTEN_FORMATS, Command, path_option


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace("x", ",").split(",")]
    except ValueError:
        raise click.BadParameter(f"expected whole numbers with commas between them, not {text!r}") from None


_variables = click.option("-n", "--variables", type=int, required=True, metavar="N", help="How many variables.")
_lengths = click.option(
    "-k", "--lengths", type=_numbers, default="3", metavar="K[,K...]", help="Each clause draws one. [default: 3]"
)
_nae = click.option("--nae", is_flag=True, help="Not-all-equal clauses. Read the file with --nae.")
_signed = click.option("--signed", is_flag=True, help="Make each weight negative with probability 1/2.")


def _written(default_format: str) -> Command:
    """Turns a function that makes a formula into one that writes it, with the options that all kinds share."""

    def decorate(make: Command) -> Command:
        @click.option("-w", "--max-weight", type=int, default=1, metavar="W", help="Weights are uniform from 1 to W.")
        @click.option("--seed", type=int, default=0, metavar="K", help="The same seed gives the same file.")
        @path_option("-o", "--output", default="-", metavar="FILE", help="[default: standard output]")
        @click.option("--to", type=WRITTEN_FORMATS, help=f"[default: by suffix, or else {default_format}]")
        @functools.wraps(make)
        def written(output: str, to: str | None, **shape: Any) -> None:
            from satmax.formats.detection import format_by_suffix
            from satmax.formats.source import suffix_of
            from satmax.formats.writing import write
            from satmax.problem.not_all_equal import without_nae_marks

            Guard().claim(output)
            formula = make(**shape)
            format = to or format_by_suffix(suffix_of(output)) or default_format
            unmarked = shape.get("nae", False) and format != "rudy"
            write(without_nae_marks(formula) if unmarked else formula, output, format=format)
            if unmarked:
                tell("note", "read the result with --nae")

        return written

    return decorate


@click.group()
def generate() -> None:
    """Write a seeded random formula or graph."""


@generate.command("random")
@_variables
@click.option("-m", "--clauses", type=int, required=True, metavar="M", help="How many soft clauses.")
@_lengths
@_nae
@click.option("--hard", type=int, default=0, metavar="H", help="Add H hard clauses that can all hold.")
@click.option("--planted", is_flag=True, help="Make all clauses hold under a hidden assignment.")
@_written("wcnf-old")
def _random(**shape: Any) -> "satmax.Formula":
    """Random k-SAT: of mixed lengths, NAE, weighted, partial or planted."""
    return satmax.generate.random_formula(**shape)


@generate.command("sparse")
@_variables
@click.option("--occurrences", type=int, default=3, metavar="D", help="Of each variable, at most. [default: 3]")
@_lengths
@_nae
@_written("wcnf-old")
def _sparse(**shape: Any) -> "satmax.Formula":
    """A formula in which each variable occurs only a few times."""
    return satmax.generate.sparse_formula(**shape)


@generate.command("graph")
@click.option("-n", "--vertices", type=int, required=True, metavar="N", help="How many vertices.")
@click.option("-m", "--edges", type=int, required=True, metavar="M", help="How many edges.")
@_signed
@_written("rudy")
def _graph(**shape: Any) -> "satmax.Formula":
    """A uniformly random simple graph."""
    return satmax.generate.random_graph(**shape)


@generate.command("torus")
@click.option("--sides", type=_numbers, required=True, metavar="A,B[,C...]", help="The length in each dimension.")
@_signed
@_written("rudy")
def _torus(**shape: Any) -> "satmax.Formula":
    """A grid that wraps round. With --signed, a spin glass."""
    return satmax.generate.toroidal_graph(**shape)
