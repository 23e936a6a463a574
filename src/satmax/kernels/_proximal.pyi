from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.relax.linear.program import Inequalities

def ascend(
    rows: Inequalities,
    costs: Floats,
    steps: Floats,
    point: Floats,
    duals: Floats,
    rounds: int,
    sweeps: int,
    relaxation: float,
    budget: Budget,
    /,
) -> int: ...
