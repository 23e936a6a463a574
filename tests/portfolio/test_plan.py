import math
import random

import pytest

from satmax import Formula
from satmax.generate import random_formula, random_graph, toroidal_graph
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import plan, plan_for_input
from satmax.portfolio.steering import Record
from satmax.views.normal_form import normalise
from support.engines import typed


def covering():
    formula = Formula()
    formula.add_hard_clauses([[1 + (row * step) % 601 for step in (1, 7, 19, 43)] for row in range(1, 500)])
    formula.add_soft_clauses([[-column] for column in range(1, 602)], range(1, 602))
    return formula


@pytest.mark.parametrize(
    ("make", "prover"),
    [
        (lambda: random_formula(70, 700, lengths=3), "branch-and-bound"),
        (lambda: random_graph(100, 2000), "semidefinite"),
        (lambda: toroidal_graph([30, 30], signed=True), "odd-cycle"),
        (lambda: random_formula(2000, 100, lengths=3, hard=7000), "core-guided"),
        (covering, "branch-and-cut"),
    ],
)
def test_the_specialist_gets_the_most_time_for_proving(make, prover):
    cnf = normalise(make()).problem.cnf
    choices = plan(typed(cnf))
    provers = [choice for choice in choices if METHODS[choice.method].family != "anytime"]
    assert max(provers, key=lambda choice: choice.share).method == prover
    assert len(provers) < len(choices)
    assert math.isclose(sum(choice.share for choice in choices), 1)
    assert all(METHODS[choice.method].engine.objection(cnf) is None for choice in choices)


def test_a_table_of_costs_over_few_variables_also_goes_to_branch_and_cut():
    rng, formula = random.Random(0), Formula()
    formula.add_hard_clauses([[first, first + 1, first + 2] for first in range(1, 90, 3)])
    formula.add_soft_clauses([[-value for value in rng.sample(range(1, 91), 2)] for _ in range(600)], range(1, 601))
    assert {"branch-and-bound", "branch-and-cut"} <= {choice.method for choice in plan(normalise(formula).problem)}


def test_a_packing_goes_to_the_integer_program_before_the_preprocessor_can_hide_it():
    def planned(sign, exclusions):
        rng, formula = random.Random(0), Formula()
        for item in range(30):
            formula.add_soft([91 + item], 1 + item % 3)
            formula.add_hard([-91 - item, *range(3 * item + 1, 3 * item + 4)])
        for _ in range(exclusions):
            first, second = rng.sample(range(1, 91), 2)
            formula.add_hard([-first, sign * second])
        return [choice.method for choice in plan_for_input(normalise(formula).problem, 50)]

    assert planned(-1, 600) == ["decoded", "mip", "symmetric"]
    assert planned(-1, 100) == planned(1, 600) == ["decoded", "symmetric"]


def record_of(bounds, improved_at=math.inf, progress=None, saved=1):
    record = Record()
    for step, bound in enumerate(bounds, 1):
        record.note(step / 10, bound, saved * (step >= improved_at), progress)
    return record


def test_a_gap_that_stays_wide_casts_doubt_on_provers_alone():
    young, old = record_of([0] * 10), record_of([0] * 100)
    assert old.promise(10, 500, True, False) < old.promise(300, 500, True, False) / 5
    assert old.promise(0, 10**18, True, False) > 0.05
    assert young.promise(10, 500, True, False) == young.promise(300, 500, True, False)
    assert old.promise(10, 500, False, False) == old.promise(300, 500, False, False)


def test_a_prover_that_keeps_raising_the_best_bound_is_not_doubted():
    rising, stalled = record_of([1] * 60 + [2] * 40), record_of([1] * 10 + [2] * 90)
    assert rising.promise(2, 10**9, True, False) > 4 > 1 > stalled.promise(2, 10**9, True, False)
    assert rising.promise(3, 10**9, True, False) < 1


def test_an_engine_promises_what_its_later_half_gave():
    def promise(record, proves=True):
        return record.promise(300, 500, proves, False)

    rising, stuck, behind = record_of(range(10, 301, 10)), record_of([300] * 30), record_of(range(1, 31))
    assert promise(rising) > promise(stuck) > promise(behind) >= 1
    assert stuck.promise(300, 305, True, False) > 3 * promise(stuck)
    assert promise(record_of([0] * 30, progress=0.6)) > promise(stuck) > promise(record_of([300] * 30, progress=0.001))
    late, early = record_of([0] * 30, improved_at=28), record_of([0] * 30, improved_at=2)
    assert promise(late, False) > 2 * promise(early, False)
    assert promise(record_of([0] * 30, improved_at=28, saved=100), False) > 2 * promise(late, False)
    assert promise(record_of([0]), False) > promise(early, False)
