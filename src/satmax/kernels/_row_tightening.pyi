from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf
from satmax.problem.rows import Rows

def tighten(clauses: Cnf, rows: Rows, infer: bool, budget: Budget, /) -> tuple[Cnf, Rows] | None:
    """Hard clauses and rows that take the place of the rows, or None if they cannot hold.

    With `infer`, it adds the cliques and parities that the rows imply.
    """
