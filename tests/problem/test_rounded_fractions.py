"""One rule for rounded fractions, through every way in."""

import io
import random
from decimal import Decimal
from fractions import Fraction

import dimod
import numpy as np
import pytest

import satmax
from satmax.interop.dimod import Sampler
from satmax.problem.rounded_fractions import NO_CONSTRAINT, meant_in_constraints


def meant(*words):
    return meant_in_constraints([*map(Decimal, words)], np.zeros(len(words), np.int64))


@pytest.mark.parametrize(("digits", "most"), [(6, 9), (10, 300), (12, 1000), (15, 20_000), (17, 20_000), (25, 20_000)])
def test_simple_fractions_come_back(digits, most):
    rng = random.Random(digits)
    for _ in range(2000):
        denominator = rng.randint(1, most)
        fraction = Fraction(rng.randint(-9 * denominator, 9 * denominator), denominator)
        word = f"{float(fraction):.{digits - 1}e}"
        assert meant(word) == [fraction], word


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0.1 + 0.2, "0.3"),
        (1.1 * 1.1, "1.21"),
        (sum([0.1] * 100), "10"),
        (1234.5678 * 3, "3703.7034"),
        (1 / 3e6, "1/3000000"),
        ("0.66667", "2/3"),
        ("0.33333333333300003", "1/3"),
        ("0.10000000000000000555", "0.1"),
    ],
)
def test_noise_is_dropped(number, expected):
    assert meant(str(number)) == [Fraction(expected)]


@pytest.mark.parametrize(
    "word",
    [
        "0.33",
        "0.3333",
        "1.3333",
        "0.333334",
        "0.333333333334",
        "0.999999",
        "1.000001",
        "0.999999999999",
        "1.000000000001",
        "1e-30",
        *(repr(1 + sign * 2.0**-bits) for sign in (1, -1) for bits in (20, 23, 24, 30)),
        "12.333",
        "1234567.33",
        "10000000000000.01",
        "0.333330000000",
        "0.1000000000000000000001",
        "3.141592653589793",
        "12345678901234567891",
    ],
)
def test_near_misses_stay(word):
    assert meant(word) == [Fraction(word)]


@pytest.mark.parametrize("style", ["", ".17g", ".16e", ".16g", ".15g"])
def test_differences_of_data_come_back(style):
    rng = random.Random(0)
    for _ in range(5000):
        base, places = rng.randrange(10 ** rng.randint(1, 6)), rng.randint(1, 3)
        one, other = (Fraction(base + rng.randrange(1000), 10**places) for _ in range(2))
        word = f"{float(one) - float(other):{style}}"
        assert meant(word) == [one - other] or len(word.lstrip("-0.").replace(".", "")) < 14, word


def test_few_arbitrary_doubles_pass_for_differences():
    numbers = [Decimal(repr(each)) for each in np.random.default_rng(0).random(20_000).tolist()]
    readings = meant_in_constraints(numbers, np.arange(len(numbers)))
    assert sum(abs(new / Fraction(old) - 1) > 1e-14 for old, new in zip(numbers, readings, strict=True)) <= 4


@pytest.mark.parametrize("style", ["", ".12g", ".17g"])
@pytest.mark.parametrize("residue", [0.1 + 0.2 - 0.3, 3.3 - 1.1 - 2.2, 100.1 + 200.2 - 300.3])
def test_what_is_left_of_zero_is_zero_beside_larger_numbers(residue, style):
    word = f"{residue:{style}}"
    assert meant(word, "1") == [0, 1]
    assert meant(word, "1e-15")[0] != 0 != meant("1.23456789012e-17", "1")[0]


def test_few_arbitrary_decimals_are_changed():
    rng = random.Random(0)
    for digits, most in (6, 20), (9, 4), (12, 4):
        numbers = [Decimal(rng.randrange(10**digits)).scaleb(-digits) for _ in range(20_000)]
        assert sum(map(Decimal.__ne__, numbers, meant_in_constraints(numbers, np.arange(len(numbers))))) <= most


def test_short_decimals_that_add_up_stay_and_an_objective_stays():
    assert sum(meant("0.333333", "0.333333", "0.333334")) == 1 == sum(meant("0.333333", "0.333333", "0.333333"))
    assert meant_in_constraints([Decimal("0.333333333333")], np.array([NO_CONSTRAINT])) == [Fraction("0.333333333333")]


@pytest.mark.parametrize(
    "text",
    [
        "min: 1 a ;\n{0} a {0} b {0} c = 1 ;\n",
        "Min\n a\nst\n {0} a + {0} b + {0} c = 1\nBin\n a b c\nEnd\n",
        "Min\n a\nst\n a - 3 t = 0\nBounds\n {0} <= t <= {0}\nBin\n a\nEnd\n",
        "ROWS\n N o\n E r\nCOLUMNS\n a o 1 r {0}\n b r {0}\n c r {0}\nRHS\n r 1\nBOUNDS\n BV a\n BV b\n BV c\nENDATA\n",
    ],
)
@pytest.mark.parametrize("third", ["0.333333", "3.333333333333e-01", 1 / 3, "0.33333333333333331"])
def test_files(text, third):
    assert satmax.solve(satmax.read(io.StringIO(text.format(third)))).objective == 1


@pytest.mark.parametrize(
    "rule",
    [
        lambda n: n * (1 / 3) == 1,
        lambda n: n * 0.333333333333 == 1,
        lambda n: n / (1 / 3) == 9,
        lambda n: n * (0.1 + 0.2) == 0.9,
        lambda n: n * (19.99 - 19.89) == 0.3,
        lambda n: n + (0.1 + 0.2 - 0.3) == 3,
        lambda n: n * np.float32(1 / 3) == 1,
        lambda n: np.full(7, 1 / 7, np.float32) @ np.array([n] * 7) == 3,
        lambda n: (n * 2.0**-50 > 2.5 * 2.0**-50) & (n < 4),
        lambda n: n / 10 == 0.1 + 0.2,
        lambda n: 2 * (n * np.float64(1 / 3) + 1 / 3) + 1 / 3 == 3,
        lambda n: (n * (1 / 3)) * n == 3,
        lambda n: (n * (1 / 3) + 1) ** 2 == 4,
        lambda n: abs(n * (1 / 3) - 1) <= 0,
        lambda n: abs(satmax.maximum([n * (1 / 3), 1 / 7]) - 1) <= 0,
        lambda n: ~((n * (1 / 3) < 1) | (n * (2 / 3) > 2)),
    ],
)
def test_models(rule):
    model = satmax.Model()
    model.add_hard(rule(model.integer("n", 0, 9)))
    assert [result["n"] for result in satmax.Solver(model).solutions()] == [3]


def test_exact_numbers_and_objectives_are_as_written():
    model = satmax.Model()
    n, written = model.integer("n", 3, 3), Fraction(repr(1 / 3))
    for third in Decimal(repr(1 / 3)), written:
        assert satmax.solve(model, assumptions=[n * third == 1]).status == "infeasible"
    for objective, expected in (n * (1 / 3), 3 * written), (abs(n * (1 / 3)), 3 * written), (n / (1 / 3), 3 / written):
        model.minimize(objective)
        assert Fraction(satmax.solve(model).objective) == expected


def test_dimod():
    model, n = dimod.ConstrainedQuadraticModel(), dimod.Integer("n", upper_bound=9)
    model.set_objective(-n)
    model.add_constraint(n * (0.1 + 0.2) <= 0.9)
    assert Sampler().sample_cqm(model).first.sample == {"n": 3}
