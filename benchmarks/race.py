"""Races satmax against RC2, CP-SAT and any solver that speaks the MaxSAT Evaluation protocol, one processor each.

    python benchmarks/race.py FOLDER_OR_FILE... [--peers rc2,cpsat] [--command 'NAME=PROGRAM {}'] [--plot cactus.png]

Every solver reads the same uncompressed WCNF file, whose name replaces {} in a command, and gets SIGTERM at the limit.
Every assignment is evaluated afresh. Start-up is a solver's median time on one clause. Exits with 1 if satmax gave a
wrong answer.
"""

import argparse
import io
import os
import queue
import shlex
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import satmax
from satmax.formats.solutions import read_solution
from satmax.kernels._evaluation import evaluate_clauses
from satmax.problem.formula import store_of

GRACE_SECONDS = 2
# Times net of start-up count as at least this much, which is about their noise.
RESOLUTION_SECONDS = 0.02


class Outcome(NamedTuple):
    seconds: float
    proved: bool
    cost: int | None
    wrong: bool = False
    start_up: float = 0.0


def execute(command, path, seconds):
    started = time.monotonic()
    words = [str(path) if word == "{}" else word for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        timers = [threading.Timer(seconds, process.terminate), threading.Timer(seconds + GRACE_SECONDS, process.kill)]
        for timer in timers:
            timer.start()
        output = process.communicate()[0]
        elapsed = time.monotonic() - started
        for timer in timers:
            timer.cancel()
    return output, elapsed


def judge(output, elapsed, formula, seconds):
    try:
        solution = read_solution(io.BytesIO(output), formula)
    except satmax.InputError:
        return Outcome(elapsed, False, None)
    if solution.assignment is None:
        return Outcome(elapsed, solution.status == "infeasible" and elapsed <= seconds, None)
    cost, _, broken = evaluate_clauses(store_of(formula).clauses, solution.assignment)
    if len(broken):
        return Outcome(elapsed, False, None, wrong=True)
    return Outcome(
        elapsed, solution.status == "optimal" and elapsed <= seconds, cost, solution.cost not in (None, cost)
    )


def race(file, solvers, seconds):
    with tempfile.TemporaryDirectory() as folder:
        strict, path = Path(folder, "strict.wcnf"), Path(folder, "formula.wcnf")
        satmax.write(satmax.read(file), strict, format="wcnf-strict")
        satmax.write(formula := satmax.read(strict), path, format="wcnf-old")
        (trivial := Path(folder, "one.wcnf")).write_text("p wcnf 2 1 2\n1 1 2 0\n")
        row = {}
        for name, command in solvers.items():
            start_up = execute(command, trivial, 60)[1]
            row[name] = judge(*execute(command, path, seconds), formula, seconds)._replace(start_up=start_up)
    least = min((outcome.cost for outcome in row.values() if outcome.cost is not None), default=None)
    for name, outcome in row.items():
        if outcome.proved and outcome.cost != least:
            row[name] = outcome._replace(proved=False, wrong=True)
    print(f"{file.name[-36:]:36}", *(f"{name} {describe(outcome):12}" for name, outcome in row.items()), flush=True)
    return row


def describe(outcome):
    return "WRONG" if outcome.wrong else f"{outcome.seconds:.2f} s" if outcome.proved else f"({outcome.cost})"


def anytime_score(row, name):
    costs = [outcome.cost for outcome in row.values() if outcome.cost is not None]
    return 0.0 if row[name].cost is None else (1 + min(costs)) / (1 + row[name].cost)


def summarise(rows):
    start_ups = {name: statistics.median(row[name].start_up for row in rows) for name in rows[0]}

    def net(row, name):
        return max(row[name].seconds - start_ups[name], RESOLUTION_SECONDS)

    print(f"\n{len(rows)} files. Ratios are the peer's time over satmax's: geometric means where both prove.")
    print(
        f"{'':12}{'proved':>7}{'wrong':>6}{'anytime':>9}{'start-up':>9}{'both':>6}{'ratio':>7}{'net of start-up':>17}"
    )
    for name in start_ups:
        proved, wrong = (sum(getattr(row[name], field) for row in rows) for field in ("proved", "wrong"))
        anytime = statistics.mean(anytime_score(row, name) for row in rows)
        line = f"{name:12}{proved:7}{wrong:6}{anytime:9.4f}{start_ups[name]:9.2f}"
        if name != "satmax" and (both := [row for row in rows if row[name].proved and row["satmax"].proved]):
            whole = statistics.geometric_mean(row[name].seconds / row["satmax"].seconds for row in both)
            bare = statistics.geometric_mean(net(row, name) / net(row, "satmax") for row in both)
            line += f"{len(both):6}{whole:7.2f}{bare:17.2f}"
        print(line)


def plot(rows, seconds, path):
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for name in rows[0]:
        times = sorted(row[name].seconds for row in rows if row[name].proved)
        counts = [*range(1, len(times) + 1), len(times)]
        axes.step([*times, seconds], counts, where="post", label=f"{name} ({len(times)})")
    axes.set(
        xscale="log", xlabel="seconds on one processor, start-up included", ylabel=f"optima proved, of {len(rows)}"
    )
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peers", default="rc2,cpsat", help="which of the two from PyPI to run")
    parser.add_argument("--command", action="append", default=[], metavar="NAME=COMMAND")
    parser.add_argument("--jobs", type=int, default=1, help="files at a time, each on its own processor")
    parser.add_argument("--plot", type=Path, help="where to save a cactus plot")
    options = parser.parse_args()

    solvers = {"satmax": [sys.executable, "-c", "from satmax.cli.mse_command import main; main()", "{}"]}
    for name in filter(None, options.peers.split(",")):
        solvers[name] = [sys.executable, str(Path(__file__).with_name("peers.py")), name, "{}", str(options.seconds)]
    for name, _, command in (entry.partition("=") for entry in options.command):
        solvers[name] = shlex.split(command if "{}" in command else command + " {}")
    files = [file for path in options.paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]

    processors = queue.SimpleQueue()
    for processor in sorted(os.sched_getaffinity(0)):
        processors.put(processor)
    # On Linux this pins one thread, and with it the processes that it starts.
    jobs = min(options.jobs, processors.qsize())
    with ThreadPoolExecutor(jobs, initializer=lambda: os.sched_setaffinity(0, {processors.get()})) as pool:
        rows = list(pool.map(lambda file: race(file, solvers, options.seconds), filter(Path.is_file, files)))
    summarise(rows)
    if options.plot:
        plot(rows, options.seconds, options.plot)
    return int(any(row["satmax"].wrong for row in rows))


if __name__ == "__main__":
    sys.exit(main())
