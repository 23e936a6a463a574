from satmax.base.arrays import Assignment, Floats
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf

def round(
    cnf: Cnf, probabilities: Floats, greedy: bool, hard_weight: float, budget: Budget, /
) -> tuple[Assignment, bool]: ...
def expected_cost(cnf: Cnf, probabilities: Floats, budget: Budget, /) -> float: ...
