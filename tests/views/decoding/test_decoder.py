import itertools
import random

import numpy as np
import pytest
from pysat.card import CardEnc, ITotalizer
from pysat.solvers import Glucose4, Minisat22

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.decoding.decoder import decode
from satmax.views.normal_form import normalise
from support.encodings import COUNTERS, ENCODINGS, Encoder, best_worth, encoded, random_sum, shuffled, spoil
from support.engines import drive, finish
from support.formulas import Problem, row_holds

INPUTS = 9


def decoded(clauses, variables, with_cost=range(1, INPUTS + 1)):
    hard = Cnf.from_lists(variables, [(clause, HARD_WEIGHT) for clause in clauses])
    return finish(decode(hard, np.isin(np.arange(1, variables + 1), with_cost), Budget))


def models(clauses, variables, rng):
    """For each value of the inputs, a random model or None."""
    with Minisat22(bootstrap_with=clauses) as solver:
        for point in itertools.product((-1, 1), repeat=INPUTS):
            solver.set_phases([rng.choice([1, -1]) * variable for variable in range(1, variables + 1)])
            is_feasible = solver.solve([sign * variable for variable, sign in enumerate(point, 1)])
            found = solver.get_model() if is_feasible else [sign * place for place, sign in enumerate(point, 1)]
            yield is_feasible, np.isin(np.arange(1, variables + 1), found)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_rows_of_an_encoding_allow_just_what_it_does(encoding):
    exact = 0
    for seed in range(8):
        encoder = encoded(rng := random.Random(seed), encoding, 2, INPUTS)
        if (decoding := decoded(encoder.clauses, encoder.variables)) is None:
            continue
        outcomes = {
            (is_feasible, all(row_holds(row, values) for row in decoding.rows))
            for is_feasible, values in models(encoder.clauses, encoder.variables, rng)
        }
        assert (True, False) not in outcomes
        exact += (False, True) not in outcomes
    assert exact >= 5


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_rows_of_a_near_miss_still_follow_from_it(encoding, monkeypatch):
    monkeypatch.setattr(REWRITING, "least_decoded", 0.01)
    rows = 0
    for seed in range(25):
        encoder = encoded(rng := random.Random(seed), encoding, rng.choice([1, 2]), INPUTS)
        clauses = spoil(rng, encoder.clauses, encoder.variables)
        if (decoding := decoded(clauses, encoder.variables)) is not None:
            rows += len(decoding.rows)
            for is_feasible, values in models(clauses, encoder.variables, rng):
                assert not is_feasible or all(row_holds(row, values) for row in decoding.rows), seed
    assert rows >= 5


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_variables_and_clauses_does_not_matter(encoding, seed):
    rng, encoder = random.Random(seed), Encoder(24)
    sums = [random_sum(rng, encoding, range(1, 25), 22) for _ in range(2)]
    for terms, most in sums:
        encoder.at_most(encoding, terms, most)
    clauses, numbers = shuffled(rng, encoder.clauses, encoder.variables)
    rows = decoded(clauses, encoder.variables, numbers[1:25]).rows
    for point in np.random.default_rng(seed).random((200, encoder.variables)) < 0.5:
        totals = [sum(size for size, at in terms if point[numbers[abs(at)] - 1] == (at > 0)) for terms, _ in sums]
        holds = all(total <= most for total, (_, most) in zip(totals, sums, strict=True))
        assert all(row_holds(row, point) for row in rows) == holds


@pytest.mark.parametrize("encoding", COUNTERS[:4])
def test_inputs_without_a_cost_are_told_from_helpers_in_any_order(encoding):
    """Each of 20 guests sits at one of 4 tables of 6 seats."""
    cells, encoder = np.arange(1, 81).reshape(20, 4), Encoder(80)
    encoder.clauses += cells.tolist()
    for table in cells.T.tolist():
        encoder.at_most(encoding, [(1, guest) for guest in table], 6)
    clauses, numbers = shuffled(random.Random(0), encoder.clauses, encoder.variables)
    rows = decoded(clauses, encoder.variables, numbers[1:2]).rows
    expected = [(sorted(numbers[guest] for guest in table), -6) for table in cells.T.tolist()]
    found = [(sorted({variable for _, variable, _ in terms} & {*numbers[1:81]}), bound) for terms, bound, _ in rows]
    assert sorted(found) == sorted(expected)


