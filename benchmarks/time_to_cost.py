"""How soon `local-search` reaches the cost that another solver has at the time limit, side by side on one processor.

    python benchmarks/time_to_cost.py --peer COMMAND FILE... [--seconds 10] [--format wcnf-old]

The peer's last argument is the formula, rewritten in the given format. It prints `o COST` lines as in the MaxSAT
Evaluation. Reading counts for both. The summary is given without and with the time Python takes to import satmax.
`--seconds 1` makes a quick run.
"""

import argparse
import math
import os
import pty
import select
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import satmax


class ReachedError(Exception):
    """Ends a solve that has met its target."""


def run_peer(command, path, seconds):
    """Its least cost and when it first printed that. A terminal keeps it from buffering its lines."""
    reader, writer = pty.openpty()
    cost, found, pending, started = math.inf, math.inf, b"", time.monotonic()
    with subprocess.Popen([*command, path], stdout=writer, stderr=subprocess.DEVNULL) as peer:
        try:
            while (left := started + seconds - time.monotonic()) > 0:
                if select.select([reader], [], [], min(left, 0.1))[0]:
                    *lines, pending = (pending + os.read(reader, 1 << 16)).split(b"\n")
                    least = min((int(line[2:]) for line in lines if line.startswith(b"o ")), default=math.inf)
                    if least < cost:
                        cost, found = least, time.monotonic() - started
                elif peer.poll() is not None:
                    break
        finally:
            peer.kill()
            os.close(reader)
            os.close(writer)
    return cost, found


def run_local_search(path, seconds, target):
    """Its cost, and when it met the target."""
    started = time.monotonic()
    formula = satmax.read(path)
    reading = time.monotonic() - started

    def watch(progress):
        if progress.cost is not None and progress.cost <= target:
            raise ReachedError(progress.cost, reading + progress.seconds)

    try:
        result = satmax.solve(formula, max(0, seconds - reading), method="local-search", threads=1, on_progress=watch)
    except ReachedError as reached:
        return reached.args
    return result.cost, math.inf


def import_seconds():
    started = time.monotonic()
    subprocess.run([sys.executable, "-c", "from satmax import read, solve"], check=True)
    return time.monotonic() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--peer", required=True, type=shlex.split)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--format", default="wcnf-old")
    options = parser.parse_args()
    start_up = min(import_seconds() for _ in range(3))

    print(f"{'file':40} {'peer cost':>16} {'at':>7} {'our cost':>16} {'level at':>9}")
    times = []
    for file in options.files:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "formula.wcnf")
            satmax.write(satmax.read(file), path, format=options.format)
            target, theirs = run_peer(options.peer, path, options.seconds)
            cost, ours = run_local_search(path, options.seconds, target)
        print(f"{file.name[-40:]:40} {target:16} {theirs:7.3f} {cost!s:>16} {ours:9.3f}", flush=True)
        if cost is not None and target < math.inf:
            times.append((ours, theirs))
    print(f"both found a solution on {len(times)} of {len(options.files)} files")
    print(f"local-search reached the peer's cost on {sum(ours < math.inf for ours, _ in times)}")
    print(f"no later than the peer on {sum(ours <= theirs for ours, theirs in times)}")
    print(f"counting {start_up:.2f} s of imports, on {sum(ours + start_up <= theirs for ours, theirs in times)}")


if __name__ == "__main__":
    main()
