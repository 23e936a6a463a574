"""satmax beside CP-SAT with 8 workers on the models of model_families.py, and the time to state a large model.

taskset -c 0 python benchmarks/models.py [--seconds 10] [--seeds 1] [FAMILY...]
"""

import argparse
import itertools
import random
import time
from statistics import geometric_mean

from model_families import FAMILIES, weighted
from ortools.sat.python import cp_model

import satmax


class Satmax:
    def __init__(self):
        self.model, self._names = satmax.Model(), itertools.count()
        self.add, self.minimize = self.model.add_hard, self.model.minimize

    def new(self, low, high):
        name = next(self._names)
        return self.model.variable(name) if (low, high) == (0, 1) else self.model.integer(name, low, high)

    def either(self, one, other):
        self.add(one | other)

    def solve(self, seconds):
        result = satmax.solve(self.model, seconds, threads=1)
        return result.objective_bound, result.objective


class CpSat:
    def __init__(self):
        self.model = cp_model.CpModel()
        self.add, self.minimize = self.model.add, self.model.minimize

    def new(self, low, high):
        return self.model.new_int_var(low, high, "")

    def either(self, one, other):
        first = self.model.new_bool_var("")
        self.add(one).only_enforce_if(first)
        self.add(other).only_enforce_if(~first)

    def solve(self, seconds):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
        found = solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return round(solver.best_objective_bound), round(solver.objective_value) if found else None


def hundred_thousand_terms(solver, rng):
    items = [solver.new(0, 1) for _ in range(20_000)]
    for _ in range(80):
        solver.add(weighted(rng, 1, 99, rng.sample(items, 1000)) <= 9000)
    return weighted(rng, -99, -1, items)


def stated(kind, state, seed):
    started, solver = time.perf_counter(), kind()
    solver.minimize(state(solver, random.Random(seed)))
    return solver, time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    proofs, wins, ratios = [0, 0], [0, 0], []
    for name, seed in itertools.product(options.families, range(options.seeds)):
        runs = []
        for kind in Satmax, CpSat:
            solver, _ = stated(kind, FAMILIES[name], seed)
            started = time.perf_counter()
            runs.append((*solver.solve(options.seconds), time.perf_counter() - started))
        print(
            f"{name:24}", *(f"{f'{bound}..{cost}':>18} {seconds:6.2f} s" for bound, cost, seconds in runs), flush=True
        )
        costs = [float("inf") if cost is None else cost for _, cost, _ in runs]
        assert max(bound for bound, _, _ in runs) <= min(costs), "the two contradict each other"
        for side, (bound, cost, _) in enumerate(runs):
            proofs[side] += bound == cost
            wins[side] += costs[side] < costs[1 - side]
        if all(bound == cost for bound, cost, _ in runs):
            ratios.append(runs[0][2] / runs[1][2])
    print(f"satmax and CP-SAT: proved {proofs}, better answer {wins}")
    if ratios:
        print(f"on the {len(ratios)} that both prove, satmax takes {geometric_mean(ratios):.2f} of the time")
    times = [min(stated(kind, hundred_thousand_terms, 0)[1] for _ in range(5)) for kind in (Satmax, CpSat)]
    print(f"stating 100,000 terms takes {times[0]:.2f} s, {times[0] / times[1]:.2f} of CP-SAT's time")


if __name__ == "__main__":
    main()
