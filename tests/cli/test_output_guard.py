"""No output replaces an input, another output, or a file that the user did not name."""

import lzma
import os
import signal
import tempfile
from pathlib import Path

import pytest
from xopen import xopen

import satmax
from satmax import InputError
from satmax.base import output_file
from support.commands import call, finish, launch

FORMULA, TABLE = "h 1 2 0\n6 -1 0\n4 -2 0\n", "source,target,weight\na,b,3\n"
FILES = {"in.wcnf": FORMULA, "in.csv": TABLE, "d/in.csv": TABLE, "d/in.wcnf": FORMULA, "start.sol": "v 10\n"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("d")
    for name, text in FILES.items():
        Path(name).write_text(text)
    os.link("in.wcnf", "hard.png")
    os.symlink("in.wcnf", "soft")
    os.symlink(".", "here")
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "line",
    [
        "solve in.wcnf -o d/../in.wcnf",
        "solve in.wcnf -o soft",
        "solve soft --proof in.wcnf",
        "solve in.wcnf --plot hard.png",
        "solve in.wcnf --initial start.sol --proof here/start.sol",
        "solve in.wcnf -o new --proof ./new",
        "solve in.wcnf -o here/new.png --plot new.png",
        "convert in.wcnf here/soft",
        "batch in.wcnf in.csv -o in.csv",
        "batch d -o new --csv d/in.csv",
        "batch d -o new --csv here/new",
        "batch d -o d/in.wcnf",
    ],
)
def test_a_command_refuses_before_any_work(line):
    before = set(os.listdir())
    assert call(*line.split()).code == 2 and set(os.listdir()) == before


@pytest.mark.parametrize("line", ["solve - -o in.wcnf", "solve - --proof soft", "convert - in.wcnf"])
def test_standard_input_is_an_input(line):
    with open("in.wcnf") as source, launch(*line.split(), stdin=source) as process:
        assert finish(process).code == 2


def test_the_library_refuses_too():
    with open("in.wcnf") as opened:
        formulas = satmax.read("in.wcnf"), satmax.read(opened).copy()
    for formula in formulas:
        with pytest.raises(InputError, match="would overwrite the input"):
            satmax.solve(formula, proof="soft")
        with pytest.raises(InputError, match="would overwrite the input"):
            satmax.write(formula, "in.wcnf")
    with pytest.raises(InputError, match="would overwrite the input"):
        satmax.max_cut("in.csv", proof="here/in.csv")


def test_a_formula_that_has_grown_is_saved_in_its_own_format_only():
    Path("mine.txt").write_text(FORMULA)
    (formula := satmax.read("mine.txt")).add_hard([1])
    with pytest.raises(InputError, match="would overwrite the input"):
        satmax.write(formula, "mine.txt", format="opb")
    satmax.write(formula, "mine.txt")
    assert satmax.read("mine.txt").hard_count == 2


def test_the_formula_of_a_proof_takes_a_free_name_and_keeps_it():
    for _ in range(2):
        assert call("solve", "in.csv", "--proof", "in", "--json").json["proof_formula"] == "in.2.wcnf"
    assert satmax.solve(satmax.read("in.2.wcnf"), proof="in", assumptions=[1]).proof_formula == "in.3.wcnf"
    assert call("solve", "in.csv", "--proof", "p", "-o", "p.wcnf", "--json").json["proof_formula"] == "p.2.wcnf"


def test_a_batch_may_keep_its_outputs_among_its_files():
    for _ in range(2):
        assert call("batch", "d", "-j", 1, "-o", "d/out.jsonl", "--csv", "d/out.csv").code == 0
        assert len(Path("d/out.csv").read_text().splitlines()) == 3


def test_a_solution_replaces_its_start_only_if_it_is_no_worse():
    Path("best.sol").write_text("v 10\n")
    assert call("solve", "in.wcnf", "--initial", "best.sol", "-o", "best.sol").code == 0
    assert "o 4\n" in (best := Path("best.sol").read_text())
    with launch("solve", "-", "-t", 0, "--initial", "best.sol", "-o", "best.sol", stdin=-1) as process:
        assert process.wait() == 0 and Path("best.sol").read_text() == best


def test_an_older_solution_does_not_outlast_a_run_that_read_nothing():
    Path("old.sol").write_text("o 5\ns OPTIMUM FOUND\nv 01\n")
    with launch("solve", "-", "-t", 0, "-o", "old.sol", stdin=-1) as process:
        assert process.wait() == 0 and Path("old.sol").read_text() == "s UNKNOWN\n"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_while_writing_leaves_nothing(number):
    before = "import os, satmax.formats.writing as w\n"
    before += f"w.print_clauses = lambda *_: os.kill(os.getpid(), {int(number)})"
    with launch("convert", "in.wcnf", "d/out.wcnf.gz", before=before) as process:
        assert finish(process).code == -number and sorted(os.listdir("d")) == ["in.csv", "in.wcnf"]


def test_a_signal_waits_while_a_draft_has_a_name():
    before = "import os\ndef link(*_, **__): os.kill(os.getpid(), 15); raise OSError\nos.link = link"
    with launch("convert", "in.wcnf", "d/out.wcnf", before=before) as process:
        assert finish(process).code == -signal.SIGTERM and sorted(os.listdir("d")) == ["in.csv", "in.wcnf", "out.wcnf"]
    assert Path("d/out.wcnf").read_text() == FORMULA


@pytest.mark.parametrize("can_link", [True, False])
def test_a_replaced_file_keeps_its_permissions(can_link, monkeypatch):
    if not can_link:
        monkeypatch.setattr(output_file, "nameless_file", lambda at: tempfile.TemporaryFile(buffering=0, dir=at))  # noqa: SIM115
    Path("private.sol").touch(0o600)
    assert call("solve", "in.wcnf", "-o", "private.sol").code == 0 and os.stat("private.sol").st_mode & 0o777 == 0o600


def test_a_start_that_no_longer_holds_gives_way_to_the_answer(tmp_path):
    formula, solution = tmp_path / "a.wcnf", tmp_path / "a.sol"
    formula.write_text("h 1 2 0\nh -1 0\nh -2 0\n")
    solution.write_text("s OPTIMUM FOUND\nv 10\n")
    call("solve", formula, "--initial", solution, "-o", solution)
    assert "s UNSATISFIABLE" in solution.read_text()


@pytest.mark.parametrize("change", [satmax.write, lambda _, path: os.utime(path, (1, 1))])
def test_an_input_stays_one_after_it_has_changed(tmp_path, change):
    (path := tmp_path / "a.wcnf").write_text("h 1 2 0\n3 -1 0\n")
    formula = satmax.read(path)
    formula.add_hard([2])
    change(formula, path)
    with pytest.raises(satmax.InputError, match="overwrite the input"):
        satmax.solve(formula, proof=path)


@pytest.mark.parametrize("suffix", [".gz", ".xz", ".bz2", ".zst", ".lzma"])
def test_an_output_is_compressed_as_its_suffix_says(suffix, tmp_path):
    for name in "first", "second":
        with output_file.open_output(tmp_path / f"{name}{suffix}") as file:
            file.write(b"1 1 0\n" * 1000)
    written = tmp_path / f"first{suffix}"
    assert written.read_bytes() == (tmp_path / f"second{suffix}").read_bytes() and written.stat().st_size < 1000
    with (lzma.open if suffix == ".lzma" else xopen)(written, "rb") as packed:
        assert packed.read() == b"1 1 0\n" * 1000
