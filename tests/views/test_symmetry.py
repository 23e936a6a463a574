import itertools
import math
import random

import numpy as np
import pytest

import satmax
from satmax.base.budget import Budget
from satmax.base.parameters import changed
from satmax.views.normal_form import normalise
from satmax.views.symmetry.breaking import find_symmetries
from support.checker import conclusion, needs_checker, verified
from support.engines import finish
from support.formulas import Problem
from support.symmetries import symmetric_problem

EVERY_GROUP = {"SYMMETRY.fewest_generators": 1, "SYMMETRY.least_moved": 0, "AUTO.most_enumerated": 0}


def drawn(seed, most=10):
    return symmetric_problem(random.Random(seed), most, flawed=seed % 3 == 2, with_rows=seed % 2 == 1)


def symmetries_of(problem):
    return finish(find_symmetries(normalise(problem.formula()).problem, Budget))


def graph_problem(edges):
    """An independent set."""
    vertices = max(map(max, edges)) + 1
    clauses = [([-one - 1, -other - 1], None, False) for one, other in edges]
    return Problem(vertices, clauses + [([vertex + 1], 1, False) for vertex in range(vertices)])


def rooms(talks, count, seed=0):
    """Each room takes two talks, stated triple by triple."""
    cells = np.random.default_rng(seed).permutation(talks * count).reshape(talks, count) + 1
    clauses = [([*three], None, False) for room in (-cells.T).tolist() for three in itertools.combinations(room, 3)]
    return Problem(cells.size, clauses + [(row, 1, False) for row in cells.tolist()])


@pytest.mark.parametrize("seed", range(90))
def test_generators_keep_every_cost_and_the_view_keeps_an_image_of_every_assignment(seed):
    with changed(EVERY_GROUP | {"SYMMETRY.longest_comparison": random.Random(seed).choice([2, 50])}):
        view = (found := symmetries_of(drawn(seed))).view(Budget)
    problem, points = found.problem, np.random.default_rng(seed).random((60, found.problem.variables)) < 0.5
    for point, generator in itertools.product(points, found.chosen):
        image = point.copy()
        for variable, literal in found.permutation(generator).items():
            image[variable - 1] = point[abs(literal) - 1] == (literal > 0)
        assert problem.cost(image) == problem.cost(point)
    assert all(view.parts[0].cost(view.project(point)) == problem.cost(point) for point in points)


@pytest.mark.parametrize("seed", range(90))
def test_the_optimum_is_that_of_enumeration(seed):
    problem = drawn(seed)
    with changed(EVERY_GROUP):
        problem.check(satmax.solve(problem.formula(), method="symmetric", threads=1, work_limit=5), proved=True)


def test_most_drawn_problems_have_symmetries_to_break():
    with changed(EVERY_GROUP):
        assert sum(len(symmetries_of(drawn(seed)).chosen) > 0 for seed in range(60)) >= 40


@pytest.mark.parametrize(
    ("edges", "size"),
    [
        ([(at, (at + 1) % 17) for at in range(17)], 34),
        ([(at, at ^ 1 << bit) for at in range(64) for bit in range(6) if not at >> bit & 1], 64 * 720),
        ([(one, 5 + other) for one in range(5) for other in range(7)], 120 * 5040),
        ([edge for at in range(5) for edge in ((at, (at + 1) % 5), (at, at + 5), (at + 5, (at + 2) % 5 + 5))], 120),
        # Refinement cannot tell the vertices of two triangles from those of a hexagon.
        ([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), *((6 + at, 6 + (at + 1) % 6) for at in range(6))], 72 * 12),
    ],
)
def test_the_whole_group_of_a_known_graph_is_found(edges, size):
    assert symmetries_of(graph_problem(edges)).search.bits == pytest.approx(math.log2(size))


@pytest.mark.parametrize("seed", range(3))
def test_auto_proves_that_like_rooms_are_too_few(seed):
    result = satmax.solve(rooms(23, 10, seed).formula(), threads=1, work_limit=4)
    assert (result.status, result.cost) == ("optimal", 3)
    assert satmax.solve(rooms(23, 10, seed).formula(), method="core-guided", threads=1, work_limit=0.3).lower_bound < 3


def test_enumeration_assumptions_and_later_clauses_lose_no_solution():
    with changed(EVERY_GROUP | {"SYMMETRY.later": 0, "RE_SOLVING.first_allowance": 0}):
        solver = satmax.Solver(rooms(5, 2).formula(), threads=1)
        assert len({result.assignment.tobytes() for result in solver.solutions(optimal=True)}) == 30
        for variable in range(1, 11):
            assert solver.solve(assumptions=[variable]).cost == 1
        solver.add_hard([10])
        assert solver.solve().cost == 1


@needs_checker
@pytest.mark.parametrize("seed", range(60))
def test_the_checker_accepts_the_breaking(seed, tmp_path):
    problem = drawn(seed, 24)
    with changed(EVERY_GROUP | {"SYMMETRY.longest_comparison": random.Random(seed).choice([2, 50])}):
        result = satmax.solve(problem.formula(), method="symmetric", threads=1, work_limit=5, proof=tmp_path / "proof")
    assert verified(result.proof_formula, result.proof) == conclusion(result)
    assert ("symmetries" in result.statistics) == (
        "\ndom " in (tmp_path / "proof").read_text()
    ) or not result.lower_bound


@needs_checker
def test_auto_certifies_a_bound_that_needs_the_breaking(tmp_path):
    result = satmax.solve(rooms(17, 8).formula(), threads=1, work_limit=5, proof=tmp_path / "proof")
    assert verified(result.proof_formula, result.proof) == "BOUNDS 1 <= obj <= 1"
    assert "\ndom " in (tmp_path / "proof").read_text()


@needs_checker
def test_a_symmetry_that_only_the_normal_form_has_is_not_certified(tmp_path):
    problem = rooms(5, 2)
    problem.clauses.append(([1, -1, 2], 1, False))
    with changed(EVERY_GROUP):
        result = satmax.solve(problem.formula(), method="symmetric", threads=1, proof=tmp_path / "proof")
    assert verified(result.proof_formula, result.proof) == "BOUNDS 1 <= obj <= 1"
    assert "symmetries" not in result.statistics
