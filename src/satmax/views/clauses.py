"""Rows as the clauses that encode them."""

from dataclasses import replace

from satmax.base.budget import Budget
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.problem import Problem
from satmax.problem.sum_encodings import ClauseWriter
from satmax.search.board import Board
from satmax.search.view import View
from satmax.views.helpers import with_helpers


def view(best: Board, limit: Budget) -> View:
    """Raises `ReadStopped` if the limit ends."""
    problem, writer = best.problem, ClauseWriter(best.problem.variables, limit)
    writer.add_rows(problem.rows)
    clauses = (side for clause in writer.clauses for side in ([clause] if clause else [[1], [-1]]))
    new = Cnf.from_lists(writer.variables, ((clause, HARD_WEIGHT) for clause in clauses))
    cnf = replace(problem.cnf.extended(new.literals, new.starts, new.weights), variables=writer.variables)
    others = (block for block in problem.blocks if block is not problem.rows)
    return with_helpers("the encoding of rows as clauses", problem, Problem(cnf, others), limit)
