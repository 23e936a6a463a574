"""What a second worker gains on a batch and on one proof, a batch's memory, and a simulation of large clusters.

    python benchmarks/cluster.py [--quick] [batch] [memory] [proof] [simulation]

The first and third need two idle processors. The clusters that it starts listen on loopback only.
"""

import argparse
import heapq
import logging
import random
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
from distributed import Client, LocalCluster

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import CUBES
from satmax.cluster.connection import Connection
from satmax.cluster.cube_tasks import solve_cube
from satmax.cluster.splitting import split_cube
from satmax.generate import random_formula
from satmax.portfolio.settings import Settings
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.views.normal_form import normalise

SIMULATED_WORKERS = (16, 256, 4096)
HARDER = 1000


@contextmanager
def local_cluster(workers):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": None}
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            **loopback,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def write_files(folder, count, variables, clauses):
    (folder := folder / "in").mkdir()
    for seed in range(count):
        satmax.write(random_formula(variables, clauses, 3, seed=seed), folder / f"{seed}.cnf")
    return folder


def compare(label, solve):
    """`solve(workers)` returns its seconds and its optima."""
    (one, expected), (two, found) = solve(1), solve(2)
    assert found == expected
    print(f"{label}: {one:.1f} s with one worker, {two:.1f} s with two, {one / two:.2f} times as fast")


def batch(folder, quick):
    files = write_files(folder, 24 if quick else 100, 50, 550)

    def solve(name, **where):
        started = time.monotonic()
        rows = satmax.solve_batch(files, folder / name, **where)
        assert all(row.status == "optimal" for row in rows)
        return time.monotonic() - started, [row.cost for row in rows]

    def on_dask(workers):
        with local_cluster(workers) as client:
            return solve(f"dask-{workers}", cluster=client)

    compare("batch on local processes", lambda workers: solve(f"local-{workers}", jobs=workers))
    compare("batch on Dask", on_dask)


def memory(folder, quick):
    count = 2_000 if quick else 10_000
    files, here, done = write_files(folder, count, 20, 100), psutil.Process(), iter(range(1, count + 1))

    def watch(_):
        if (number := next(done)) in (count // 10, count // 2, count - 10):
            workers = sum(child.memory_info().rss for child in here.children())
            print(
                f"after {number:,} files: {here.memory_info().rss / 1e6:.0f} MB here, {workers / 1e6:.0f} MB in workers"
            )

    satmax.solve_batch(files, folder / "out", jobs=2, on_progress=watch)


def proof(_, quick):
    variables, clauses = (70, 850) if quick else (80, 900)
    formula = random_formula(variables, clauses, 3, seed=1)

    def solve(workers):
        with local_cluster(workers) as client:
            result = satmax.solve(formula, cluster=client, threads=1)
        assert (result.status, result.notes) == ("optimal", ())
        return result.seconds, result.cost

    compare(f"proof of Max-3-SAT with {variables} variables and {clauses} clauses", solve)
    print(f"the same without a cluster, on one processor: {satmax.solve(formula, threads=1).seconds:.1f} s")


def dispatch_seconds(tasks=400, at_once=32):
    """The CPU time that client and scheduler, which share this process, spend on one empty task."""
    with local_cluster(1) as client:
        connection, started = Connection(client), time.process_time()
        for first in range(0, tasks, at_once):
            for tag in range(first, min(tasks, first + at_once)):
                connection.submit(tag, id)
            while connection.running:
                time.sleep(0.005)
                connection.finished()
        return (time.process_time() - started) / tasks


def measure_cubes(cnf, cutoff, count, seconds, rng):
    """The number of cubes, the CPU time of making each, and the CPU times of a random sample of them."""
    started = time.process_time()
    cubes = split_cube(Problem(cnf), (), count, cutoff, Budget())
    splitting = (time.process_time() - started) / len(cubes)
    times = []
    for literals, _ in rng.sample(cubes, len(cubes)):
        started = time.process_time()
        solve_cube(Settings(method="branch-and-bound"), Board(Problem(cnf).assuming(literals), cutoff=cutoff), Budget())
        times.append(time.process_time() - started)
        if (seconds := seconds - times[-1]) < 0:
            break
    return len(cubes), splitting, times


def makespan(times, slots, dispatch):
    """One client hands each cube in turn to the slot that is free first."""
    free, client = [0.0] * slots, 0.0
    for seconds in times:
        client = max(client, free[0]) + dispatch
        heapq.heapreplace(free, client + seconds)
    return max(free)


def simulation(_, quick):
    variables, clauses = (80, 900) if quick else (90, 1000)
    formula, rng = random_formula(variables, clauses, 3, seed=1), random.Random(0)
    cnf, cutoff = normalise(formula).problem.cnf, satmax.solve(formula, 3, method="local-search").cost
    dispatch, alone = dispatch_seconds(), None
    print(f"SIMULATION for Max-3-SAT with {variables} variables and {clauses} clauses; {dispatch * 1e3:.1f} ms a task")
    print(f"workers   cubes  timed  mean s  longest/mean  total CPU s  speed-up  if {HARDER} times as hard")
    for workers in SIMULATED_WORKERS:
        count, splitting, sample = measure_cubes(cnf, cutoff, workers * CUBES.per_slot, 3 if quick else 10, rng)
        times, mean = rng.choices(sample, k=count), statistics.mean(sample)
        alone = alone or count * mean  # One processor is taken to need the total of the coarsest split.
        slots = workers - workers // CUBES.slots_per_search
        splits = [splitting * CUBES.widest_split] * (count // CUBES.widest_split + 1)
        speed_ups = [
            alone * scale / makespan([*splits, *(seconds * scale for seconds in times)], slots, dispatch)
            for scale in (1, HARDER)
        ]
        print(
            f"{workers:7} {count:7} {len(sample):6} {mean:7.3f} {max(sample) / mean:13.1f} {count * mean:12.0f}",
            f"{speed_ups[0]:9.1f} {speed_ups[1]:22.1f}",
        )


def main():
    parts = {part.__name__: part for part in (batch, memory, proof, simulation)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--quick", action="store_true", help="under a minute for each part")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    for name in options.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), options.quick)


if __name__ == "__main__":
    main()
