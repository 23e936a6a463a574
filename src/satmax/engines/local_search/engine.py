"""Chooses the search that suits the formula's constraints."""

from satmax.engines.local_search.over_clauses import search_clauses
from satmax.problem.rows import Rows
from satmax.search.engine import engine
from satmax.search.task import Task, Turns


@engine(Rows)
def run(task: Task) -> Turns:
    if Rows not in task.problem.kinds:
        return search_clauses(task)
    from satmax.engines.local_search.over_rows import search_rows

    return search_rows(task)
