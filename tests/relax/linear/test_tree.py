"""The exact branch and cut, on programs small enough to enumerate."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.kernels._tree import Tree
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram


def random_program(seed):
    """With the cost of each of its points."""
    rng = random.Random(seed)
    low = np.array([rng.choice([0, 0, 0, 2]) for _ in range(9)])
    high = low + [rng.choice([1, 1, 1, 1, 3]) for _ in low]
    points = np.array(list(itertools.product(*map(range, low, high + 1))))
    planted, unit = points[rng.randrange(len(points))], rng.choice([1, 1, 1, 37, 2**20, 2**48])
    matrix = np.array(
        [
            [rng.choice([0, 1, 1, -1]) * (rng.randint(1, 12) * unit + rng.randint(0, 3)) for _ in low]
            for _ in range(rng.randint(1, 5))
        ]
    )
    lower = np.array([rng.choice([-NO_LIMIT, total - 9 * unit]) for total in matrix @ planted])
    upper = matrix @ planted + [rng.randint(0, 5) * unit for _ in matrix]
    if seed % 5 == 0:
        lower[0] = upper[0] = matrix[0] @ planted + (seed % 2)
    cost_unit = rng.choice([1, 1, 1000, 2**40, 2**59])
    costs = np.array([rng.randint(-9, 4) * cost_unit + rng.randint(0, 2) for _ in low], object)
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    program = IntegerProgram(
        costs, 0, 1, low, high, starts, columns.astype(np.int32), matrix[rows, columns], lower, upper
    )
    points = points[((lower <= points @ matrix.T) & (points @ matrix.T <= upper)).all(axis=1)]
    return program, points, points @ costs


@pytest.mark.parametrize("seed", range(300))
def test_every_bound_holds_and_the_last_is_the_optimum(seed):
    program, points, costs = random_program(seed)
    tree = Tree(program, seed, [0, 30, 30][seed % 3])
    tree.diving_share = [0, 0.5][seed // 6 % 2]
    limit = min(costs) if len(costs) and seed % 2 else 2**70
    if len(costs):
        tree.set_witness(points[costs.argmin()])
    while not tree.finished:
        tree.search(limit, Budget(), tree.work + 1)
        assert not len(costs) or tree.bound <= min(costs)
    assert bool(tree.solutions) == bool(len(costs))
    assert not len(costs) or (program.holds(tree.best()) and program.cost(tree.best()) == min(costs))


@pytest.mark.parametrize("seed", range(4))
def test_a_dive_finds_a_partition_before_the_tree_branches(seed):
    rng = np.random.default_rng(seed)
    matrix = np.hstack([rng.random((30, 400)) < 0.12, np.eye(30)]).astype(np.int64)
    (rows, columns), costs = np.nonzero(matrix), np.append(rng.integers(10, 30, 400), [40] * 30)
    ones, starts = np.ones(30, np.int64), np.searchsorted(rows, np.arange(31))
    program = IntegerProgram(costs, 0, 1, 0 * costs, costs**0, starts, columns.astype(np.int32), rows**0, ones, ones)
    for share in 0, 1:
        (tree := Tree(program, seed, 0)).diving_share = share
        tree.search(2**40, Budget(), 2**40)
        assert (tree.solutions, tree.has_branched) == (share, not share)
    assert program.holds(tree.best())


@pytest.mark.parametrize("seed", range(150))
def test_cuts_keep_every_point(seed):
    program, points, _ = random_program(seed)
    for point in random.Random(seed).sample(list(points), min(len(points), 25)):
        tree = Tree(program, seed, 30)
        tree.set_witness(point)
        tree.search(2**70, Budget(), 2**60)
        assert tree.solutions or tree.has_branched


@pytest.mark.parametrize("collides", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_merging_rows_keeps_the_points(seed, collides, monkeypatch):
    if collides:
        monkeypatch.setattr("satmax.relax.linear.integer_program.random_keys", lambda count: np.zeros(count, np.uint64))
    program, points, _ = random_program(seed)
    both = {name: np.tile(getattr(program, name), 2) for name in ("columns", "lower")}
    both["lower"][len(program.lower) :] = -program.upper
    starts = np.concatenate([program.starts, program.starts[1:] + program.starts[-1]])
    values, upper = np.concatenate([program.values, -program.values]), np.full(len(starts) - 1, NO_LIMIT)
    merged = replace(program, starts=starts, values=values, upper=upper, **both).merged()
    assert collides or len(merged.lower) == len(program.lower)
    box = map(np.array, itertools.product(*map(range, program.low, program.high + 1)))
    assert [point.tolist() for point in box if merged.holds(point)] == points.tolist()


@pytest.mark.parametrize("seed", range(60))
def test_a_restriction_has_just_the_points_within_its_box(seed):
    program, points, costs = random_program(seed)
    rng = np.random.default_rng(seed)
    low, high = np.sort(rng.integers(program.low, program.high + 1, (2, len(program.low))), axis=0)
    part = program.restricted(low, high)
    inner = map(np.array, itertools.product(*map(range, part.program.low, part.program.high + 1)))
    found = {
        tuple(part.whole(point)): part.program.cost(point)
        for point in (each.astype(np.int64) for each in inner)
        if part.program.holds(point)
    }
    inside = ((low <= points) & (points <= high)).all(axis=1)
    assert found == dict(zip(map(tuple, points[inside]), costs[inside], strict=True))
