"""Local search over rows, in rounds that differ in where they start and in how fast the weights fade."""

import itertools
from dataclasses import replace

import numpy as np

from satmax.kernels._row_search import RowSearch
from satmax.relax.linear.integer_model import IntegerModel
from satmax.search.task import Task, Turns

_CLIQUE_WORK = 0.05
_FADINGS = (1e-3, 1e-2, 1e-4, 0.05, 0.0)
# A round ends after this much work without a better point.
_LEAST_PATIENCE = 300_000
_PATIENCE_PER_ENTRY = 50
_PATIENCE_GROWTH = 1.1
_FRESH_SHARE = 0.25
# Alone and with no time limit, the search ends after so many rounds without a better point.
_FRUITLESS_ROUNDS = 30


def search_rows(task: Task) -> Turns:
    model, best = IntegerModel(task.problem, task.limit.within(_CLIQUE_WORK)), task.best
    random = np.random.default_rng(task.seed)
    # The kernel pays for a soft clause when its row fails, so the columns that excuse those rows are left out.
    whole, count = model.program, len(model.program.low) - len(model.prices)
    program = whole.keeping(np.ones(len(whole.lower), np.bool_), whole.columns < count)
    program = replace(program, costs=whole.costs[:count], low=whole.low[:count], high=whole.high[:count])
    for end in program.low, program.high:  # One of them is feasible in a packing or a cover.
        task.offer(model.assignment(end))
    yield
    kernel = RowSearch(program, model.prices, task.seed)
    patience, fadings, fruitless = (
        float(_LEAST_PATIENCE + _PATIENCE_PER_ENTRY * len(program.values)),
        itertools.cycle(_FADINGS),
        0,
    )
    fading = next(fadings)
    while fruitless < _FRUITLESS_ROUNDS or not task.alone or not task.limit.is_endless:
        # The first round builds up from the cheapest point, which ends far better than taking apart a dear one.
        if best.assignment is None or not kernel.moves or random.random() < _FRESH_SHARE:
            kernel.start(np.where(program.costs < 0, program.high, program.low) if fruitless % 2 else program.low)
        else:
            kernel.start(model.point(best.assignment)[:count])
        saved, until = task.report.saved, kernel.work + int(patience)
        while kernel.work < until:
            solutions, moves = kernel.solutions, kernel.moves
            cutoff = task.cnf.total + 1 if best.cost is None else best.cost
            kernel.search(cutoff - program.offset, task.turn, until, fading)
            task.report.statistics["flips"] = kernel.moves
            if kernel.solutions > solutions and task.offer(model.assignment(kernel.best())):
                until = kernel.work + int(patience)
            if best.closed or (kernel.moves == moves and not task.turn.expired()):  # Nothing is left to gain.
                return
            if task.turn.expired():
                yield
        fruitless = 0 if task.report.saved > saved else fruitless + 1
        if fruitless:
            fading, patience = next(fadings), patience * _PATIENCE_GROWTH
