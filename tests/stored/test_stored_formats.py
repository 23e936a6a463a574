"""Files that an earlier release wrote must keep their meaning. Never edit a sample: add a folder beside it."""

import csv
import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from support.commands import call, journal_lines

FORMULAS = ["small.wcnf", "roads.csv"]
BATCH = ["batch", *FORMULAS, "broken.wcnf", "--jobs", 1, "--time-limit", 60]
VARYING = ("seconds", "statistics", "assignment")  # A cut has two assignments, and `verify` checks the stored ones.


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("version-1"), tmp_path / "samples"))


def stored(name):
    return json.loads(Path(name).with_suffix(".json").read_text(), parse_float=Decimal)


def assert_extends(new, old):
    assert new.keys() >= old.keys()
    assert all(new[name] == old[name] for name in old if name not in VARYING), (new, old)


def table(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


@pytest.mark.parametrize("suffix", [".sol", ".json"])
@pytest.mark.parametrize(("formula", "cost"), [("small.wcnf", 5), ("roads.csv", 1)])
def test_a_stored_solution_is_read(formula, cost, suffix):
    solution = Path(formula).with_suffix(suffix)
    checked = call("verify", formula, solution)
    assert (checked.code, checked.err, checked.fields["verdict"]) == (0, "", "valid")
    assert call("solve", formula, "--initial", solution, "--time-limit", 60, "--json").json["cost"] == cost


def test_a_solution_is_written_as_it_was():
    assert call("solve", "small.wcnf", "--output", "-").out == Path("small.sol").read_text()


@pytest.mark.parametrize(("command", "file"), [*(("solve", name) for name in FORMULAS), ("explain", "broken.wcnf")])
def test_json_keeps_its_fields(command, file):
    assert_extends(call(command, file, "--json").json, stored(file))


def test_a_stored_batch_resumes_without_solving_again():
    before = Path("batch.jsonl").read_bytes()
    assert "3 kept from an earlier run" in call(*BATCH, "--output", "batch.jsonl", "--csv", "new.csv").out
    assert Path("batch.jsonl").read_bytes() == before
    for new, old in zip(table("new.csv"), table("batch.csv"), strict=True):
        assert_extends(new, old)


def test_a_batch_keeps_its_fields():
    assert call(*BATCH, "--output", "new.jsonl").code == 0
    lines = {line["file"]: line for line in journal_lines(Path("new.jsonl"))}
    for old in journal_lines(Path("batch.jsonl")):
        assert_extends(lines.pop(old["file"]), old)
    assert not lines
