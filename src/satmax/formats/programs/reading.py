"""MPS and LP files."""

import numpy as np

from satmax.base.errors import InputError
from satmax.formats.document import Document, Request
from satmax.formats.programs.bounds import bounded
from satmax.formats.programs.columns import ProgramColumns
from satmax.formats.programs.continuous import WholeProgram
from satmax.formats.programs.encoding import encoded
from satmax.formats.programs.program import OBJECTIVE, Labels, Program, Refusal
from satmax.formats.programs.scanned import listed, scan_program
from satmax.formats.programs.slips import slips
from satmax.formats.programs.stated import stated_program
from satmax.formats.quoting import quoted
from satmax.formats.source import Text
from satmax.problem.result import Status


def read_program(text: Text, request: Request) -> Document:
    """The cost is the objective, or if that is maximised, the value is."""
    if request.nae:
        raise text.error("--nae applies to clauses, and this file holds linear constraints")
    file = scan_program(text, request.format)
    names, lines = listed(file.columns.names), file.columns.lines
    labels = Labels(file.rows.names, names, np.concatenate([file.rows.lines, lines]))
    if b" " in file.columns.names and len(set(names)) < len(names):
        last = {name: column for column, name in enumerate(names)}
        column = next(last[name] for column, name in enumerate(names) if last[name] != column)
        raise text.error(f"two variables have the name {quoted(names[column])}, with _ for a space", int(lines[column]))
    if request.format == "lp" and (slip := next(slips(file, names), None)):
        raise text.error(slip[1], int(lines[slip[0]]))

    def search(boxed: Program) -> tuple[list[int] | None, bool]:
        trial = encoded(boxed, boxed.low, boxed.high)
        result = request.search(trial.formula, text.budget)
        text.check_budget()
        point = None if result.assignment is None else trial.digits.values(result.assignment)
        return point, result.status is Status.UNKNOWN

    try:
        stated = stated_program(file)
        text.check_budget()
        whole = WholeProgram(stated)
        bounds = bounded(whole.program, search, text.budget)
        text.check_budget()
        encoding = encoded(whole.program, bounds.low, bounds.high)
    except Refusal as refusal:
        text.check_budget()
        if refusal.column < 0:
            raise text.error(refusal.reason) from None
        name, line = quoted(names[refusal.column]), int(lines[refusal.column])
        raise text.error(refusal.reason.format(name=name), line) from None
    except InputError as error:
        raise text.error(f"the program does not fit: {error.message}") from None
    for column in np.flatnonzero(stated.low > stated.high)[:1]:
        text.warn(f"no value lies between the bounds of {quoted(names[column])}", int(lines[column]))
    columns = ProgramColumns(stated, labels, whole, bounds, encoding)
    has_objective = stated.matrix.starts[OBJECTIVE + 1] or stated.offset
    return Document(
        encoding.formula,
        lines=np.zeros(encoding.formula.soft_count, np.int64) if request.lines else None,
        row_lines=labels.lines[columns.origins],
        sense=("max" if file.maximises else "min") if has_objective else None,
        columns=columns,
    )
