import re

import pytest

import satmax
from satmax.portfolio.methods import METHODS
from support.commands import call, write_problem
from support.formulas import random_problem


def test_every_listed_command_has_help():
    names = [line.split()[0] for line in call("--help").out.partition("Commands:\n")[2].splitlines()]
    assert {"solve", "verify", "info", "convert", "methods", "batch"} <= set(names)
    for name in names:
        assert call(name, "--help").out.startswith(f"Usage: satmax {name}")


def test_version_and_methods():
    assert call("--version") == (0, f"satmax {satmax.__version__}\n", "")
    assert [line.split()[0] for line in call("methods").out.splitlines()[2:]] == list(METHODS)


@pytest.mark.parametrize(
    ("solution", "code", "verdict"),
    [
        ("o 5\ns OPTIMUM FOUND\nv 010\n", 0, "valid"),
        ("c another solver\no 99\no 5\nv -1 2\nv -3 0\n", 0, "valid"),
        ("o 4\nv 010\n", 1, "invalid: the solution claims the cost 4"),
        ("v 011\n", 1, "invalid: 1 of 2 hard clauses fail (line 3)"),
        ("s UNSATISFIABLE\nv 010\n", 1, "invalid: the solution has an assignment, but calls the formula infeasible"),
        ("s UNKNOWN\n", 2, None),
        ("v 01\n", 2, None),
    ],
)
def test_verify(solution, code, verdict, small):
    (path := small.parent / "s").write_text(solution)
    outcome = call("verify", small, path)
    assert (outcome.code, outcome.fields.get("verdict")) == (code, verdict)


def test_verify_takes_both_of_our_own_outputs(small):
    plain, as_json = small.parent / "s", small.parent / "s.json"
    as_json.write_text(call("solve", small, "--json", "--output", plain).out)
    for path in (plain, as_json):
        fields = call("verify", small, path).fields
        assert (fields["verdict"], fields["cost"], fields["violated"]) == ("valid", "5", "1 of 3 soft clauses")


@pytest.mark.parametrize("seed", range(12))
def test_conversions_keep_the_optimum(seed, tmp_path):
    problem = random_problem(seed, weights="small", messy=True, hard=0.1)
    path, out = write_problem(problem, tmp_path / "f.wcnf"), tmp_path / "out.wcnf.gz"
    for flags, reading in (([], []), (["--to", "wcnf-old"], []), (["--simplify"], []), (["--to-nae"], ["--nae"])):
        assert call("convert", path, out, *flags).code == 0
        assert call("solve", out, "--json", *reading).json["cost"] == problem.optimum
    assert call("info", path).code == 0


def test_the_reduction_adds_one_variable_and_no_clause(small):
    assert call("convert", small, "-", "--to-nae").out == "h 1 2 4 0\nh -2 -3 4 0\n6 -1 4 0\n4 2 4 0\n5 3 4 0\n"


def test_a_refused_conversion_writes_nothing(small):
    outcome = call("convert", small, small.with_suffix(".cnf"))
    assert (outcome.code, list(small.parent.iterdir())) == (2, [small])


def test_info(small, endless):
    outcome = call("info", small)
    assert outcome.fields["hard clauses"] == "2 of length 2"
    assert outcome.fields["weights"] == "3 different, from 4 to 6; total 15"
    assert "the least cost is 5" in outcome.out
    assert "local-search" in call("info", endless).out


def test_a_wrong_command_names_the_right_one(small):
    for word, meant in ("slove", "solve"), (small, f"satmax solve {small}"):
        outcome = call(word)
        assert outcome.code == 2 and f"Did you mean '{meant}'?" in outcome.err


def test_verify_lists_the_soft_clauses_that_fail(small, tmp_path):
    (solution := tmp_path / "solution").write_text("v 100\n")
    listed = call("verify", small, solution, "--violated").out.splitlines()[-3:]
    assert listed == [f"{small}:4: costs 6", f"{small}:5: costs 4", f"{small}:6: costs 5"]


@pytest.mark.parametrize(
    "text",
    [
        "a;b;1.250\nc;d;2.500\n",
        "x;y;z\nx;b;1.250\nb;y;2.500\n",
        "1 2\n-1 3\n",
        "1 0\n2 0\n",
        "0,1,2\n1,0,3\n2,3,0\n",
        "1 2 3 4\n2 5 6 7\n3 6 8 9\n4 7 9 1\n",
        "2 1\n1 2\n",
        "3 2\n1 2 3\n1 1 2\n",
        "1 2 0\n3 4\n",
    ],
)
def test_every_flag_that_a_refusal_names_works(text, tmp_path):
    (path := tmp_path / "in").write_text(text)
    outcome = call("solve", path)
    flags = re.findall(r"--format ([^\s,]+)", outcome.err)
    assert outcome.code == 2 and flags
    assert [call("solve", path, "--format", flag).code for flag in flags] == [0] * len(flags)
