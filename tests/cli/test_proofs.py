import gzip
import os
import signal

import pytest

from support.checker import needs_checker, verified
from support.commands import call, endless_problem, finish, launch, write_problem

SMALL = "h 1 2 0\nh -2 -3 0\n6 -1 0\n4 2 0\n5 3 0\n2 -1 -2 0\n"
MPS = (
    "NAME\nROWS\n N c\n G r\nCOLUMNS\n M 'MARKER' 'INTORG'\n a c 2 r 3\n b c 3 r 5\n M 'MARKER' 'INTEND'\n"
    "RHS\n R r 17\nBOUNDS\n UP B a 9\n LO B b 1\n UP B b 9\nENDATA\n"
)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, text):
    with (gzip.open if name.endswith(".gz") else open)(name, "wb") as file:
        file.write(text.encode())
    return name


@needs_checker
@pytest.mark.parametrize(
    ("name", "text", "about", "figure", "expected"),
    [
        ("a.wcnf", SMALL, "a.wcnf", "cost", "5"),
        ("a.wcnf", SMALL.replace("\n", "\r\n").strip(), "a.wcnf", "cost", "5"),
        ("a.txt", SMALL, "a.txt", "cost", "5"),
        ("a.wcnf.gz", SMALL, "p.pbp.wcnf", "cost", "5"),
        ("a.wcnf", "\ufeff" + SMALL, "p.pbp.wcnf", "cost", "5"),
        ("a.wcnf", SMALL.replace("h 1 2", "h +1 02"), "p.pbp.wcnf", "cost", "5"),
        ("a.wcnf", "p wcnf 3 6 99\n" + SMALL.replace("h", "99"), "p.pbp.wcnf", "cost", "5"),
        ("a.wcnf", "0.5 1 0\n0.75 -1 0\n-1.5 1 2 3 0\n", "p.pbp.wcnf", "cost", "-1"),
        ("a.wcnf", f"{10**30} 1 0\n{3 * 10**30} -1 0\n", "p.pbp.wcnf", "cost", str(10**30)),
        ("a.cnf", "p cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "p.pbp.wcnf", "cost", "1"),
        ("a.csv", "from,to,weight\na,b,2\nb,c,3\na,c,1.5\n", "p.pbp.wcnf", "cut", "5"),
        ("a.opb", "min: 2 x1 3 x2 ;\n1 x1 1 x2 >= 1 ;\n", "a.opb", "cost", "2"),
        ("a.opb", "min: 2 tea 3 x0 ;\n1 tea 1 x0 >= 1 ;\n", "a.opb", "cost", "2"),
        ("a.opb", "min: 2 X1 3 x03 ;\n1 X1 1 x03 >= 1 ;\n", "a.opb", "cost", "2"),
        ("a.opb", "min: 1 X1 2 x1 ;\n1 X1 1 x1 >= 1 ;\n", "a.opb", "cost", "1"),
        ("a.opb", "max: 2 x1 3 x2 -1 ~x3 ;\n1 x1 1 x2 1 x3 <= 1 ;\n", "a.opb", "value", "2"),
        ("a.opb", "min: 2 x01 3 x2 ;\n1 x01 1 x2 > 0 ;\n", "p.pbp.opb", "cost", "2"),
        ("a.opb", "min: -2 x1 x2 1 x3 ;\n1 x1 x3 1 ~x2 >= 1 ;\n", "p.pbp.opb", "cost", "-1"),
        ("a.opb", f"min: 1 x1 2 x2 ;\n{10**25} x1 {10**25 + 1} x2 1 x3 >= {10**25 + 2} ;\n", "p.pbp.opb", "cost", "2"),
        ("a.mps", MPS, "p.pbp.opb", "cost", "11"),
    ],
)
def test_from_a_file_to_verified(name, text, about, figure, expected):
    solved = call("solve", written(name, text), "--proof", "p.pbp", "--json").json
    assert (solved["status"], solved["proof"], solved["proof_formula"]) == ("optimal", "p.pbp", about)
    assert set(os.listdir()) == {name, "p.pbp", about}
    assert call("verify", about, "--proof", "p.pbp").fields["verdict"] == "verified optimal"
    if about != name:
        os.remove(about)
    outcome, label = call("verify", name, "--proof", "p.pbp"), "objective" if name[2:] in ("opb", "mps") else figure
    assert (outcome.code, outcome.fields["verdict"], outcome.fields[label]) == (0, "verified optimal", expected)
    assert outcome.fields["lower bound" if figure == "cost" else "upper bound"] == expected


@needs_checker
def test_a_proof_of_another_formula_is_rejected():
    call("solve", written("a.wcnf.gz", SMALL), "--proof", "p.pbp", "-o", "a.sol")
    assert call("verify", "a.wcnf.gz", "a.sol", "--proof", "p.pbp").code == 0
    outcome = call("verify", written("a.wcnf.gz", SMALL.replace("5 3", "1 3")), "--proof", "p.pbp")
    assert outcome.code == 1 and outcome.fields["verdict"].startswith("rejected")


@needs_checker
@pytest.mark.parametrize("step", ["a >= 1;\noutput NONE;\nconclusion BOUNDS INF INF;\nend pseudo-Boolean proof;", ""])
def test_a_proof_that_only_assumes_or_is_cut_off_is_rejected(step):
    proof = written("p.pbp", f"pseudo-Boolean proof version 3.0\n{step}\n")
    outcome = call("verify", written("a.wcnf", SMALL), "--proof", proof)
    assert outcome.code == 1 and outcome.fields["verdict"].startswith("rejected")


@needs_checker
def test_infeasibility_is_verified():
    call("solve", written("a.wcnf", "h 1 2 0\nh -1 0\nh -2 0\n1 1 0\n"), "--proof", "p.pbp")
    assert call("verify", "a.wcnf", "--proof", "p.pbp").fields["verdict"].startswith("verified infeasible")


@needs_checker
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_brings_a_proof_of_both_bounds(number, tmp_path):
    path = write_problem(endless_problem(), tmp_path / "a.wcnf")
    with launch("solve", path, "--proof", "p.pbp", "--json", "--verbose") as process:
        next(line for line in process.stderr if "  bound " in line and "  bound 0 " not in line)
        process.send_signal(number)
        record = finish(process).json
    assert record["stop_reason"] == "interrupt" and record["lower_bound"] > 0
    assert verified(record["proof_formula"], "p.pbp") == f"BOUNDS {record['lower_bound']} <= obj <= {record['cost']}"


@pytest.mark.parametrize("limit", [10, 3000, 100_000])
def test_a_disk_that_fills_gives_an_error_and_the_answer(limit, tmp_path):
    path = write_problem(endless_problem(), tmp_path / "a.wcnf")
    before = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))"
    with launch(
        "solve", path, "--proof", "p.pbp", "--json", "-m", "core-guided", "--work-limit", 1, before=before
    ) as run:
        outcome = finish(run)
    assert (outcome.code, outcome.json["proof"], outcome.json["lower_bound"] > 0) == (1, None, True)
    assert outcome.err.startswith("satmax: error: p.pbp") and "no proof was written" in outcome.err
    assert not [name for name in os.listdir() if name == "p.pbp" or name.startswith(".")]


def test_without_the_checker_verify_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    assert call("solve", written("a.wcnf", SMALL), "--proof", "p.pbp").code == 0
    outcome = call("verify", "a.wcnf", "--proof", "p.pbp")
    assert outcome.code == 1 and "cargo install veripb --locked" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "p.wcnf", "--proof", "p.wcnf"], "overwrite the input"),
        (["solve", "p.wcnf", "--proof", "a", "-o", "a"], "overwrite the solution"),
        (["solve", "p.wcnf", "--proof", "-"], "path of a file"),
        (["verify", "p.wcnf"], "SOLUTION"),
        (["verify", "p.wcnf", "--proof", "none.pbp"], "no such file"),
    ],
)
def test_bad_usage(arguments, message):
    written("p.wcnf", "p wcnf 1 1 2\n1 1 0\n")
    outcome = call(*arguments)
    assert outcome.code == 2 and message in outcome.err and os.listdir() == ["p.wcnf"]
