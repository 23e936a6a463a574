"""Local search over rows, in rounds that differ in where they start and in how fast the weights fade."""

import itertools
from dataclasses import replace

import numpy as np

from satmax.base.parameters import FLIPS
from satmax.kernels._row_search import RowSearch
from satmax.relax.linear.integer_model import IntegerModel
from satmax.search.task import Task, Turns


def search_rows(task: Task) -> Turns:
    model, best = IntegerModel(task.problem, task.limit.within(FLIPS.clique_work)), task.best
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
        float(FLIPS.least_patience + FLIPS.patience_per_entry * len(program.values)),
        itertools.cycle(FLIPS.fadings),
        0,
    )
    fading = next(fadings)
    while fruitless < FLIPS.fruitless_rounds or not task.alone or not task.limit.is_endless:
        # The first round builds up from the cheapest point, which ends far better than taking apart a dear one.
        if best.assignment is None or not kernel.moves or random.random() < FLIPS.fresh_share:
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
            fading, patience = next(fadings), patience * FLIPS.row_patience_growth
