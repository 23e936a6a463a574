"""Fits the rates of satmax/portfolio/steering.py by replaying recorded runs.

python benchmarks/steering.py record FILE... [--work 16] > runs.jsonl
python benchmarks/steering.py fit runs.jsonl
python benchmarks/steering.py overhead FILE [--threads 2 16 64] [--seconds 5] [--work W]

A recording gives each engine a fixed share of a long run, and keeps what it reached against its own work. A replay
shares a shorter run by the rule. It cannot show how engines would have helped each other, so confirm a fit with real
runs. A family is a file's folder, and each is scored with the rates that were fitted on others.

`overhead` gives the CPU time that a turn takes outside its engine, for scheduling and steering.
"""

import argparse
import bisect
import json
import math
import threading
import time
import warnings
import zlib
from pathlib import Path
from statistics import mean

import satmax
from satmax.base.parameters import STEERING
from satmax.portfolio import auto
from satmax.portfolio.steering import RATES, Record
from satmax.search.scheduler import Scheduler

LIMITS = (2.5, 5, 9)
FOLDS = 4
FACTORS = (0.3, 0.55, 1.8, 3.3)
# The worth of a proof and of a bound's score, against that of an answer's score.
PROOF, BOUND = 0.3, 0.3


def record(options):
    warnings.simplefilter("ignore")
    engines, after_turn = {}, auto._Stage._after_turn

    def note(stage, runner):
        whole, steering, report = stage._task.best, stage._steering[runner], runner.task.report
        before = whole.cutoff
        after_turn(stage, runner)
        if stage._task.name != "auto":
            return
        if stage not in engines:
            engines.clear()
        choice = steering.choice
        facts = {"share": steering.share, "delay": runner.delay, "setup": steering.record.setup}
        facts |= {"name": choice.method, "proves": steering.proves, "steps": []}
        cost = whole.cost if whole.cutoff < before or whole.finder == choice.method == "decoded" else None
        bound = report.bound + whole.bound - runner.task.best.bound if report.bound else 0
        steps = engines.setdefault(stage, {}).setdefault(runner, facts)["steps"]
        steps.append([runner.used, bound, cost, report.progress, runner.left])

    auto._Stage._after_turn = note
    Record.promise = lambda *_: 1.0
    for file in options.files:
        engines.clear()
        result = satmax.solve(satmax.read(file), threads=1, work_limit=options.work)
        found = [facts for runners in engines.values() for facts in runners.values()]
        if result.work > 0.5 and result.cost and len({facts["name"] for facts in found}) == len(found):
            print(json.dumps({"file": file, "cost": int(result.cost), "engines": found}), flush=True)


def replay(run, rates, limit):
    """The score of a run that ends at the limit. An engine that comes to the end of its recording shows no more."""
    engines, best = run["engines"], run["cost"]
    records, due = [Record(engine["setup"], engine["delay"]) for engine in engines], [0.0] * len(engines)
    places, left = [0] * len(engines), set()
    cost = math.inf if any(step[2] for engine in engines for step in engine["steps"]) else best
    bound = age = clock = 0
    while age < limit and bound < cost and len(left) < len(engines):
        waiting = [number for number in range(len(engines)) if number not in left]
        ready = [number for number in waiting if engines[number]["delay"] <= age] or waiting
        number = min(ready, key=due.__getitem__)
        engine, own, work = engines[number], records[number], min(max(0.05 * age, 0.01), 0.15)
        clock = due[number] = max(due[number], clock)
        end = bisect.bisect_right(engine["steps"], own.used + work, key=lambda step: step[0])
        reached, progress, before = own.bound.last, own.progress, cost
        for _, reached, found, progress, has_left in engine["steps"][places[number] : end]:  # noqa: B007
            cost = min(cost, found or cost)
            left |= {number} if has_left else set()
        places[number], age, bound = end, age + work, max(bound, reached)
        saved = 0 if cost == before else 1 if before == math.inf else before - cost
        own.note(own.used + work, reached, own.saved.last + saved, progress)
        is_needed = cost == math.inf and engine["name"] == "oracle-search"
        due[number] += work / (
            engine["share"] * own.promise(bound, cost, engine["proves"], is_needed * STEERING.urgencies[0], rates)
        )
    return (1 + best) / (1 + cost) + BOUND * (1 + bound) / (1 + best) + PROOF * (bound >= cost)


def fit(options):
    runs, scores = [json.loads(line) for line in Path(options.log).read_text().splitlines()], {}

    def score(rates, numbers):
        for number in numbers:
            if (rates, number) not in scores:
                scores[rates, number] = mean(replay(runs[number], rates, limit) for limit in LIMITS)
        return mean(scores[rates, number] for number in numbers)

    def descend(numbers):
        rates = RATES
        for name in RATES._fields * 2:
            trials = (rates._replace(**{name: round(getattr(rates, name) * factor, 3)}) for factor in FACTORS)
            better = max(trials, key=lambda trial: score(trial, numbers))
            rates = better if score(better, numbers) > score(rates, numbers) + 5e-4 else rates
        return rates

    everything, held_out = range(len(runs)), []
    folds = [zlib.crc32(Path(run["file"]).parent.name.encode()) % FOLDS for run in runs]
    for fold in set(folds):
        rates = descend([number for number in everything if folds[number] != fold])
        held_out += [score(rates, [number]) for number in everything if folds[number] == fold]
        print(f"without fold {fold}: {rates}")
    flat = RATES._replace(novelty=0, answer=0, saving=0, closing=0, leading=0)
    print(f"{len(runs)} runs: fixed shares {score(flat, everything):.4f}, present rates {score(RATES, everything):.4f}")
    rates = descend(everything)
    print(f"fitted on other families {mean(held_out):.4f}, on all {score(rates, everything):.4f}: {rates}")


def overhead(options):
    warnings.simplefilter("ignore")
    formula, calls = satmax.read(options.file), []

    def timed(method):
        def call(*arguments):
            began = time.thread_time()
            outcome = method(*arguments)
            calls.append((method.__name__, threading.get_ident(), time.thread_time() - began))
            return outcome

        return call

    for name in "_give_turn", "_give_round", "_advance":
        setattr(Scheduler, name, timed(getattr(Scheduler, name)))
    for threads in options.threads:
        calls.clear()
        began = time.process_time()
        satmax.solve(formula, options.seconds, threads=threads, work_limit=options.work)
        whole, givers = time.process_time() - began, {thread for name, thread, _ in calls if name != "_advance"}
        own = sum(-spent if name == "_advance" else spent for name, thread, spent in calls if thread in givers)
        turns = sum(name == "_advance" for name, _, _ in calls)
        print(f"{threads:3} threads: {turns:6} turns, {1000 * own / turns:.3f} ms each, {own / whole:.1%} of the CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    (recording := commands.add_parser("record")).set_defaults(act=record)
    recording.add_argument("files", nargs="+")
    recording.add_argument("--work", type=float, default=16)
    (fitting := commands.add_parser("fit")).set_defaults(act=fit)
    fitting.add_argument("log")
    (timing := commands.add_parser("overhead")).set_defaults(act=overhead)
    timing.add_argument("file")
    timing.add_argument("--threads", type=int, nargs="+", default=[2, 16, 64])
    timing.add_argument("--seconds", type=float, default=5)
    timing.add_argument("--work", type=float, help="a work limit, which puts the threads in lockstep")
    options = parser.parse_args()
    options.act(options)


if __name__ == "__main__":
    main()
