"""MPS and LP files as HiGHS writes them, and PySAT's files with at-most constraints."""

import io
import itertools
import random
from fractions import Fraction

import highspy
import numpy as np
import pytest
from pysat.formula import CNFPlus, WCNFPlus

from satmax import InputError, solve
from support.commands import call
from support.files import loaded

LP = """Maximize
 gain: 3 cars + 2 b - 1
Subject To
 room: cars + 2.5 b <= 6
 least: cars >= {}
General
 cars
Binary
 b
End
"""


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_brute_force(seed, suffix, tmp_path):
    rng, highs = random.Random(seed), highspy.Highs()
    highs.silent()
    ranges = [range(low, low + rng.randint(1, 6)) for low in rng.choices(range(-3, 3), k=4)]
    costs, maximises = [Fraction(rng.randint(-9, 9), 4) for _ in ranges], seed % 2
    for values, cost in zip(ranges, costs, strict=True):
        highs.addIntegral(lb=values[0], ub=values[-1], obj=float(cost))
    points, planted = list(itertools.product(*ranges)), [rng.choice(values) for values in ranges]
    for _ in range(3):
        row = np.array([rng.randint(-8, 8) / 2 for _ in ranges])
        lower, upper = row @ planted - rng.choice([0, 2, np.inf]), row @ planted + rng.choice([0, 1.5])
        highs.addRow(lower, upper, 4, np.arange(4), row)
        points = [point for point in points if lower <= row @ point <= upper]
    highs.changeObjectiveOffset(7)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if maximises else highspy.ObjSense.kMinimize)
    highs.writeModel(str(path := tmp_path / f"in.{suffix}"))
    document = loaded(path.read_bytes(), path.name if seed % 3 else None)
    result = solve(document.formula, threads=1)
    best = (max if maximises else min)(7 + np.dot(costs, point) for point in points)
    assert (document.format, result.value if maximises else result.cost) == (suffix, best)
    values = document.columns.values(result.assignment)
    assert any(all(values.get(f"c{at}", point[at]) == point[at] for at in range(4)) for point in points)


def test_solutions_and_conflicts_have_the_names_of_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.lp").write_text(LP.format(0))
    answer = call("solve", "in.lp", "--json", "-o", "in.sol").json
    assert (answer["value"], answer["values"]) == (17, {"cars": 6, "b": 0})
    assert "v cars=6 -b" in (tmp_path / "in.sol").read_text() and call("verify", "in.lp", "in.sol").code == 0
    (tmp_path / "bad.sol").write_text("v cars=6 b\n")
    assert "fail (room)" in call("verify", "in.lp", "bad.sol").fields["verdict"]
    (tmp_path / "bad.sol").write_text("v cars=60 b\n")
    assert "outside the bounds of cars" in call("verify", "in.lp", "bad.sol").err
    (tmp_path / "in.lp").write_text(LP.format(7).replace("General", "Bounds\n cars <= 15\nGeneral"))
    assert call("explain", "in.lp").out.splitlines()[1:] == ["in.lp:4: room", "in.lp:5: least"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("General\n cars\n", "", ":2: the variable 'cars' is continuous"),
        ("room: cars", "room: -cars", ":2: the integer variable 'cars' has no bound"),
        ("End\n", "", "cut off"),
        ("2.5 b", "12345678901234567891 b", ":4: .*more digits"),
        ("- 1\n", "+ [ 2 b * cars ] / 2\n", "quadratic"),
        ("<= 6", "<= <=", "cannot be read as LP"),
    ],
)
def test_refuses(old, new, message):
    with pytest.raises(InputError, match=message):
        loaded(LP.format(0).replace(old, new), "in.lp")


def test_blank_lines_among_names_with_spaces(tmp_path):
    (tmp_path / "in.mps").write_text(
        "NAME\nROWS\n N  obj\n\n L  r 1\nCOLUMNS\n    a b       obj                -1.   r 1                 1.\n\n"
        "RHS\n    rhs       r 1                 4.\nBOUNDS\n FX B         a b                 2.\nENDATA\n"
    )
    assert call("solve", tmp_path / "in.mps", "--json").json["cost"] == -2


def test_an_entry_in_a_row_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="typo"):
        loaded("NAME\nROWS\n N o\n G r\nCOLUMNS\n a o 1 typo 1\nRHS\n R r 1\nBOUNDS\n BV B a\nENDATA\n")


@pytest.mark.parametrize("kind", [CNFPlus, WCNFPlus])
@pytest.mark.parametrize("seed", range(6))
def test_a_file_of_pysat_has_the_optimum_of_its_formula(seed, kind):
    rng, formula = random.Random(seed), kind()
    for variable in range(1, 7):
        formula.append([variable], **({"weight": rng.randint(1, 9)} if kind is WCNFPlus else {}))
    formula.append([[1, 2, -3, 4], rng.randint(0, 2)], is_atmost=True)
    formula.append([[3, 5, 6], rng.randint(3, 6), [2, 3, 4]], is_atmost=True)
    formula.to_fp(file := io.StringIO())
    document = loaded(file.getvalue())
    assert not document.warnings and solve(document.formula).cost == solve(formula).cost > 0


def test_at_most_lines_keep_their_numbers_across_blocks():
    text = "p wcnf+ 3 50003 10\nc 1 2 <= 0\n" + "1 1 2 3 0\n" * 50_000 + "10 1 2 3 >= 2\n10 -3 0\n10 1 2 <= 1"
    document = loaded(text, lines=True)
    assert not document.warnings and document.hard_lines().tolist() == [50_004, 50_003, 50_005]
    assert solve(document.formula).status == "infeasible"


@pytest.mark.parametrize(
    ("line", "message"),
    [("3 1 2 <= 1", "must be hard"), ("10 1 0 <= 1", "a literal"), ("10 1 2 <= 1.5", "whole number")],
)
def test_a_faulty_at_most_line_is_refused(line, message):
    with pytest.raises(InputError, match=f":2: .*{message}"):
        loaded(f"p wcnf+ 2 1 10\n{line}\n")
