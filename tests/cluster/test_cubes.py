import pytest

from satmax.base.budget import Budget
from satmax.cluster.cubes import Cube
from satmax.cluster.splitting import split_cube
from satmax.engines.branch_and_bound import engine as branch_and_bound
from satmax.views.normal_form import normalise
from support.engines import typed
from support.formulas import problem_of, random_problem


def test_the_root_bound_is_the_least_over_open_cubes():
    root = Cube(bound=2)
    root.divide([((1,), 0), ((-1,), 5)], cutoff=9)
    left, right = root.parts
    assert (root.bound, left.bound) == (2, 2)
    left.divide([((1, 2), 4), ((1, -2), 7)], cutoff=9)
    assert root.bound == 4
    left.parts[0].prove(9)
    assert (root.bound, left.bound) == (5, 7)
    right.prove(50)
    left.parts[1].prove(50)
    assert root.bound == 9, "what the look-ahead pruned is only known to reach its cutoff"


def test_a_cube_is_done_when_one_around_it_is():
    root = Cube()
    root.divide([((1,), 0), ((-1,), 0)], cutoff=9)
    root.prove(6)
    assert root.parts[0].is_open(7)
    assert not root.parts[0].is_open(6)


def test_a_split_without_parts_proves_the_cutoff():
    root = Cube()
    root.divide([], cutoff=9)
    assert root.bound == 9


@pytest.mark.parametrize("seed", range(40))
def test_parts_cover_the_cube_and_their_bounds_hold(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(branch_and_bound, "objection", lambda _: "too large")
    cnf = normalise(random_problem(seed, variables=8, clauses=30, hard=0.1).formula()).problem.cnf
    costs = problem_of(cnf).costs
    cutoff = sorted(costs.values())[len(costs) // 2] + 1 if costs else cnf.total + 1
    parts = split_cube(typed(cnf), (-2,), 6, cutoff, Budget())
    assert len(parts) <= 6
    assert seed % 2 == 0 or len(parts) == 4
    for number, cost in costs.items():
        holding = [bound for cube, bound in parts if all((number >> abs(x) - 1 & 1) == (x > 0) for x in cube)]
        assert len(holding) == 1 if cost < cutoff and not number & 2 else len(holding) <= 1
        assert all(bound <= cost for bound in holding)
