"""Asks for completions as a shell does: in a new process, through the environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from satmax.cli.file_options import WRITTEN_FORMATS
from satmax.formats.registry import FORMATS
from satmax.formats.writing import WRITERS
from satmax.portfolio.methods import METHODS
from support.commands import PATIENCE, call, finish, launch

NO_NUMPY = "import sys; sys.modules['numpy'] = None"


def ask(shell, line, place):
    asking = {"_SATMAX_COMPLETE": f"{shell}_complete", "COMP_WORDS": f"satmax {line}", "COMP_CWORD": str(place)}
    with launch(before=NO_NUMPY, env=os.environ | asking) as process:
        outcome = finish(process)
    assert (outcome.code, outcome.err) == (0, "")
    return outcome.out.strip().splitlines()


def offered(line):
    return [item.removeprefix("plain,") for item in ask("bash", line, 1 + line.count(" "))]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("co", ["convert", "compare"]),
        ("--v", ["--version"]),
        ("solve --method ", list(METHODS)),
        ("solve absent.wcnf -t soon -m branch", ["branch-and-bound", "branch-and-cut"]),
        ("solve --method nothing", []),
        ("solve --rounding ", ["greedy", "in-order", "random"]),
        ("solve --proof out", ["file,out"]),
        ("solve exam", ["file,exam"]),
        ("batch --method cor", ["core-guided"]),
        ("batch --csv out", ["file,out"]),
        ("compare -m an", ["anytime", "annealing"]),
        ("convert --to wcnf-", ["wcnf-old", "wcnf-strict"]),
        ("explain --s", ["--soft"]),
        ("generate t", ["torus"]),
        ("generate graph --to r", ["rudy"]),
        ("info --format ", list(FORMATS)),
        ("methods --", ["--help"]),
        ("reproduce hori", ["hori-asano"]),
        ("verify --proof out", ["file,out"]),
    ],
)
def test_every_command_completes_without_numpy(line, words):
    assert offered(line) == words


def test_the_commands_offered_are_those_of_the_help():
    listed = call("--help").out.partition("Commands:\n")[2]
    assert offered("") == [line.split()[0] for line in listed.splitlines()]


def test_zsh_and_fish_get_the_meaning_too():
    meaning = METHODS["odd-cycle"].summary
    assert ask("zsh", "solve -m odd", 3) == ["plain", "odd-cycle", meaning]
    assert meaning in "\n".join(ask("fish", "solve -m odd", "odd"))


@pytest.mark.skipif(shutil.which("bash") is None, reason="there is no bash")
def test_the_documented_line_sets_up_bash():
    setup = 'eval "$(_SATMAX_COMPLETE=bash_source satmax)"'
    assert setup in (Path(__file__).parents[2] / "docs/commands.md").read_text()
    if subprocess.run(["bash", "-c", "complete -o nosort true"], capture_output=True).returncode:
        pytest.skip("this bash is older than 4.4")
    tab = 'COMP_WORDS=(satmax solve -m lp-f); COMP_CWORD=3; _satmax_completion satmax; echo "${COMPREPLY[@]}"'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shown = subprocess.check_output(
        ["bash", "-c", f"{setup}; {tab}"], env=os.environ | {"PATH": path}, text=True, timeout=PATIENCE
    )
    assert shown == "lp-f1 lp-f2 lp-f3\n"


def test_every_writer_is_a_choice():
    assert list(WRITTEN_FORMATS.choices) == list(WRITERS)
