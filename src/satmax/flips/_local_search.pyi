from satmax.base.arrays import Assignment
from satmax.base.budget import Budget
from satmax.contract.cnf import Cnf

class LocalSearch:
    best_cost: int
    round_cost: int
    light_count: int
    flips: int
    work: int
    improved_at: int
    def __init__(self, cnf: Cnf, seed: int, /) -> None: ...
    def restart(self, fresh: bool, cutoff: int, /) -> None: ...
    def adopt(self, assignment: Assignment, cost: int, /) -> None: ...
    def prepare(self, budget: Budget, /) -> bool: ...
    def retreat(self, budget: Budget, /) -> None: ...
    def weighting(
        self,
        budget: Budget,
        until: int,
        push: float,
        growth: float,
        light_step: float,
        smoothing: int,
        patient: bool,
        cautious: bool,
        leash: int,
        /,
    ) -> None: ...
    def exchange(self, budget: Budget, until: int, samples: int, tenure: int, /) -> None: ...
    def anneal(self, budget: Budget, until: int, length: float, hot: float, cold: float, chain: int, /) -> None: ...
    def best(self) -> Assignment: ...
