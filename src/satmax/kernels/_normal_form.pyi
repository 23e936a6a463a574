from satmax.base.arrays import Indices, Literals
from satmax.problem.clauses import Clauses
from satmax.problem.cnf import Cnf
from satmax.problem.rows import Rows
from satmax.search.task import Kind

def normalise(
    clauses: Clauses, rows: Rows, in_rows: Literals, assumptions: Literals, highest: int, /
) -> tuple[Cnf, Rows, int, bool, Kind, Literals, Indices, Indices, Indices]: ...
