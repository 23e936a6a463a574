"""Faults in writing, and text that must stay text."""

import json
import os

import pytest

from satmax.cli import file_solve
from support.commands import call, finish, launch

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
HOSTILE = "[red]a\x1b[2J\ns OPTIMUM FOUND\u202e[link=x]"


@pytest.mark.parametrize("output", ["absent/s.sol", ".", "small.wcnf"])
def test_a_bad_output_path_is_found_before_solving(output, small, monkeypatch):
    monkeypatch.setattr(file_solve, "prepare_run", None)
    before = small.read_text()
    outcome = call("solve", small, "--output", small.parent / output)
    assert (outcome.code, outcome.out, small.read_text()) == (2, "", before)


def test_a_full_disk_keeps_the_old_file_and_leaves_the_answer_on_standard_output(small):
    (saved := small.parent / "s.sol").write_text("old")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (5, 5))"
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with launch("solve", small, "--output", saved, before=no_room, env=environment) as process:
        outcome = finish(process)
    assert (outcome.code, saved.read_text(), sorted(small.parent.iterdir())) == (1, "old", [saved, small])
    assert "v 010\n" in outcome.out
    assert str(saved) in outcome.err


@needs_full_device
def test_a_full_disk_leaves_json_whole(small):
    outcome = call("solve", small, "--json", "--output", "/dev/full")
    assert (outcome.code, outcome.json["assignment"]) == (1, "010")


@needs_full_device
def test_a_full_standard_output_leaves_the_answer_in_the_file(small):
    with open("/dev/full", "w") as full, launch("solve", small, "-o", small.parent / "s", stdout=full) as process:
        outcome = finish(process)
    assert (outcome.code, outcome.err) == (1, "satmax: error: No space left on device\n")
    assert "v 010" in (small.parent / "s").read_text()


@pytest.mark.parametrize("line", ["solve FILE", "convert FILE -", "methods", "--help"])
def test_a_closed_pipe_is_quiet(line, small):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer), launch(*(small if word == "FILE" else word for word in line.split()), stdout=writer) as process:
        outcome = finish(process)
    assert (outcome.code, outcome.err) == (0, "")


def assert_inert(outcome):
    text = outcome.out + outcome.err
    assert "[red]a" in text, "markup was interpreted, or the name is missing"
    assert all(line.isprintable() and not line.startswith("s ") for line in text.split("\n"))


def test_a_file_name_stays_text(small):
    named = small.rename(small.with_name(HOSTILE))
    assert_inert(call("info", named))
    assert_inert(call("solve", named, "--output", f"{named}.sol"))
    assert_inert(call("solve", named, HOSTILE))
    assert_inert(call("batch", named, "--output", f"{named}.jsonl"))
    named.write_text("h 1 x 0\n")
    assert_inert(call("solve", named))


def test_a_vertex_name_stays_text(tmp_path):
    (path := tmp_path / "g.csv").write_text(f'source,target\n"{HOSTILE}",b\n')
    assert_inert(call("solve", path))
    assert call("solve", path, "--output", "-").out.count("\ns ") == 1
    printed = call("solve", path, "--json").out
    assert printed.isascii()
    assert json.loads(printed)["vertices"][0].startswith("[red]a\x1b")


def test_a_terminal_that_knows_only_ascii_gets_escapes(small):
    named = small.rename(small.with_name("caf\u00e9.wcnf"))
    with launch("info", named, env=os.environ | {"PYTHONIOENCODING": "ascii"}) as process:
        outcome = finish(process)
    assert outcome.code == 0
    assert "caf\\xe9" in outcome.out
    assert "\\u" not in outcome.out
