import itertools
import math
import random
import threading
from decimal import Decimal

import pysat.examples.hitman
import pysat.examples.rc2
import pytest
from pysat.examples.rc2 import RC2 as PeerRC2
from pysat.formula import CNF, WCNF, WCNFPlus

import satmax
from satmax.generate import random_formula
from satmax.interop.pysat import RC2


def clause(rng, variables):
    return [rng.choice([at, -at]) for at in rng.sample(range(1, variables + 1), rng.randint(1, 3))]


def random_wcnf(rng):
    wcnf = WCNF()
    wcnf.append([1, 2, 3, 4, 5])
    for _ in range(rng.randint(1, 9)):
        wcnf.append(clause(rng, 5), weight=rng.randint(1, 9))
    return wcnf


@pytest.mark.parametrize("seed", range(60))
def test_random_call_sequences_cost_the_same_as_in_pysat(seed):
    rng = random.Random(seed)
    wcnf = random_wcnf(rng)
    with RC2(wcnf, solver="g3", adapt=True) as ours, PeerRC2(wcnf) as theirs:
        for step in range(25):
            literals, weight = clause(rng, 5 + step // 4), rng.choice([None, 0, *range(1, 9)])
            ours.add_clause(literals, weight), theirs.add_clause(literals, weight)
            if rng.random() < 0.5:
                model, expected = ours.compute(), theirs.compute()
                assert (model is None) == (expected is None)
                if model is None:
                    break
                assert ours.cost == theirs.cost and ours.model is model
                assert list(map(abs, model)) == list(map(abs, expected))


@pytest.mark.parametrize("block", [0, 1, -1])
@pytest.mark.parametrize("seed", range(8))
def test_enumeration_costs_the_same_as_in_pysat(seed, block):
    wcnf = random_wcnf(random.Random(seed))
    with RC2(wcnf) as ours, PeerRC2(wcnf) as theirs:
        costs = [ours.cost for _ in ours.enumerate(block=block)]
        assert costs == [theirs.cost for _ in theirs.enumerate(block=block)]
        assert ours.oracle_time() > 0


def test_helper_variables_do_not_meet_later_ones():
    wcnf = WCNFPlus()
    wcnf.append([[1, 2, 3, 4, 5], 2], is_atmost=True)
    wcnf.extend([[at] for at in range(1, 6)], weights=[1] * 5)
    assert len(list(satmax.Solver(wcnf).solutions(optimal=True))) == 10
    rc2 = RC2(wcnf)
    rc2.add_clause(([6, 7, 8, 9], 2))
    for variable in range(6, 11):
        rc2.add_clause([variable], weight=1)
    models = [tuple(model) for model in itertools.takewhile(lambda _: rc2.cost == 5, rc2.enumerate())]
    assert len(set(models)) == len(models) == 10 * 6 and {len(model) for model in models} == {10}


def test_solve_takes_cnf_and_wcnf():
    assert satmax.solve(CNF(from_clauses=[[1], [-1], [2]])).cost == 1
    assert satmax.solve(WCNF(from_string="h 1 0\n4 -1 0\n2 2 0\n")).cost == 4


def test_an_interrupt_lasts_until_it_is_cleared_and_a_time_limit_gives_a_model():
    formula = random_formula(300, 3000, 3, seed=1)
    rc2 = RC2(formula, threads=1)
    threading.Timer(0.15, rc2.interrupt).start()
    assert rc2.compute(expect_interrupt=True) is None and rc2.compute() is None
    rc2.clear_interrupt()
    rc2.add_clause([])
    assert rc2.compute() is None and rc2.result.status == "infeasible"
    limited = RC2(formula, time_limit=0.1, threads=1)
    for _ in range(100):
        if limited.compute():
            break
    assert len(limited.model) == 300 and limited.result.lower_bound < limited.cost


def test_a_large_formula_is_taken_in_bulk():
    wcnf = WCNF()
    for variable in range(1, 101):
        wcnf.append([variable, variable + 100])
        wcnf.extend([[-variable], [-variable - 100]], weights=[variable, 50])
    assert satmax.solve(wcnf).cost == sum(min(variable, 50) for variable in range(1, 101))
    wcnf.hard[7].append(0)
    with pytest.raises(satmax.InputError, match="0 is not a literal"):
        satmax.solve(wcnf)


@pytest.mark.parametrize("weights", [[0.1, 0.5, 0.25], [1.0, 4.0, 2.0], [1, 2**70, 2**70 + 1], [Decimal("0.1"), 2, 1]])
def test_the_cost_has_the_type_that_pysat_gives(weights):
    formula = WCNF()
    formula.extend([[-1, -2], [-2, -3]])
    formula.extend([[1], [2], [3]], weights=weights)
    ours, theirs = RC2(formula), pysat.examples.rc2.RC2(formula.copy())
    assert ours.compute() == theirs.compute() and float(ours.cost) == pytest.approx(float(theirs.cost), 1e-15)
    assert isinstance(ours.cost, type(theirs.cost))


def test_an_infinite_weight_is_hard():
    formula = WCNF()
    formula.extend([[1], [-1, -2], [2]], weights=[5, math.inf, 3])
    solver = RC2(formula)
    assert (solver.compute(), solver.cost, type(solver.cost), solver.result.violated) == ([1, -2], 3, int, [2])
    solver.add_clause([2], weight=math.inf)
    assert (solver.compute(), solver.cost) == ([-1, 2], 5)


@pytest.mark.parametrize("block", [1, -1])
def test_clauses_of_weight_zero_do_not_block(block):
    def costs(kind):
        formula = WCNF()
        formula.append([-1, -2])
        formula.extend([[1], [2]], weights=[1, 2])
        solver = kind(formula)
        solver.add_clause([3, 4], weight=0)
        solver.add_clause([-3], weight=0)
        return [solver.cost for _ in solver.enumerate(block=block)]

    assert costs(RC2) == costs(pysat.examples.rc2.RC2)


def test_pysats_hitting_set_enumerator_runs_on_it(monkeypatch):
    def hitting_sets():
        with pysat.examples.hitman.Hitman([["a", "b"], ["b", "c"]], htype="sorted") as hitman:
            hitman.hit(["d", "a"])
            hitman.hit(["d", "e"])
            return sorted(map(sorted, hitman.enumerate()))

    expected = hitting_sets()
    monkeypatch.setattr(pysat.examples.hitman, "RC2", RC2)
    assert hitting_sets() == expected


def test_assumptions_hold_for_one_call_and_a_start_is_used():
    formula = WCNF()
    formula.append([-1, -2])
    formula.extend([[1], [2]], weights=[2, 3])
    solver = RC2(formula)
    solver.add_clause([-7, 1])
    assert (solver.compute(assumptions=[7]), solver.cost) == ([1, -2, 7], 3)
    assert solver.compute(assumptions=[7, 2]) is None and solver.compute() == [-1, 2, -7]
    fresh = RC2(formula)
    fresh.compute(initial=[1, -2])
    assert fresh.result.history[0][1::2] == (3, "initial")


def test_clauses_may_be_added_during_an_enumeration():
    def listed(kind):
        formula = WCNF()
        formula.extend([[-variable, -variable - 1] for variable in range(1, 7)])
        formula.append([1], weight=1)
        solver, models = kind(formula), []
        for model in solver.enumerate():
            if len(models) == 5:
                solver.add_clause([1, 4])
                solver.add_clause([-1, 4, 7], weight=2)
            models.append(tuple(model))
            assert len(models) <= 6 or solver.cost == (-1 in model) + 2 * (1 in model and -4 in model and -7 in model)
        return models

    ours, theirs = listed(RC2), listed(pysat.examples.rc2.RC2)
    assert len(set(ours)) == len(ours) and set(ours) == set(theirs)
