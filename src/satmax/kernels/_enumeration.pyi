from satmax.base.arrays import Assignment
from satmax.problem.cnf import Cnf

def enumerate(cnf: Cnf, work: int, /) -> tuple[Assignment, int]:
    """The best assignment met, which may be infeasible, and a bound: 0 if the work ran out, else the optimum."""
