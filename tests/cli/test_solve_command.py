import os
import pty
import signal
import subprocess
from contextlib import suppress
from decimal import Decimal

import pytest

import satmax
from satmax.cli import file_solve
from support.commands import call, endless_problem, finish, launch, values, write_problem
from support.formulas import random_problem

FIELDS = {"status", "cost", "lower_bound", "value", "upper_bound", "ratio", "guarantee", "expectation", "method"}
FIELDS |= {"seconds", "assignment"}


@pytest.mark.parametrize("seed", range(15))
def test_json_agrees_with_brute_force(seed, tmp_path):
    problem = random_problem(seed, weights="small" if seed % 2 else "spread")
    outcome = call("solve", write_problem(problem, tmp_path / "f.wcnf"), "--json")
    answer = outcome.json
    assert (outcome.code, outcome.err, answer["format_version"]) == (0, "", 1)
    assert set(answer) >= FIELDS
    assert answer["cost"] == answer["lower_bound"] == problem.optimum
    if problem.optimum is None:
        assert (answer["status"], answer["assignment"]) == ("infeasible", None)
    else:
        assert (answer["status"], problem.cost(values(answer["assignment"]))) == ("optimal", problem.optimum)


@pytest.mark.parametrize("least", ["9223372036854775805", "0.1234567890123456789", "0.0000000000001"])
def test_numbers_are_printed_exactly(least, tmp_path):
    (path := tmp_path / "f.wcnf").write_text(f"{least} 1 0\n{least} -1 0\n")
    outcome = call("solve", path, "--json")
    assert f'"cost": {least},' in outcome.out
    assert outcome.json["value"] == Decimal(least)
    assert call("solve", path).fields["cost"] == least


def test_summary(small):
    fields = call("solve", small).fields
    assert [fields[name] for name in ("status", "cost", "value", "assignment")] == ["optimal", "5", "10", "-1 2 -3"]


def test_a_graph_is_reported_by_its_cut_and_names(tmp_path):
    (path := tmp_path / "g.csv").write_text("from,to,weight\nhub,ash,1.5\nhub,elm,2\nash,elm,0.25\n")
    answer, fields = call("solve", path, "--json").json, call("solve", path).fields
    sides = dict(zip(answer["vertices"], answer["assignment"], strict=True))
    assert sides["ash"] == sides["elm"] != sides["hub"]
    assert answer["value"] == answer["upper_bound"] == Decimal("3.5") == Decimal(fields["cut"])
    assert {fields["one side"], fields["other side"]} == {"hub", "ash, elm"}


def test_options_reach_the_solve(small, monkeypatch):
    seen, real = [], file_solve.prepare_run
    monkeypatch.setattr(
        file_solve, "prepare_run", lambda *given, **named: seen.append(given[1]) or real(*given, **named)
    )
    flags = "-t 90 --threads 3 --seed 7 --memory-limit 1.5G --rounding random --polish --no-prune --width 4"
    assert call("solve", small, *flags.split()).code == 0
    options = satmax.search.task.Options("random", True, False, 4)
    assert seen == [satmax.portfolio.settings.Settings(90, "auto", 3, 7, 3 * 2**29, options)]


def test_an_approximation_reports_its_guarantee(endless):
    answer = call("solve", endless, "--method", "johnson", "--json").json
    assert answer["guarantee"] >= Decimal("0.5")
    assert answer["value"] >= answer["expectation"] > 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--time-limit -1", "number of seconds"),
        ("--time-limit nan", "number of seconds"),
        ("--threads 0", "--threads"),
        ("--memory-limit lots", "800M"),
        ("--method guess", "no method"),
        ("--method johnson", "hard"),
        ("--format xls", "must be one of"),
        ("--json --output -", "standard output"),
        ("--cluster=", "scheduler's address"),
    ],
)
def test_bad_usage_exits_with_2(flags, words, small):
    outcome = call("solve", small, *flags.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_bad_input_names_the_line_and_warnings_stay_off_standard_output(tmp_path):
    (path := tmp_path / "f.cnf").write_text("p cnf 2 2\n1 2 0\n1 y 0\n")
    outcome = call("solve", path, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert f"{path}:3:" in outcome.err
    path.write_text("p cnf 2 5\n1 2 0\n")
    outcome = call("solve", path, "--json")
    assert outcome.err == f"satmax: warning: {outcome.json['warnings'][0]}\n"


def test_a_solution_file_starts_the_next_solve(endless, tmp_path):
    first = call("solve", endless, "-m", "johnson", "--polish", "--json", "-o", saved := tmp_path / "s.sol").json
    again = call("solve", endless, "-m", "johnson", "--rounding", "random", "--initial", saved, "--json").json
    assert again["assignment"] == first["assignment"]


def test_standard_input_is_read_without_loading_heavy_libraries(small):
    heavy = "import sys; sys.modules.update(dict.fromkeys(['scipy', 'rich', 'networkx', 'highspy', 'distributed']))"
    with launch("solve", "-", "--json", stdin=subprocess.PIPE, before=heavy) as process:
        outcome = finish(process, small.read_text())
    assert (outcome.code, outcome.err, outcome.json["assignment"]) == (0, "", "010")


def test_the_time_limit_covers_a_stalled_read():
    reader, writer = os.pipe()
    with open(reader), open(writer, "w"), launch("solve", "-", "--json", "-t", 0.1, stdin=reader) as process:
        outcome = finish(process)
    assert (outcome.code, outcome.json["status"], outcome.json["lower_bound"]) == (0, "unknown", None)
    assert set(outcome.json) >= FIELDS


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(endless):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with launch("solve", endless, "--json", "--threads", 1, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"cost" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        outcome = finish(process)
    os.close(screen)
    assert (outcome.code, outcome.json["status"]) == (0, "feasible")
    assert endless_problem().cost(values(outcome.json["assignment"])) == outcome.json["cost"]
    assert shown.count(b"\x1b[?25l") == shown.count(b"\x1b[?25h"), "the cursor stays hidden"


def test_the_limit_holds_even_if_numpy_never_loads(tmp_path):
    (path := tmp_path / "one.wcnf").write_text("1 1 0\n")
    stall = """
import sys, threading
class Stall:
    def find_spec(self, name, *_):
        if name == "numpy":
            threading.Event().wait()
sys.meta_path.insert(0, Stall())
"""
    with launch("solve", path, "--json", "-t", 0, "--gap", 0.1, "--target", 3, before=stall) as process:
        outcome = finish(process)
    assert (outcome.code, outcome.json["status"], outcome.json["stop_reason"]) == (0, "unknown", "time limit")
