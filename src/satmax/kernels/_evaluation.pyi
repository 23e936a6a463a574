from satmax.base.arrays import Assignment, Indices
from satmax.problem.clauses import Clauses

def evaluate_clauses(clauses: Clauses, assignment: Assignment, /) -> tuple[int, Indices, Indices]:
    """The cost in units, then the failed soft clauses and the failed hard ones, each counted among its own kind."""
