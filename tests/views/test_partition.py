"""Groups of soft clauses, on formulas that learn a rule from samples and on their near misses."""

import random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import changed
from satmax.views.normal_form import normalise
from satmax.views.partition import partition
from satmax.views.split import split
from support.engines import finish

SMALL = {"REWRITING.fewest_in_a_group": 25, "PLAN.least_literals_to_partition": 0}


def learning(seed, samples=220, features=4, is_chained=False):
    """One clause over the features, which pays for each noisy sample that it gets wrong."""
    rng, formula = random.Random(seed), WCNF()
    for feature in range(1, features + 1):
        formula.append([-feature], 1)
    for wrong in range(features + 1, features + samples + 1):
        true = rng.sample(range(1, features + 1), 2)
        formula.append([-wrong], rng.randint(2, 5))
        formula.extend([[wrong, *true]] if (1 in true) != (rng.random() < 0.1) else [[wrong, -each] for each in true])
        if is_chained:  # No mistake is pure then.
            formula.append([-wrong, features + 1 + (wrong - features) % samples, 1])
    return formula


def as_formula(wcnf):
    formula = satmax.Formula()
    formula.add_hard_clauses(wcnf.hard)
    formula.add_soft_clauses(wcnf.soft, wcnf.wght)
    return formula


def optimum(cnf):
    wcnf = WCNF()
    for (clause, weight), is_hard in zip(cnf, cnf.hard, strict=True):
        wcnf.append(clause, None if is_hard else weight)
    with RC2(wcnf) as peer:
        peer.compute()
        return peer.cost


@pytest.mark.parametrize("seed", range(8))
def test_the_groups_bound_the_optimum_closely(seed):
    problem = normalise(as_formula(learning(seed))).problem
    with changed(SMALL):
        view = finish(partition(problem.cnf, Budget))
    (part,) = view.parts
    assert len(split(part)) >= 4 and part.total <= problem.total
    assert 0.6 * (least := optimum(problem.cnf)) <= optimum(part.cnf) <= least


@pytest.mark.parametrize("seed", range(3))
def test_samples_that_depend_on_each_other_stay_together(seed):
    with changed(SMALL):
        assert finish(partition(normalise(as_formula(learning(seed, is_chained=True))).problem.cnf, Budget)) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_method_proves_a_bound_of_its_own_and_ends_at_the_optimum(seed):
    with changed(SMALL), RC2(wcnf := learning(seed)) as peer:
        result = satmax.solve(as_formula(wcnf), method="partitioned", threads=1)
        peer.compute()
        assert (result.status, result.cost) == ("optimal", peer.cost)
    assert any(step.engine == "partitioned" and step.lower_bound > peer.cost / 2 for step in result.history)
