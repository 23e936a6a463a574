"""Runs the engines on tables and on parities against optima that are found independently, with the best as the witness.

PYTHONPATH=tests python -m soundness.block_round COUNT FIRST_SEED
"""

import io
import math
import random
import sys
from contextlib import closing

import numpy as np

import satmax
from satmax.api.run import Run
from satmax.base.budget import Budget
from satmax.base.parameters import changed
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.problem.cnf import Cnf
from satmax.problem.formula import store_of
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.task import Task
from satmax.search.view import Link
from satmax.views import parities
from satmax.views.even_sums import EvenSums
from soundness import round as rounds
from support.networks import random_network
from support.parities import random_system

WORK = 0.3


def check_engine(formula, optimum, witness, method, rng, make_view=None):
    """The cutoff may be just above the optimum, where a step that prunes too much loses the witness."""
    run = Run(formula, Settings(method=method), witness=witness)
    if witness is not None and rng.random() < 0.5:
        run.best.lower_cutoff(run.best.witness.cost + 1)
    task = Task(method, run.best, limit=Budget().within(WORK), seed=rng.randrange(2**32), alone=False)
    task.limit = task.limit.within(WORK / 10 if METHODS[method].family == "anytime" else WORK)
    view, turn = make_view and make_view(run.best, Budget()), rng.choice([0, 0.02])
    if run.form.contradiction:
        assert optimum is None
        return True
    with closing(
        METHODS[method].run(task) if not view else Link(run.best, view, method).run(task, METHODS[method].run)
    ) as turns:
        while not run.best.closed and not task.limit.expired():
            task.turn = task.limit.within(turn)
            if next(turns, "ended") == "ended":
                break
    judge(run.result(), optimum)
    return run.best.closed


def judge(result, optimum):
    assert not result.notes, result.notes
    assert result.cost is None if optimum is None else result.lower_bound <= optimum <= (result.cost or optimum)


def check_all(formula, optimum, witness, methods, rng, make_view=None):
    outcomes = {method: check_engine(formula, optimum, witness, method, rng, make_view) for method in methods}
    result = Run(formula, Settings(threads=rng.choice([1, 1, 3]), work_limit=20), witness=witness).execute()
    judge(result, optimum)
    assert result.status == ("infeasible" if optimum is None else "optimal") and result.cost == optimum
    return outcomes | {"auto": True}


def check_network(seed):
    network, rng = random_network(seed), random.Random(seed)
    (optimum, values), formula = network.best(), satmax.read(io.StringIO(network.wcsp()))
    columns = store_of(formula).file_terms.columns
    optimum = None if optimum == math.inf else optimum
    witness = None if optimum is None else columns.assignment(dict(zip(columns.names, values, strict=True)))
    methods = ["value-tree", "buckets", "value-search", rng.choice(["encoded", "core-guided", "branch-and-cut"])]
    # Otherwise elimination would settle most of them before any search.
    with changed({"NETWORKS.small_table": rng.choice([0, 0, 8]), "NETWORKS.least_share": rng.choice([0.05, 1e30])}):
        outcomes = check_all(formula, optimum, witness, methods, rng)
    assert outcomes["buckets"]
    return outcomes


def check_even_sum(rng):
    """Where an equation is taken for a parity, its even terms must make up every rest. Most draws are near misses."""
    count, evens = rng.randint(2, 7), [2, *rng.choices([2, 4, 4, 6, 8], k=rng.randint(0, 2))]
    terms = [(weight, at + 1, 1) for at, weight in enumerate([1] * count + evens)]
    rows = Rows.from_lists([(terms, rng.randint(0, count + sum(evens)), True)])
    sums = EvenSums(Problem(Cnf.from_lists(len(terms), []), [rows]))
    for ones in range(count + 1) if sums.parities.size else ():
        point = np.arange(len(terms)) < ones
        assert sums.parities.holds(point) == rows.holds(sums.completed(point))


def check_parities(seed):
    (formula, optimum, inputs), rng = random_system(seed), random.Random(seed)
    witness = (
        None if optimum is None else satmax.solve(formula, method="bisection", assumptions=inputs, threads=1).assignment
    )
    for _ in range(10):
        check_even_sum(rng)
    methods = ["syndromes", "information-sets", "core-guided", "branch-and-cut", "encoded", "buckets"]
    with changed({"PARITIES.least_share": 0, "PARITIES.most_elimination_steps": rng.choice([0, 1e9])}):
        return check_all(formula, optimum, witness, methods, rng, parities.view)


def check(seed):
    try:
        return (check_parities if seed % 2 else check_network)(seed // 2)
    except Exception as failure:
        failure.add_note(f"seed {seed}")
        raise


if __name__ == "__main__":
    sys.exit(rounds.main(*map(int, sys.argv[1:]), check=check))
