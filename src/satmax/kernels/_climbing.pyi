from satmax.base.arrays import Assignment, Indices
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf

def climb(
    cnf: Cnf, start: Assignment, steps: Indices, origins: Indices, hard_shift: int, narrow: bool, budget: Budget, /
) -> tuple[Assignment, int, bool]: ...
