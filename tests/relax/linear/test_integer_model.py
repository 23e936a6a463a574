import itertools

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.program import Inequalities, LinearProgram
from satmax.relax.linear.proximal import ProximalProgram
from satmax.views.cliques import ConflictGraph
from satmax.views.groups import Groups
from support.constraint_problems import log_encoded, one_hot
from support.engines import typed
from support.formulas import Problem, problem_of


@pytest.mark.parametrize("encode", [one_hot, log_encoded])
def test_every_feasible_assignment_has_a_point_that_costs_no_more(encode):
    rewritten = 0
    for seed in range(8):
        cnf = encode(seed)
        model = IntegerModel(typed(cnf), Budget())
        rewritten += bool(model.domains.values.size or model.encoding.codes.size)
        for number, cost in problem_of(cnf).costs.items():
            point = model.point(number >> np.arange(cnf.variables) & 1 == 1)
            assert model.program.holds(point)
            assert cnf.cost(model.assignment(point)) == model.program.cost(point) <= cost
    assert rewritten > 4


def test_one_table_has_an_exact_relaxation_that_both_methods_reach():
    prices = dict(zip(itertools.product([1, 2, 3], [4, 5, 6]), [9, 5, 8, 7, 6, 9, 8, 9, 7], strict=True))
    table = [([-first, -second], price) for (first, second), price in prices.items()]
    cnf = Cnf.from_lists(6, [([1, 2, 3], HARD_WEIGHT), ([4, 5, 6], HARD_WEIGHT), *table])
    exact = IntegerModel(typed(cnf), Budget()).program
    costs, rows = exact.costs * 1.0, Inequalities.of(exact)
    simplex, proximal = LinearProgram(costs, rows), ProximalProgram(costs, rows)
    simplex.solve(Budget())
    proximal.improve(500, 0.1, Budget())
    assert simplex.certificate().bound == 5 == pytest.approx(float(proximal.certificate().bound))


@pytest.mark.parametrize("forbidden", [[], [3]])
@pytest.mark.parametrize("implied", [3, 4, 5, 6])
def test_a_table_on_a_domain_and_one_on_its_first_variable_are_told_apart(implied, forbidden):
    days, rooms = [1, 2], [3, 4, 5, 6]
    exactly_one = [days, rooms, [-1, -2], *([-a, -b] for a, b in itertools.combinations(rooms, 2))]
    clashes = [([-day, -room], day + room, False) for day in days for room in rooms if (day, room) != (2, 5)]
    implications = [([-day, implied], 3 - day, False) for day in days]
    hard = [(clause, None, False) for clause in exactly_one + [[-room] for room in forbidden]]
    problem = Problem(6, hard + clashes + implications)
    problem.check(satmax.solve(problem.formula(), method="mip"), proved=True)


@pytest.mark.parametrize("deadline", [0, np.inf])
def test_cliques_hold_exactly_the_conflicts(deadline):
    rng = np.random.default_rng(0)
    literals = [sign * variable for variable in range(1, 61) for sign in (1, -1)]
    pairs = {frozenset(pair) for pair in itertools.combinations(literals, 2) if sum(pair) and rng.random() < 0.4}
    graph = ConflictGraph(60, Groups.from_matrix(-np.array([sorted(pair) for pair in pairs] * 2)))

    def pairs_in(cliques):
        return {frozenset(pair) for at in range(cliques.size) for pair in itertools.combinations(cliques.group(at), 2)}

    cover = graph.cover(Budget(deadline))
    assert pairs_in(cover) == pairs and (deadline == 0 or cover.size < len(pairs) / 3)
    violated = graph.violated(np.full(60, 0.5), np.ones(60), Budget(deadline))
    assert violated.size and pairs_in(violated) <= pairs