def test_the_outputs_of_a_counter_that_have_a_cost_become_terms():
    with ITotalizer(list(range(1, INPUTS + 1)), ubound=INPUTS) as counter:
        clauses, outputs, variables = counter.cnf.clauses, counter.rhs, counter.top_id
    numbers = {old: new for new, old in enumerate(sorted(range(1, variables + 1), key=outputs.__contains__), 1)}
    clauses = [[np.sign(literal) * numbers[abs(literal)] for literal in clause] for clause in clauses]
    priced = [numbers[output] for output in outputs[4:]]
    ((terms, bound, _),) = decoded(clauses, variables, [*range(1, INPUTS + 1), *priced]).rows
    # The count is at most 4, and one more for each output that is true.
    for count, true_outputs in itertools.product(range(INPUTS + 1), range(len(priced) + 1)):
        values = np.isin(np.arange(1, variables + 1), [*range(1, count + 1), *priced[:true_outputs]])
        assert row_holds((terms, bound, False), values) == (count <= 4 + true_outputs)


def test_logic_is_left_alone():
    rng = random.Random(0)
    clauses = [[rng.choice([1, -1]) * variable for variable in rng.sample(range(1, 201), 3)] for _ in range(600)]
    assert decoded(clauses, 200) is None


@pytest.mark.parametrize("encoding", COUNTERS)
@pytest.mark.parametrize("heavy", [None, 1000])
def test_auto_proves_a_count_that_defeats_cores(encoding, heavy):
    encoder = Encoder(50)
    encoder.at_most(encoding, [(1, variable) for variable in range(1, 51)], 22)
    clauses = [(clause, heavy, False) for clause in encoder.clauses] + [([at], 1, False) for at in range(1, 51)]
    result = satmax.solve(Problem(encoder.variables, clauses).formula(), threads=1, work_limit=6)
    assert (result.status, result.cost) == ("optimal", 28)


@pytest.mark.parametrize("encoding", ["adders", "needed directions"])
@pytest.mark.parametrize("unit", [1, 2**55])
def test_a_knapsack_in_adders_is_solved_as_by_dynamic_programming(encoding, unit):
    rng, encoder, most = random.Random(1), Encoder(40), 9000
    items = [(size := rng.randint(200, 900), size // 8 + rng.randint(1, 20)) for _ in range(40)]
    encoder.at_most(encoding, [(size, item) for item, (size, _) in enumerate(items, 1)], most)
    clauses = [(clause, None, False) for clause in encoder.clauses]
    clauses += [([item], worth * (unit // 16 or 1), False) for item, (_, worth) in enumerate(items, 1)]
    result = satmax.solve(Problem(encoder.variables, clauses).formula(), method="decoded", threads=1, work_limit=3)
    assert (result.status, result.value) == ("optimal", best_worth(items, most) * (unit // 16 or 1))
    assert result.statistics["decoded rows"] == 1


def test_a_piece_that_its_rows_do_not_capture_gets_its_clauses_back():
    """The count of 8 variables is 0 to 3, or 6, and a row sees only that it is at most 6. Other clauses allow 5."""

    def node(place, count):
        return 9 + 9 * place + count

    hard = [[-8], [-7], [-6], [node(0, 0)]] + [[-node(8, count)] for count in (4, 5, 7, 8)]
    for place in range(8):
        for count, value in itertools.product(range(place + 1), (0, 1)):
            hard.append([-node(place, count), (place + 1) * (1 - 2 * value), node(place + 1, count + value)])
    clauses = [(clause, None, False) for clause in hard] + [([variable], 1, False) for variable in range(1, 9)]
    best = drive("decoded", normalise(Problem(node(8, 8), clauses).formula()).problem.cnf, alone=False).best
    assert (best.bound, best.cost) == (5, 5)


def test_sums_that_contradict_each_other_or_their_helpers():
    refuted = 0
    for seed in range(60):
        rng, formula = random.Random(seed), satmax.Formula()
        inputs = top = rng.randint(12, 24)
        clauses = []
        for _ in range(rng.randint(1, 2)):
            counted = rng.sample(range(1, inputs + 1), rng.randint(8, inputs))
            encode = rng.choice([CardEnc.atmost, CardEnc.atleast, CardEnc.equals])
            encoded = encode(
                counted, rng.randint(2, len(counted) - 2), top_id=top, encoding=rng.choice([1, 2, 3, 6, 7])
            )
            clauses, top = clauses + encoded.clauses, max(top, encoded.nv)
        clauses += [[rng.randint(inputs + 1, top) * rng.choice([-1, 1])] for _ in range(rng.randint(0, 6))]
        formula.add_hard_clauses(clauses)
        for variable in range(1, inputs + 1):
            formula.add_soft([variable * rng.choice([-1, 1])], rng.randint(1, 9))
        result = satmax.solve(formula, method="decoded", threads=1)
        with Glucose4(bootstrap_with=clauses) as peer:
            assert result.status == ("optimal" if peer.solve() else "infeasible") and not result.notes
        refuted += result.status == "infeasible" and "decoded rows" in result.statistics
    assert refuted >= 5
