"""Runs of the commands and the library with random limits, signals and killed workers. For Linux.

    PYTHONPATH=tests python -m stress.faults [COUNT] [FIRST_SEED]

No run may give a wrong answer, leave a process behind, or end more than 5% plus 0.3 s after its limit or its signal.
The last needs a quiet machine.
"""

import json
import math
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from support.commands import PATIENCE, endless_problem, values, write_problem
from support.formulas import Problem, random_problem

FAULTS = ("none", "none", "SIGINT", "SIGTERM", "SIGKILL", "worker")
MSE_CODES = {30: "optimal", 20: "infeasible", 10: "feasible", 0: "unknown"}
# A process that was killed needs a moment to go.
DYING_SECONDS = 5


class Instance:
    """A feasible problem, and what all runs on it have shown: no bound may exceed any cost."""

    def __init__(self, problem, path):
        self.problem, self.path = problem, write_problem(problem, path)
        self.least_cost = self.greatest_bound = problem.optimum if problem.variables <= 16 else None

    def check(self, record):
        assert record["status"] != "infeasible"
        assert (record["assignment"] is None) == (record["status"] == "unknown")
        self.greatest_bound = max(self.greatest_bound or 0, record["lower_bound"] or 0)
        if record["assignment"] is not None:
            cost = self.problem.cost(values(record["assignment"]))
            assert cost == record["cost"] is not None
            assert record["status"] != "optimal" or cost == (record["lower_bound"] or 0)
            self.least_cost = cost if self.least_cost is None else min(cost, self.least_cost)
        assert self.least_cost is None or self.greatest_bound <= self.least_cost


def make_instances(folder):
    rng = random.Random(0)
    rows = [(rng.sample(range(1, 401), 8), None, False) for _ in range(1500)]
    edges = [rng.sample(range(1, 601), 2) for _ in range(2400)]
    problems = {
        "small": random_problem(1, variables=12, clauses=90, lengths=(2, 3), hard=0.05, weights="extreme"),
        "provable": random_problem(2, variables=70, clauses=560, lengths=(3,), hard=0.1, weights="small"),
        "endless": endless_problem(),
        "graph": Problem(600, [([sign * a, sign * b], 1, False) for a, b in edges for sign in (1, -1)]),
        "covering": Problem(400, rows + [([-column], rng.randint(5, 20), False) for column in range(1, 401)]),
        "large": random_problem(3, variables=10_000, clauses=50_000, lengths=(2, 3, 4), hard=0.2, weights="spread"),
    }
    return {name: Instance(problem, folder / f"{name}.wcnf") for name, problem in problems.items()}


def command_line(way, path, limit, threads, method):
    if way == "library":
        return [Path(__file__).with_name("caller.py"), path, limit, threads, method]
    if way == "mse":
        return ["-c", "from satmax.cli.mse_command import main; main()", path, limit]
    options = ["--time-limit", limit, "--threads", threads, "--method", method, "--json"]
    return ["-c", "from satmax.cli.main import main; main()", "solve", path, *options]


def read_record(way, code, lines):
    if way != "mse":
        assert code == 0
        return json.loads(lines[-1])
    last = {line[0]: line.split()[-1] for line in lines}
    cost, bound = (int(last[key]) if key in last else None for key in "oc")
    assert "s" in last
    return {"status": MSE_CODES[code], "cost": cost, "lower_bound": bound, "assignment": last.get("v")}


def members(session):
    """The live processes that descend from a run, also after its end."""
    found = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == session and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                found.append(pid)
    return found


def hears_signals(pid):
    caught = Path(f"/proc/{pid}/status").read_text().partition("SigCgt:")[2].split()[0]
    return bool(int(caught, 16) >> signal.SIGTERM - 1 & 1)


def wait_while(condition, seconds):
    deadline = time.monotonic() + seconds
    while condition() and time.monotonic() < deadline:
        time.sleep(0.005)


