"""The work of `satmax convert`."""

from satmax.base.budget import Budget
from satmax.cli.console import tell
from satmax.formats.writing import write, write_cnf
from satmax.problem.clause_form import in_clauses
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.formula import Formula, formula_over, store_of
from satmax.problem.not_all_equal import to_not_all_equal, without_nae_marks
from satmax.views.coarse_weights import coarsened
from satmax.views.normal_form import normalise
from satmax.views.simplify import simplify

_CONTRADICTION = Cnf.from_lists(1, [([1], HARD_WEIGHT), ([-1], HARD_WEIGHT)])


def convert(formula: Formula, out: str, to: str | None, simplified: bool, to_nae: bool) -> None:
    if simplified:
        _write_simplified(in_clauses(formula), out, to)
    elif to_nae:
        formula = in_clauses(formula)
        write(without_nae_marks(to_not_all_equal(formula)), out, format=to)
        tell("note", f"read the result with --nae; its variable {formula.variables + 1} stands for false")
    else:
        write(formula, out, format=to)


def _write_simplified(formula: Formula, out: str, format: str | None) -> None:
    coarse, scale = coarsened(store_of(formula)), store_of(formula).scale
    if coarse.error:
        write(formula, out, format=format)
        tell("note", "the formula is not simplified, since the preprocessor would need its weights rounded")
        return
    form = normalise(formula_over(coarse.store))
    reduction = None if form.contradiction else simplify(form.problem, Budget())
    if reduction is None or reduction.infeasible:
        write_cnf(_CONTRADICTION, out, format=format, comments=["simplified: the hard clauses cannot all hold"])
    else:
        comments = ["simplified: the least cost is that of the original, and the variables are not"]
        offset = coarse.least(form.offset + reduction.offset)
        write_cnf(
            reduction.problem.cnf, out, step=coarse.step, offset=offset, scale=scale, format=format, comments=comments
        )
