"""What a certificate costs: the proofs that are lost, the time of the solve, the size, and the time to check it.

    python benchmarks/proofs.py FILE... [--seconds 10] [--check-seconds 600] [--method auto] [--jobs 1]

Each file is solved on one processor without and with --proof, and VeriPB then checks the proof. With a single prover
as the method, both runs search alike, so the ratio of their times is the cost of writing. Exits with 1 if a proof is
rejected.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

CLOSED = ("optimal", "infeasible")


class Row(NamedTuple):
    plain: dict
    certified: dict
    megabytes: float
    verdict: str
    check_seconds: float


def solve(file, options, *flags):
    command = [sys.executable, "-m", "satmax", "solve", file, "--json", "--threads", "1", "--method", options.method]
    done = subprocess.run([*command, "-t", str(options.seconds), *flags], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def check(record, seconds):
    command, began = [shutil.which("veripb"), record["proof_formula"], record["proof"]], time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return "unfinished", seconds
    is_accepted = done.returncode == 0 and "s VERIFIED" in done.stdout and "Warning" not in done.stdout + done.stderr
    return "accepted" if is_accepted else "REJECTED", time.monotonic() - began


def measure(file, options):
    with tempfile.TemporaryDirectory() as folder:
        plain, certified = solve(file, options), solve(file, options, "--proof", proof := Path(folder, "run.pbp"))
        row = Row(plain, certified, proof.stat().st_size / 1e6, *check(certified, options.check_seconds))
    outcomes = (
        f"{record['seconds']:5.2f} s" if record["status"] in CLOSED else f"{record['lower_bound']} to {record['cost']}"
        for record in (plain, certified)
    )
    figures = f"{row.megabytes:8.2f} MB {row.check_seconds:6.1f} s {row.verdict}"
    print(f"{Path(file).name[-40:]:40}", *(f"{outcome[:24]:24}" for outcome in outcomes), figures, flush=True)
    return row


def summarise(rows):
    plain, certified = (sum(row[side]["status"] in CLOSED for row in rows) for side in (0, 1))
    print(f"{len(rows)} files: {plain} proved without a proof, {certified} with one")
    if both := [row for row in rows if row.plain["status"] in CLOSED and row.certified["status"] in CLOSED]:
        ratio = statistics.geometric_mean(row.certified["seconds"] / row.plain["seconds"] for row in both)
        print(f"on the {len(both)} that both prove, the certified solve takes {ratio:.2f} times as long")
    sizes = [row.megabytes for row in rows]
    print(f"size: median {statistics.median(sizes):.1f} MB, largest {max(sizes):.0f} MB")
    for verdict in "accepted", "unfinished", "REJECTED":
        print(f"{verdict}: {sum(row.verdict == verdict for row in rows)}")
    if checked := [row for row in rows if row.verdict == "accepted"]:
        seconds = [row.check_seconds for row in checked]
        ratio = statistics.median(row.check_seconds / row.certified["seconds"] for row in checked)
        print(f"checking: median {statistics.median(seconds):.1f} s, longest {max(seconds):.0f} s, ratio {ratio:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--check-seconds", type=float, default=600)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    if shutil.which("veripb") is None:
        return "VeriPB is not installed: cargo install veripb --locked"
    with ThreadPoolExecutor(options.jobs) as pool:
        rows = list(pool.map(lambda file: measure(file, options), options.files))
    summarise(rows)
    return int(any(row.verdict == "REJECTED" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
