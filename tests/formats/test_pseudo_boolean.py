import itertools
import operator
import random

import pytest

from satmax import InputError, Solver, solve
from support.files import loaded

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq}


def random_terms(rng):
    return [(rng.randint(-6, 9), rng.choice(["", "~"]), rng.randint(1, 5)) for _ in range(rng.randint(1, 6))]


def written(terms):
    return " ".join(f"{weight:+} {sign}x{variable}" for weight, sign, variable in terms)


def total(terms, bits):
    return sum(weight for weight, sign, variable in terms if bits[variable - 1] != bool(sign))


@pytest.mark.parametrize("format", ["opb", "wbo"])
@pytest.mark.parametrize("seed", range(25))
def test_every_solution_and_its_cost_agree_with_direct_evaluation(seed, format):
    rng = random.Random(seed)
    objective, top = (random_terms(rng), None) if format == "opb" else ([], rng.choice([None, 6, 9]))
    weights = [None, *(rng.randint(1, 5) for _ in range(4 * (format == "wbo")))]
    rows = [(weight, random_terms(rng), rng.choice(list(RELATIONS)), rng.randint(0, 6)) for weight in weights]
    text = f"* #variable= 5 #constraint= {len(rows)}\n* a comment\n"
    text += f"min: {written(objective)} ;\n" if objective else f"soft: {top or ''} ;\n"
    for weight, terms, relation, bound in rows:
        text += f"{f'[{weight}] ' if weight else ''}{written(terms)} {relation} {bound};\n"
    expected = {}
    for bits in itertools.product([False, True], repeat=5):
        failed = [
            weight for weight, terms, relation, bound in rows if not RELATIONS[relation](total(terms, bits), bound)
        ]
        if None not in failed and (top is None or sum(failed) < top):
            expected[bits] = sum(failed) + total(objective, bits)
    document = loaded(text)
    found = [(tuple(result.assignment[:5]), result.cost) for result in Solver(document.formula).solutions()]
    assert (document.format, document.warnings) == (format, ())
    assert sorted(found) == sorted(expected.items())


@pytest.mark.parametrize(
    "text",
    ["min: -2*x1 + 1*x2;\nx1 - x2 <= 0;", "* c\nmin:\n-2 x1\n+1 x2\n;-1 x1 +1 x2 >= +0 ;\r\n", "1 x1 >= 1;min: -x1;"],
)
def test_dialects(text):
    assert solve(loaded(text).formula).cost == -1


def test_a_maximised_objective_is_the_value():
    assert solve(loaded("max: 3 x1 -1 x2 +2 x3;\n1 x1 1 x3 <= 1;").formula).value == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("+1 x1 >= 1", "cut off"),
        ("+1 x1 >= 1\n+1 x2 >= 1 ;", "';' missing"),
        ("+1 ? >= 1 ;", "such as x1"),
        ("+1 x999999999999 >= 1 ;", "limit"),
        ("+1 x1 ;", "relation"),
        ("min: +1 x1 ;", "at most one"),
        ("[99999999999999999999] +1 x1 >= 1 ;", "add up"),
    ],
)
def test_refuses(line, message):
    with pytest.raises(InputError, match=f"^in.opb:2: .*{message}"):
        loaded(f"min: +1 x1 ;\n{line}\n", "in.opb")
