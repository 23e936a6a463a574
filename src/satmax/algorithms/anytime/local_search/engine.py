"""Chooses the search that suits the formula's constraints."""

from satmax.algorithms.anytime.local_search.over_clauses import search_clauses
from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    if task.cnf.rows is None:
        return search_clauses(task)
    from satmax.algorithms.anytime.local_search.over_rows import search_rows

    return search_rows(task)
