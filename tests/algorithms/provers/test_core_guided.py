import pytest

import satmax
from satmax.problem.normal_form import normalise
from support.engines import drive
from support.formulas import WEIGHTS, problem_of, random_problem


@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_brute_force(weights):
    for seed in range(150):
        problem = random_problem(seed, weights=weights, hard=0.15, nae=0.2, messy=seed % 2 == 0)
        problem.check(satmax.solve(problem.formula(), method="core-guided", threads=1), proved=True)


def test_a_cutoff_is_proved_or_beaten():
    for seed in range(150):
        cnf = normalise(random_problem(seed, variables=9, hard=0.1).formula()).cnf
        optimum = problem_of(cnf).optimum
        if optimum is None:
            continue
        assert drive("core-guided", cnf, cutoff=optimum + 1).best.cost == optimum
        assert drive("core-guided", cnf, cutoff=optimum).best.bound == optimum


def test_the_bound_holds_at_every_pause():
    for seed in range(12):
        cnf = normalise(random_problem(seed, variables=11, clauses=60, hard=0.05).formula()).cnf
        optimum = problem_of(cnf).optimum
        bounds = [drive("core-guided", cnf, turns=turns, turn_seconds=0).best.bound for turns in range(1, 40, 3)]
        assert optimum is None or 0 < max(bounds) <= optimum
