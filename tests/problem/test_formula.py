import copy
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from satmax import Formula, InputError
from satmax.base.limits import MAX_VARIABLE
from satmax.problem import store
from satmax.problem.weights import unscale
from support.files import clauses_of


@pytest.mark.parametrize(
    ("weight", "exact"),
    [
        (np.uint64(2**64 - 2), 2**64 - 2),
        (np.int8(-128), -128),
        (np.int64(-(2**63)), -(2**63)),
        (0.1, Decimal("0.1")),
        (np.float32(0.1), Decimal("0.1")),
        (5e-324, Decimal("5e-324")),
        (1e19, 10**19),
        (-0.0, 0),
        (Decimal("2.50"), Decimal("2.5")),
        (Decimal("0E+999999"), 0),
        (Fraction(6, 3), 2),
        (Fraction(-1, 3), Fraction(-1, 3)),
    ],
)
def test_weights_are_exact_alone_and_in_bulk(weight, exact):
    formulas = Formula(), Formula(), Formula(), Formula()
    formulas[0].add_soft([1], weight)
    for formula, weights in zip(formulas[1:], (weight, [weight], np.array([weight])), strict=True):
        formula.add_soft_clauses([[1]], weights)
    for formula in formulas:
        assert formula.total_weight == exact and isinstance(formula.total_weight, type(exact))


REFUSED = {
    "zero": (lambda formula: formula.add_hard([5, 0]), "0 is not a literal"),
    "bool": (lambda formula: formula.add_hard([True]), "bool"),
    "float": (lambda formula: formula.add_soft([2.0]), "float"),
    "too high": (lambda formula: formula.add_hard([-MAX_VARIABLE - 1]), "limit"),
    "bare literal": (lambda formula: formula.add_hard(3), "list of literals"),
    "string": (lambda formula: formula.add_hard("12"), "list of literals"),
    "dict": (lambda formula: formula.add_hard({1: False}), "list of literals"),
    "no clauses": (lambda formula: formula.add_hard_clauses(3), "list of clauses"),
    "late zero": (lambda formula: formula.add_hard_clauses([[5], [6, 0]]), "0 is not a literal"),
    "padded array": (lambda formula: formula.add_hard_clauses(np.array([[-5, 6], [7, 0]])), "0 is not a literal"),
    "wide array": (lambda formula: formula.add_hard_clauses(np.array([[1, 2**32 + 1]])), "limit"),
    "float array": (lambda formula: formula.add_hard_clauses(np.ones((1, 2))), "float"),
    "text array": (lambda formula: formula.add_hard_clauses(np.array([["1"]])), "str"),
    "flat array": (lambda formula: formula.add_hard_clauses(np.array([1, 2])), "one row per clause"),
    "nan": (lambda formula: formula.add_soft([5], float("nan")), "finite"),
    "nan in an array": (lambda formula: formula.add_soft_clauses([[5], [6]], np.array([1, np.nan])), "finite"),
    "infinity": (lambda formula: formula.add_soft([5], Decimal("inf")), "add_hard"),
    "bool weight": (lambda formula: formula.add_soft([5], True), "bool"),
    "text weight": (lambda formula: formula.add_soft_clauses([[5]], "3"), "str"),
    "unordered weights": (lambda formula: formula.add_soft_clauses([[5], [6]], {1, 2}), "order"),
    "too few weights": (lambda formula: formula.add_soft_clauses([[5], [6]], [1]), "2 clauses came with 1"),
    "total": (lambda formula: formula.add_soft([5], -(10**400)), r"10\^400"),
    "bulk total": (lambda formula: formula.add_soft_clauses([[5]] * 4, [10**400 // 3] * 4), r"10\^400"),
    "precision": (lambda formula: formula.add_soft([5], Fraction(1, 10**401)), "fewer digits"),
    "huge exponent": (lambda formula: formula.add_soft([5], Decimal("1e999999999")), "outside the range"),
    "denominators": (lambda f: f.add_soft_clauses([[5]] * 2000, [Fraction(1, n + 1) for n in range(2000)]), "digits"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_leaves_the_formula_unchanged(case):
    change, message = REFUSED[case]
    formula = Formula()
    formula.add_soft([1, -2], 1.5)
    with pytest.raises(InputError, match=message):
        change(formula)
    assert clauses_of(formula) == [(1.5, [1, -2])]
    assert (formula.variables, formula.hard_count, formula.soft_count, formula.total_weight) == (2, 0, 1, 1.5)


def test_the_clause_limit(monkeypatch):
    monkeypatch.setattr(store, "MAX_CLAUSES", 1)
    formula = Formula()
    formula.add_hard([1])
    with pytest.raises(InputError, match="at most"):
        formula.add_soft([1], 0.5)
    assert type(formula.total_weight) is int


@pytest.mark.parametrize("seed", range(20))
def test_random_calls_agree_with_a_list(seed):
    rng, formula, expected, left_behind = random.Random(seed), Formula(), [], []
    for _ in range(30):
        rows = [[rng.choice([1, -1]) * rng.randint(1, 9) for _ in range(2)] for _ in range(rng.randint(1, 3))]
        weights = [Fraction(rng.randint(-9, 9), rng.choice([1, 1, 2, 3, 10])) for _ in rows]
        softs = sum(weight is not None for weight, _ in expected)
        match rng.randrange(5):
            case 0:
                formula.add_hard(iter(rows[0]))
                expected.append((None, rows[0]))
            case 1:
                assert formula.add_soft(np.array(rows[0]), weights[0]) == softs
                expected.append((weights[0], rows[0]))
            case 2:
                formula.add_hard_clauses(array := np.array(rows, np.int32))
                array[:] = 0
                expected += [(None, row) for row in rows]
            case 3:
                assert formula.add_soft_clauses(rows, iter(weights)) == range(softs, softs + len(rows))
                expected += zip(weights, rows, strict=True)
            case 4:
                left_behind.append((formula, list(expected)))
                formula = copy.copy(formula) if rng.random() < 0.5 else pickle.loads(pickle.dumps(formula))
    for made, clauses in [*left_behind, (formula, expected)]:
        assert clauses_of(made) == clauses
        assert Fraction(made.total_weight) == sum(weight or 0 for weight, _ in clauses)


def test_unscale_keeps_every_digit():
    assert Fraction(unscale(2**64 - 3, 2**60)) == Fraction(2**64 - 3, 2**60)
    assert [str(unscale(units, 20)) for units in (0, -3, 40)] == ["0", "-0.15", "2"]
