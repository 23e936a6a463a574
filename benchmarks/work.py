"""Runs by the work clock, which no other load on the machine disturbs.

python benchmarks/work.py run FILE... [--work 5] [--seeds 1] [--jobs 2] [--python OTHER/bin/python] > commit.jsonl
python benchmarks/work.py run FILE... --set '{"CORES.hard_call": 60}' > changed.jsonl
python benchmarks/work.py compare before.jsonl after.jsonl
python benchmarks/work.py fit commit.jsonl

`compare` names the runs that differ, and scores both sides. Two runs of one commit must not differ at all. `fit` shows
the seconds that a unit took in each engine, and alone needs a quiet machine. A change that speeds a kernel up without
changing its counts shows only there.
"""

import argparse
import ast
import hashlib
import json
import subprocess
import sys
import warnings
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, mean, median

# Shorter stretches are mostly the loading of libraries.
LEAST_SECONDS_JUDGED = 0.4


def solve_one(options):
    import satmax

    warnings.simplefilter("ignore")
    formula = satmax.read(options.file)
    with ExitStack() as stack:
        if options.set:
            from satmax.base.parameters import changed

            stack.enter_context(changed(ast.literal_eval(options.set)))
        result = satmax.solve(formula, threads=options.threads, seed=options.seed, work_limit=options.work)
    trace = repr(([step[1:] for step in result.history], result.model)).encode()
    record = json.loads(result.to_json(), parse_float=str) | {"assignment": None, "file": options.file}
    print(json.dumps(record | {"seed": options.seed, "trace": hashlib.sha256(trace).hexdigest()}))


def run(options):
    def one(job):
        flags = ["--seed", job[1], "--work", options.work, "--threads", options.threads, "--set", options.set]
        command = [options.python, __file__, "one", job[0], *map(str, flags)]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout

    with ThreadPoolExecutor(options.jobs) as pool:
        for line in pool.map(one, [(file, seed) for file in options.files for seed in range(options.seeds)]):
            print(line, end="", flush=True)


def records(path):
    return {(run["file"], run["seed"]): run for run in map(json.loads, Path(path).read_text().splitlines())}


def scores(run, rival):
    """How near its cost and its bound are to the better cost of the two, from 0 to 1."""
    costs = [Fraction(each["cost"]) for each in (run, rival) if each["cost"] is not None]
    if not costs:
        return 1, 1
    best, size = min(costs), 1 + abs(min(costs))
    answer = 0 if run["cost"] is None else size / (size + Fraction(run["cost"]) - best)
    return float(answer), float(max(0, 1 - (best - Fraction(run["lower_bound"])) / size))


def compare(options):
    before, after = records(options.before), records(options.after)
    pairs = [(before[key], after[key]) for key in before if key in after]
    differing = [pair for pair in pairs if pair[0]["trace"] != pair[1]["trace"]]
    for pair in differing:
        sides = (f"{run['lower_bound']}..{run['cost']} in {float(run['work']):.2f}" for run in pair)
        print(f"{Path(pair[0]['file']).name[:40]:40} seed {pair[0]['seed']}: ", "  ->  ".join(sides))
    print(f"{len(differing)} of {len(pairs)} runs differ")
    for name, ordered in ("before", pairs), ("after", [pair[::-1] for pair in pairs]):
        answers, bounds = zip(*(scores(*pair) for pair in ordered), strict=True)
        proved = sum(run["stop_reason"] == "proof" for run, _ in ordered)
        print(f"{name:6} proved {proved}, answers {mean(answers):.4f}, bounds {mean(bounds):.4f}")
    if both := [pair for pair in pairs if {run["stop_reason"] for run in pair} == {"proof"}]:
        ratio = geometric_mean((0.01 + float(new["work"])) / (0.01 + float(old["work"])) for old, new in both)
        print(f"on the {len(both)} that both prove, the second takes {ratio:.3f} of the work")
    return bool(differing)


def fit(options):
    paces = defaultdict(list)
    for run in records(options.log).values():
        spent = {key: float(value) for key, value in run["statistics"].items()}
        spent |= {"the whole run seconds": float(run["seconds"]), "the whole run work": float(run["work"])}
        for engine in (key.removesuffix(" work") for key in spent if key.endswith(" work")):
            seconds, work = spent[f"{engine} seconds"], spent[f"{engine} work"]
            if max(seconds, work) >= LEAST_SECONDS_JUDGED:
                paces[engine].append((seconds / max(work, 1e-3), Path(run["file"]).name[:20]))
    for engine, found in sorted(paces.items()):
        (least, fastest), (most, slowest) = min(found), max(found)
        near = sum(0.5 <= pace <= 2 for pace, _ in found)
        print(
            f"{engine:17} {near:3} of {len(found):3} within a factor of 2;"
            f" median {median(pace for pace, _ in found):.2f} s, from {least:.2f} ({fastest}) to {most:.2f} ({slowest})"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    solving = argparse.ArgumentParser(add_help=False)
    solving.add_argument("--work", type=float, default=5)
    solving.add_argument("--threads", type=int, default=1)
    solving.add_argument("--set", default="", help="parameters to change, as a dict")
    (many := commands.add_parser("run", parents=[solving])).set_defaults(act=run)
    many.add_argument("files", nargs="+")
    many.add_argument("--seeds", type=int, default=1)
    many.add_argument("--jobs", type=int, default=2)
    many.add_argument("--python", default=sys.executable, help="that of the other commit's environment")
    (single := commands.add_parser("one", parents=[solving])).set_defaults(act=solve_one)
    single.add_argument("file")
    single.add_argument("--seed", type=int, default=0)
    (both := commands.add_parser("compare")).set_defaults(act=compare)
    both.add_argument("before")
    both.add_argument("after")
    (fitting := commands.add_parser("fit")).set_defaults(act=fit)
    fitting.add_argument("log")
    options = parser.parse_args()
    return options.act(options)


if __name__ == "__main__":
    sys.exit(main())
