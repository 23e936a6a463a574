"""The oracle against PySAT's Glucose and against brute force."""

import itertools
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Glucose3

from satmax.base.budget import Budget
from satmax.kernels._sat import Oracle
from satmax.oracle.totalizer import Totalizers
from satmax.problem.rows import Rows


def array(literals):
    return np.array(literals, np.int32)


def draw(rng, variables, count):
    return [rng.choice([variable, -variable]) for variable in rng.sample(range(1, variables + 1), count)]


def oracle_of(variables, clauses):
    oracle = Oracle()
    oracle.add_variables(variables)
    oracle.add_clauses([literal for clause in clauses for literal in (*clause, 0)])
    return oracle


def holds(literal, model):
    return model[abs(literal) - 1] == (literal > 0)


@pytest.mark.parametrize(("variables", "formulas", "calls"), [(12, 150, 30), (60, 30, 40), (170, 2, 25)])
def test_random_call_sequences_agree_with_glucose(variables, formulas, calls):
    conflicts = 0
    for seed in range(formulas):
        rng = random.Random(seed)
        clauses = [draw(rng, variables, rng.choice([3] * 20 + [2, 4, 6])) for _ in range(int(3.9 * variables))]
        oracle, assumptions = oracle_of(variables, clauses), []
        with Glucose3(bootstrap_with=clauses) as peer:
            for _ in range(calls):
                assumptions = assumptions[: rng.randint(0, 5)] + draw(rng, variables, rng.randint(0, 3))
                oracle.order_by_activity(rng.random() < 0.5)
                if rng.random() < 0.2:
                    oracle.set_phases(np.array(rng.choices([False, True], k=variables)), array([]), rng.random() < 0.5)
                    oracle.prefer(array(draw(rng, variables, 4)))
                if rng.random() < 0.2:
                    clauses.append(draw(rng, variables, rng.randint(2, 4)))
                    oracle.add_clauses([*clauses[-1], 0])
                    peer.add_clause(clauses[-1])
                if rng.random() < 0.2:
                    for core in oracle.harvest_cores(array(draw(rng, variables, 10)), Budget()):
                        assert not peer.solve(core)
                while (answer := oracle.solve(array(assumptions), Budget(), rng.choice([1, 50, None]))) is None:
                    pass
                assert answer == peer.solve(assumptions)
                if answer:
                    model = oracle.model()
                    assert all(holds(literal, model) for literal in assumptions)
                    assert all(any(holds(literal, model) for literal in clause) for clause in clauses)
                else:
                    core = oracle.core()
                    smaller = oracle.minimise_core(core, Budget(), 100, 10**6)
                    assert set(smaller) <= set(core) <= set(assumptions)
                    assert not peer.solve(smaller)
        conflicts += oracle.conflicts
    assert variables < 100 or conflicts > 5000, "too easy to reach clause deletion and vivification"


@pytest.mark.parametrize("seed", range(4))
def test_eliminated_variables_may_be_named_again(seed):
    rng, variables, clauses = random.Random(seed), 170, []
    for helper in range(variables + 1, 5 * variables + 1):  # Each clause is split in two.
        first, *rest = draw(rng, variables, 3)
        clauses += [first, helper], [*rest, -helper]
    oracle, eliminated, restored, answers = oracle_of(5 * variables, clauses), 0, 0, set()
    oracle.order_by_activity(seed % 2 == 1)
    with Glucose3(bootstrap_with=clauses) as peer:
        for call in range(40):
            eliminated = oracle.eliminated
            if call % 2:
                clauses.append(draw(rng, 5 * variables, 3))
                oracle.add_clauses([*clauses[-1], 0])
                peer.add_clause(clauses[-1])
            if call == 35:
                row = draw(rng, 5 * variables, 2)
                oracle.add_rows(Rows.counting(array(sorted(row, key=abs)), np.array([0, 2]), 1), 0, Budget())
                clauses.append(row)
                peer.add_clause(row)
                assert eliminated > variables and not oracle.eliminated
            assumptions = draw(rng, 5 * variables, rng.randint(1, 5))
            answers.add(answer := oracle.solve(array(assumptions), Budget()))
            restored += call < 35 and oracle.eliminated < eliminated
            assert answer == peer.solve(assumptions)
            if answer:
                model = oracle.model()
                assert all(any(holds(literal, model) for literal in clause) for clause in [*clauses, *zip(assumptions)])
            else:
                assert set(oracle.core()) <= set(assumptions) and not peer.solve(oracle.core())
    assert restored > 5 and answers == {False, True}


def test_a_refutation_that_ends_in_vivification_has_an_empty_core():
    rng = random.Random(61)
    oracle = oracle_of(170, [draw(rng, 170, 3) for _ in range(800)])
    assert oracle.solve(array([]), Budget()) is False
    assert oracle.core() == []


