import math

import pytest

from satmax import Formula
from satmax.generate import random_formula, random_graph, toroidal_graph
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import plan
from satmax.portfolio.steering import Record
from satmax.problem.normal_form import normalise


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
    cnf = normalise(make()).cnf
    choices = plan(cnf)
    provers = [choice for choice in choices if METHODS[choice.method].family != "anytime"]
    assert max(provers, key=lambda choice: choice.share).method == prover
    assert len(provers) < len(choices)
    assert math.isclose(sum(choice.share for choice in choices), 1)
    assert all(METHODS[choice.method].engine.objection(cnf) is None for choice in choices)


def record_of(bounds, improved_at=None, progress=None):
    record = Record()
    for step, bound in enumerate(bounds, 1):
        record.note(step / 10, bound, step == improved_at, progress)
    return record


def test_an_engine_promises_what_its_later_half_gave():
    def promise(record, proves=True):
        return record.promise(300, 500, proves, False)

    rising, stuck, behind = record_of(range(10, 301, 10)), record_of([300] * 30), record_of(range(1, 31))
    assert promise(rising) > promise(stuck) > promise(behind) >= 1
    assert promise(record_of([0] * 30, progress=0.6)) > promise(stuck) > promise(record_of([300] * 30, progress=0.001))
    late, early = record_of([0] * 30, improved_at=28), record_of([0] * 30, improved_at=2)
    assert promise(late, False) > 2 * promise(early, False)
    assert promise(record_of([0]), False) > promise(early, False)
