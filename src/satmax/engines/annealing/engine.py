"""Simulated annealing for formulas with clauses of at most two literals, seen as Max-Cut problems.

Rounds start short, for early answers, and grow. On lattices and other graphs with small separators, many short rounds
recombined beat one long round, so rounds hardly grow while recombination pays.
"""

import itertools
import math
from fractions import Fraction

import numpy as np

from satmax.base.parameters import ANNEALING
from satmax.engines.annealing.population import Population
from satmax.search.engine import engine
from satmax.search.task import Task, Turns
from satmax.views.graph_reduction import GraphReduction
from satmax.views.quadratic import as_cut_problem, quadratic_objection


@engine(objection=quadratic_objection)
def run(task: Task) -> Turns:
    """Hard clauses weigh as little as will do, since heavy ones freeze the search before the soft ones count."""
    cnf = task.cnf
    penalty = 2 * int(cnf.weights[~cnf.hard].max(initial=1))
    while cnf.hard_count and penalty <= cnf.total:
        yield from _search(task, penalty)
        if task.best.closed:
            return
        penalty *= ANNEALING.penalty_growth
    yield from _search(task, None)


def _search(task: Task, penalty: int | None) -> Turns:
    """With a `penalty`, returns as soon as that proves too small."""
    best = task.best
    problem = as_cut_problem(task.cnf, penalty)
    if task.turn.expired():
        yield
    reduction = GraphReduction(problem, task.limit, problem.witness_sides(best.witness))
    if not len(reduction.graph.weights):
        task.offer(problem.assignment(reduction.restore(np.zeros(problem.vertices, np.bool_))))
        task.prove(problem.bound_from_cut(Fraction(reduction.gained, reduction.scale)))
        return
    if task.turn.expired():
        yield
    population = Population(reduction.graph, task.seed)
    length, own_cost, last_success, recombining = float(ANNEALING.first_sweeps), math.inf, 0, False
    for number in itertools.count():
        # Every third round reheats the best cut, unless fresh material serves it better.
        fresh = recombining or number % 3 != 2
        with best.lock:
            if best.assignment is not None and best.cost is not None and best.cost < own_cost:
                population.adopt(problem.sides(best.assignment))
                own_cost = best.cost
        sweeps = int(length)
        yield from population.anneal(task, sweeps, fresh=fresh, select=not recombining)
        paid = yield from population.recombine(task, sweeps)
        task.report.statistics["sweeps"] = population.sweeps
        assignment = problem.assignment(reduction.restore(population.best()))
        cost = task.cnf.cost(assignment)
        if cost is None and penalty is not None:
            return
        if cost is not None and cost < own_cost:
            own_cost, last_success = cost, population.sweeps
            task.offer(assignment)
        fruitless = population.sweeps - last_success > ANNEALING.fruitless_sweeps_per_variable * task.cnf.variables
        if best.closed or (fruitless and task.alone and task.limit.is_endless):
            return
        if fresh:
            recombining = paid
            if length * ANNEALING.least_rounds_left < population.affordable_sweeps(task):
                length *= ANNEALING.slow_growth if paid else ANNEALING.growth