def test_a_cost_limit_leads_down_to_the_optimum():
    for seed in range(150):
        rng = random.Random(seed)
        clauses = [draw(rng, 9, 3) for _ in range(22)]
        selectors = array([*draw(rng, 9, 8), *draw(rng, 9, 3)])
        weights = np.array([rng.randint(0, 20) for _ in selectors])

        def cost(model, selectors=selectors, weights=weights):
            return sum(
                int(weight) for selector, weight in zip(selectors, weights, strict=True) if not holds(selector, model)
            )

        models = itertools.product([False, True], repeat=9)
        costs = [cost(model) for model in models if all(any(holds(x, model) for x in clause) for clause in clauses)]
        oracle, found = oracle_of(9, clauses), []
        while oracle.solve(array(draw(rng, 9, 2)), Budget()) or oracle.solve(array([]), Budget()):
            found.append(cost(oracle.model()))
            oracle.limit_cost(selectors, weights, found[-1] - 1)
        assert found == sorted(set(found), reverse=True)
        assert min(found, default=None) == min(costs, default=None)


@pytest.mark.parametrize("width", [3, 8])
def test_a_cost_limit_on_a_number_and_on_its_negation_leads_down_to_the_optimum(width):
    for seed in range(200):
        rng, top = random.Random(seed), 2**width - 1
        rising, falling, least = rng.randint(1, 50), rng.randint(1, 50), rng.randint(0, top)
        oracle = oracle_of(width + 1, [])
        rows = Rows.from_lists([([(1, 1, width), (2, width + 1, 1)], least, False)])
        assert oracle.add_rows(rows, 0, Budget()) == 1
        digits, places = list(range(1, width + 1)), 1 << np.arange(width)
        selectors = array([*(-digit for digit in digits), *digits, -width - 1])
        weights = np.array([*rising * places, *falling * places, 30])

        def cost(number, switch, rising=rising, falling=falling, top=top):
            return rising * number + falling * (top - number) + 30 * switch

        oracle.set_phases(np.array(rng.choices([False, True], k=width + 1)), array([]), True)
        found = []
        while oracle.solve(array([]), Budget()):
            model = oracle.model()
            found.append(cost(int(model[:width] @ places), int(model[width])))
            oracle.limit_cost(selectors, weights, found[-1] - 1)
        assert found == sorted(set(found), reverse=True)
        assert found[-1] == min(cost(n, s) for n in range(top + 1) for s in (0, 1) if n + 2 * s >= least)


def test_at_most_one_groups_are_found():
    groups = [[1, 2, 3], [4, 5, 6, 7]]
    oracle = oracle_of(8, [[-a, -b] for group in groups for a, b in itertools.combinations(group, 2)] + [[-3, -4]])
    found = oracle.exclusive_groups(array(range(1, 9)), Budget(), 10**6)
    assert sorted(sorted(place + 1 for place in group) for group in found) == groups


def test_overlapping_counters_count_and_share():
    oracle = oracle_of(7, [])
    totalizers = Totalizers(oracle)
    inputs = [[1, 2, 3, 4], [1, 2, 3, 4, 5, -6], [3, 4, 7]]
    counters = [totalizers.count(literals) for literals in inputs]
    assert counters[0] in counters[1].children
    for values in itertools.product([False, True], repeat=7):
        fixed = [variable if value else -variable for variable, value in enumerate(values, 1)]
        for literals, counter in zip(inputs, counters, strict=True):
            for count in range(len(literals)):
                allowed = oracle.solve(array([*fixed, -totalizers.more_than(counter, count)]), Budget())
                assert allowed == (sum(literal in fixed for literal in literals) <= count)


def test_an_unknown_variable_is_refused():
    with pytest.raises(IndexError):
        oracle_of(2, [[1, 3]])


@pytest.mark.parametrize("seed", range(4))
def test_conflicts_far_apart_on_a_long_trail_are_solved_as_by_pysat(seed):
    """Each block has variables at both ends of the order, so its conflicts call for long jumps."""
    rng, blocks, size, spare = random.Random(seed), 60, 20, 15_000
    clauses, count = [], blocks * size + spare
    for block in range(blocks):
        own = [
            variable for at in range(block * size // 2, (block + 1) * size // 2) for variable in (at + 1, count - at)
        ]
        planted = {variable: rng.choice([1, -1]) for variable in own}
        for _ in range(6 * size):
            clause = [rng.choice([1, -1]) * variable for variable in rng.sample(own, 3)]
            if (seed % 2 and block == blocks - 1) or any(literal * planted[abs(literal)] > 0 for literal in clause):
                clauses.append(clause)
    with Glucose3(bootstrap_with=clauses) as peer:
        oracle, is_satisfiable = oracle_of(count, clauses), peer.solve()
    assert oracle.solve(array([]), Budget()) == is_satisfiable
    if is_satisfiable:
        model = oracle.model()
        assert all(any(model[abs(literal) - 1] == (literal > 0) for literal in clause) for clause in clauses)


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_a_new_kind_of_constraint_needs_only_the_propagator_interface(tmp_path):
    here, program = Path(__file__).parent, tmp_path / "parity"
    include = f"-I{here.parents[1] / 'cpp'}"
    subprocess.run(["c++", "-std=c++20", include, here / "parity_propagator.cpp", "-o", program], check=True)
    subprocess.run([program], check=True, timeout=120)
