"""Runs one engine by hand, so that a test decides where it stops."""

import itertools
from contextlib import closing

from satmax.base.budget import Budget
from satmax.portfolio.methods import METHODS
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.task import Task


def typed(cnf):
    return cnf if isinstance(cnf, Problem) else Problem(cnf)


def board_of(cnf, *arguments, **options):
    return Board(typed(cnf), *arguments, **options)


def drive(method, cnf, *, turns=None, turn_seconds=0.05, cutoff=None, witness=None, **fields):
    """The task after at most `turns` turns. A turn of 0 seconds ends at the engine's first chance to pause."""
    task = Task(method, board_of(cnf, cutoff=cutoff, witness=witness), **fields)
    with closing(METHODS[method].run(task)) as running:
        for _ in itertools.count() if turns is None else range(turns):
            task.turn = Budget().within(turn_seconds)
            if next(running, "finished") == "finished" or task.best.closed:
                break
    return task


def finish(generator):
    """What a generator of turns returns."""
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value
