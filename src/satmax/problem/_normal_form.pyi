from satmax.base.arrays import Indices, Literals
from satmax.contract.cnf import Cnf
from satmax.contract.rows import Rows
from satmax.contract.task import Kind
from satmax.problem.clauses import Clauses

def normalise(
    clauses: Clauses, rows: Rows | None, in_rows: Literals, assumptions: Literals, highest: int, /
) -> tuple[Cnf, int, bool, Kind, Literals, Indices, Indices, Indices]: ...
