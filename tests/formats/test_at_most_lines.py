"""PySAT's files with at-most constraints."""

import io
import random

import pytest
from pysat.formula import CNFPlus, WCNFPlus

from satmax import InputError, solve
from support.files import loaded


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
