from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf

def first_pass(cnf: Cnf, denominator: float, budget: Budget, /) -> tuple[Floats, float, float] | None: ...
