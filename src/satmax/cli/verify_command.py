"""`satmax verify`"""

import click

from satmax.cli import completion, lifetime
from satmax.cli.console import emit, emit_fields
from satmax.cli.file_options import Source, input_options


@click.command()
@input_options
@click.argument("solution", type=click.Path(readable=False, allow_dash=True), required=False)
@click.option(
    "--proof",
    metavar="PROOF",
    shell_complete=completion.paths,
    help="Have VeriPB check this proof of `satmax solve --proof`.",
)
@click.option("--violated", "lists_violated", is_flag=True, help="List each soft clause that fails, by line.")
def command(source: Source, solution: str | None, proof: str | None, lists_violated: bool) -> int:
    """Check that SOLUTION satisfies the hard constraints of FILE, and has the cost that it claims.

    SOLUTION is the output of satmax or of another solver. With --proof, the bound is checked too, and SOLUTION may be
    left out. The exit code is 0 if all holds and 1 if it does not.
    """
    if source.file == solution == "-":
        raise click.UsageError("FILE and SOLUTION cannot both be standard input")
    if solution is None and proof is None:
        raise click.UsageError("Missing argument 'SOLUTION', or the option --proof.")
    from satmax.cli.solution_check import check_solution

    document = source.read(lines=solution is not None)
    code = 0 if solution is None else check_solution(document, solution, lists_violated)
    if proof is None:
        return code
    from satmax.cli.proof_check import check_proof

    verdict = check_proof(source.file, document, proof)
    if solution is not None:
        emit("")
    emit_fields(verdict.fields)
    return code if verdict.is_verified else lifetime.FAILURE
