import io
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from satmax import Formula, InputError, Result, Status
from satmax.base.arrays import bits
from satmax.formats.document import Document
from satmax.formats.solutions import read_solution, write_solution
from support.files import NamedBytes, loaded

FORMULA = loaded("p wcnf 4 2\n2 1 -2 0\n3 3 0\n").formula


def solution_in(text, formula=FORMULA):
    return read_solution(NamedBytes(text), formula)


@pytest.mark.parametrize(
    "text",
    [
        "v 1010",
        "v 101\n",
        "v 10\nv 10\n",
        "v 1 0 1 0\n",
        "v 1 -2 3 -4\n",
        "c x\r\nV 3 -2\r\nv 1 0\r\n",
        "v x1 -x2 x3 -x4\n",
        "o 9\nv 0000\no 0\nv 1010\ns OPTIMUM FOUND\nreal 0m1s\n",
        "v 0000\nv 1010\n",
        "v -1 -2 -3 0\nv 1 -2 3 0\n",
        "SAT\n1 -2 3 -4 0\n",
        '{"status": "feasible", "cost": 0, "assignment": "1010"}',
        "v 1010\n".encode("utf-16"),
    ],
)
def test_every_style_gives_the_last_assignment(text):
    solution = solution_in(text)
    assert (bits(solution.assignment), solution.warnings) == ("1010", ())


def test_one_variable():
    formula = loaded("h 1 0\n").formula
    assert [bits(solution_in(f"v {line}", formula).assignment) for line in ("1", "0", "1 0", "-1 0")] == list("1010")


def test_claims_are_kept_exactly():
    assert solution_in(f"o {2**64 - 2}\ns OPTIMUM FOUND\n")[:3] == (None, 2**64 - 2, Status.OPTIMAL)
    assert solution_in('{"status": "infeasible", "cost": null, "assignment": null}')[:3] == (None, None, "infeasible")
    assert solution_in('{"cost": 0.1, "assignment": "1010"}').cost == Decimal("0.1")


def test_helper_variables_are_ignored_with_a_warning():
    for text in "v 101011", "v 1 -2 3 -4 6":
        solution = solution_in(text)
        assert bits(solution.assignment) == "1010" and "6 variables" in solution.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c\nv 10\n", ":2: .*2 values"),
        ("v 1 -2\n", "no value to variable 3"),
        ("v 1 -1 2 3\n", "both values"),
        ("v 1 two 3\n", "'two'"),
        ("v 1 2 3 99999999999999999999999\n", "literals"),
        ("o much\n", ":1: .*'much'"),
        ("c nothing\n", "no solution"),
        ('{"assignment": "10', "cut off"),
        ('{"assignment": [1, 0]}', "string of 0 and 1"),
        ('{"assignment": null, "status": 3}', "status"),
    ],
)
def test_refuses(text, message):
    with pytest.raises(InputError, match=message):
        solution_in(text)


@pytest.mark.parametrize("cost", [7, Decimal("1E-9"), Fraction(-1, 3)])
def test_a_written_solution_reads_back_whatever_the_vertices_are_called(cost):
    numbers = dict.fromkeys(["cost", "lower_bound", "value", "upper_bound"], cost)
    result = Result(status=Status.OPTIMAL, assignment=np.array([0, 1, 1, 0], bool), method="", seconds=0, **numbers)
    file = io.StringIO()
    write_solution(result, file, Document(Formula(), ["a\nv 1111", "\x1b[2J", "\u2028o 0", (1, 2)]))
    assert all(line.isprintable() for line in file.getvalue().split("\n")) and "c side 0 (1, 2)" in file.getvalue()
    solution = solution_in(file.getvalue())
    assert (bits(solution.assignment), solution.cost, solution.status) == ("0110", cost, Status.OPTIMAL)
