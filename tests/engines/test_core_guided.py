import itertools

import pytest

import satmax
from satmax.base.parameters import CORES
from satmax.oracle.core_search import CoreSearch
from satmax.views.normal_form import normalise
from support.engines import drive
from support.formulas import WEIGHTS, problem_of, random_problem


@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_brute_force(weights):
    for seed in range(150):
        problem = random_problem(seed, weights=weights, hard=0.15, nae=0.2, messy=seed % 2 == 0)
        problem.check(satmax.solve(problem.formula(), method="core-guided", threads=1), proved=True)


def test_a_cutoff_is_proved_or_beaten():
    for seed in range(150):
        cnf = normalise(random_problem(seed, variables=9, hard=0.1).formula()).problem.cnf
        optimum = problem_of(cnf).optimum
        if optimum is None:
            continue
        assert drive("core-guided", cnf, cutoff=optimum + 1).best.cost == optimum
        assert drive("core-guided", cnf, cutoff=optimum).best.bound == optimum


def test_the_bound_holds_at_every_pause():
    for seed in range(12):
        cnf = normalise(random_problem(seed, variables=11, clauses=60, hard=0.05).formula()).problem.cnf
        optimum = problem_of(cnf).optimum
        bounds = [drive("core-guided", cnf, turns=turns, turn_seconds=0).best.bound for turns in range(1, 40, 3)]
        assert optimum is None or 0 < max(bounds) <= optimum


def test_slices_of_the_selectors_give_cores_and_never_a_wrong_optimum(monkeypatch):
    for name, value in ("many_selectors", 0), ("hard_call", -1), ("first_slices", 2):
        monkeypatch.setattr(CORES, name, value)
    decide, answers = CoreSearch.decide_among, set()

    def watched(search, selectors):
        answer = yield from decide(search, selectors)
        answers.add((search._slices, answer))
        return answer

    monkeypatch.setattr(CoreSearch, "decide_among", watched)
    for weights, seed in itertools.product(WEIGHTS, range(40)):
        problem = random_problem(seed, variables=9, clauses=120, weights=weights, hard=0.02, lengths=(3,))
        problem.check(satmax.solve(problem.formula(), method="core-guided", threads=1), proved=True)
    assert answers >= {(2, False), (2, True), (1, False), (1, True)}


def test_many_cores_that_share_heavy_clauses_are_taken_in_sweeps(monkeypatch):
    """Each of 300 roots needs 20 packages, in one of two versions. A core at a time would take a pass for each."""
    monkeypatch.setattr(CORES, "many_selectors", 1000)
    formula, versions = satmax.Formula(), itertools.count(301)
    for root in range(1, 301):
        formula.add_soft([root], 1000)
        for _ in range(20):
            old, new = next(versions), next(versions)
            formula.add_hard([-root, old, new])
            formula.add_soft_clauses([[-old], [-new]], [12, 11])
    result = satmax.solve(formula, method="core-guided", work_limit=1.5)
    assert (result.status, result.cost) == ("optimal", 300 * 20 * 11)