def inflict(fault, process, delay, after_worker):
    """Returns when the fault came, or None if the run was over, and whether the command was ready for signals."""
    if after_worker:
        wait_while(lambda: process.poll() is None and len(members(process.pid)) < 2, PATIENCE)
    wait_while(lambda: process.poll() is None, delay)
    if process.poll() is not None:
        return None, True
    if fault != "worker":
        ready = hears_signals(process.pid)
        process.send_signal(signal.Signals[fault])
        return time.monotonic(), ready
    workers = set(members(process.pid)) - {process.pid}
    for pid in workers:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    return (time.monotonic() if workers else None), True


def check(seed, instances):
    """Returns the fault that struck, and by how many seconds the run was later than it may be."""
    rng = random.Random(seed)
    fault, way = FAULTS[seed % len(FAULTS)], rng.choice(["solve", "mse", "library"])
    signalled = fault.startswith("SIG")
    after_worker = fault == "worker" or (signalled and rng.random() < 0.3)
    instance = instances["covering" if after_worker else rng.choice(list(instances))]
    method = rng.choice(["auto", "mip"] if after_worker else ["auto"] * 4 + ["local-search", "core-guided", "mip"])
    limit = (
        PATIENCE / 2 if signalled else rng.uniform(0.8, 1.2) if after_worker else rng.choice([0, 1, 1]) * rng.random()
    )
    arguments = command_line(way, instance.path, limit, rng.choice([1, 2, 4]), method)

    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        started, struck, ready = time.monotonic(), None, True
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=out, stderr=err, start_new_session=True
        )
        try:
            if way == "library":
                wait_while(lambda: process.poll() is None and not os.fstat(out.fileno()).st_size, PATIENCE)
            if fault != "none":
                struck, ready = inflict(fault, process, rng.uniform(0, 0.4 if after_worker else 0.6), after_worker)
            wait_while(lambda: process.poll() is None, PATIENCE)
            ended, code = time.monotonic(), process.poll()
            assert code is not None, "it hangs"
            wait_while(lambda: members(process.pid), DYING_SECONDS)
            assert not members(process.pid), "a process is left"
        finally:
            for pid in members(process.pid):
                os.kill(pid, signal.SIGKILL)
            process.wait()
        out.seek(0), err.seek(0)
        lines, errors = out.read().splitlines(), err.read()

    if way == "library":
        started = float(lines[0])
    due = (struck if signalled and struck else started + limit) - started
    # No program can answer SIGKILL, or a signal before its handlers are in place. The library installs none.
    excused = signalled and struck and (fault == "SIGKILL" or not ready)
    if way == "library" and fault == "SIGINT":
        excused = code == 130 and (due < 0.1 or instance in (instances["small"], instances["provable"]))
    if not excused or code == 0:
        assert "Traceback" not in errors, errors
        record = read_record(way, code, lines)
        instance.check(record)
        assert not record.get("left"), record["left"]
        ended = record.get("ended", ended)
    return f"{way}, {fault if struck else 'none'}", ended - started - (1.05 * due + 0.3)


def main(count=200, first=0):
    tally, failures, latest = Counter(), 0, -math.inf
    with tempfile.TemporaryDirectory() as folder:
        instances = make_instances(Path(folder))
        for seed in range(first, first + count):
            try:
                kind, late = check(seed, instances)
            except Exception:
                failures += 1
                print(f"seed {seed}: {traceback.format_exc()}", flush=True)
                continue
            tally[kind] += 1
            latest = max(latest, late)
            if late > 0:
                failures += 1
                print(f"seed {seed} ({kind}): {late:.2f} s later than allowed", flush=True)
    for kind, times in sorted(tally.items()):
        print(f"{kind:18}{times:5}")
    print(f"{count} runs, {failures} failures; the latest ended {latest:+.2f} s from the last moment allowed")
    return failures > 0


if __name__ == "__main__":
    # A background job ignores SIGINT, and the runs would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.exit(main(*map(int, sys.argv[1:])))
