import os
import signal

import pytest

from support.commands import endless_problem, finish, launch, values

# Sends SIGTERM from inside the first import of NumPy, which then never ends.
SIGNAL_IN_START_UP = """
import os, signal, sys, time
class Stall:
    def find_spec(self, name, *_):
        if name == "numpy":
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(1000)
sys.meta_path.insert(0, Stall())
"""


def answer_of(text):
    """The costs, bounds, status and bits of a transcript that keeps the protocol."""
    lines = text.splitlines()
    assert text.endswith("\n")
    assert all(line[:2] in ("o ", "c ", "s ", "v ") for line in lines)
    costs = [int(line[2:]) for line in lines if line.startswith("o ")]
    bounds = [int(line[5:]) for line in lines if line.startswith("c LB ")]
    assert costs == sorted(set(costs), reverse=True)
    assert bounds == sorted(set(bounds))
    (status,) = [line[2:] for line in lines if line.startswith("s ")]
    return costs, bounds, status, [line[2:] for line in lines if line.startswith("v ")]


@pytest.mark.parametrize(
    ("text", "code", "status", "cost", "bits"),
    [
        ("h 1 0\n3 -1 0\n2 -2 0\n1 4 0\n1 -3 0\n", 30, "OPTIMUM FOUND", [3], ["1001"]),
        ("c nothing\n", 30, "OPTIMUM FOUND", [0], [""]),
        ("h 1 0\nh -1 0\n", 20, "UNSATISFIABLE", [], []),
    ],
)
def test_final_answers(text, code, status, cost, bits, tmp_path):
    (path := tmp_path / "f.wcnf").write_text(text)
    with launch(path, 300, entry="mse_command") as process:
        outcome = finish(process)
    costs, _, said, printed = answer_of(outcome.out)
    assert (outcome.code, said, costs[-1:], printed) == (code, status, cost, bits)


@pytest.mark.parametrize("improvements", [1, 2])
def test_sigterm_brings_the_best_answer(improvements, endless):
    with launch(endless, entry="mse_command") as process:
        text = ""
        while text.count("o ") < improvements:
            text += (line := process.stdout.readline())
            assert line
        process.terminate()
        process.terminate()
        costs, bounds, status, (bits,) = answer_of(text + process.stdout.read())
        assert (process.wait(), status) == (10, "SATISFIABLE")
    assert endless_problem().cost(values(bits)) == costs[-1] > bounds[-1]


def test_sigterm_during_start_up(small):
    with launch(small, entry="mse_command", before=SIGNAL_IN_START_UP) as process:
        assert finish(process) == (0, "s UNKNOWN\n", "")


def test_sigterm_during_a_stalled_read(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with launch(path, entry="mse_command") as process, open(path, "w"):
        process.send_signal(signal.SIGTERM)
        assert finish(process) == (0, "s UNKNOWN\n", "")


def test_the_time_limit_ends_the_run(endless):
    with launch(endless, 0.5, entry="mse_command") as process:
        outcome = finish(process)
    assert (outcome.code, answer_of(outcome.out)[2]) in ((10, "SATISFIABLE"), (0, "UNKNOWN"))


@pytest.mark.parametrize("arguments", [(), ("absent.wcnf",), ("f.wcnf", "soon")])
def test_bad_usage(arguments):
    with launch(*arguments, entry="mse_command") as process:
        outcome = finish(process)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
