"""Continuous and unbounded columns: each program is solved as SciPy solves it, or refused by name."""

import itertools
import math
import os
import random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import satmax
from satmax import InputError
from support.files import loaded

COUNT = int(os.environ.get("SATMAX_PROGRAMS", 12))
FREE = -math.inf, math.inf


class Linear:
    """Minimises. It writes itself as LP, with its rows in a random order."""

    def __init__(self, rng):
        self.rng, self.columns, self.rows = rng, [], []

    def add(self, cost=0, ends=(0, math.inf), whole=False):
        self.columns.append((cost, *ends, whole))
        return len(self.columns) - 1

    def binary(self, cost=0):
        return self.add(cost, (0, 1), True)

    def require(self, terms, lower=-math.inf, upper=math.inf):
        self.rows.append((terms, lower, upper))

    def text(self):
        def written(terms):
            return " ".join(f"{size:+} v{at}" for at, size in terms)

        rows = [f"{lower} <= {written(terms.items())} <= {upper}" for terms, lower, upper in self.rows]
        return "\n".join(
            [
                f"Minimize\n{written((at, column[0]) for at, column in enumerate(self.columns))}\nSubject To",
                *self.rng.sample(rows, len(rows)),
                "Bounds",
                *(f"{low} <= v{at} <= {high}" for at, (_, low, high, _) in enumerate(self.columns)),
                "General",
                *(f"v{at}" for at, column in enumerate(self.columns) if column[3]),
                "End",
            ]
        )

    def reference(self):
        costs, low, high, whole = zip(*self.columns, strict=True)
        matrix = [[terms.get(at, 0) for at in range(len(costs))] for terms, _, _ in self.rows]
        rows = LinearConstraint(matrix, *zip(*(row[1:] for row in self.rows), strict=True))
        # HiGHS's presolve mistakes some of these for infeasible, and it needs bounds to end on others.
        box = Bounds(np.maximum(low, -1e4), np.minimum(high, 1e4))
        options = {"mip_rel_gap": 0, "presolve": False, "time_limit": 20}
        return milp(costs, constraints=rows, integrality=whole, bounds=box, options=options)


def job_shop(program, rng):
    """Starts are continuous, or integers with no bound."""
    whole, unit = rng.random() < 0.5, rng.choice([1, 0.25])
    end, machines = program.add(1), [[], []]
    for _ in range(3):
        tasks = [(program.add(whole=whole), rng.randint(1, 9) * unit) for _ in machines]
        for (start, length), following in zip(tasks, [tasks[1][0], end], strict=True):
            program.require({following: 1, start: -1}, length)
        for machine, task in zip(rng.sample(machines, 2), tasks, strict=True):
            machine.append(task)
    for (one, length), (other, other_length) in (
        pair for tasks in machines for pair in itertools.combinations(tasks, 2)
    ):
        first = program.binary()
        program.require({other: 1, one: -1, first: -100}, length - 100)
        program.require({one: 1, other: -1, first: 100}, other_length)


def facilities(program, rng):
    sites = [program.binary(rng.randint(5, 20)) for _ in range(4)]
    for _ in range(6):
        shares = [program.add(rng.randint(1, 15)) for _ in sites]
        program.require(dict.fromkeys(shares, 1), 1, 1)
        for share, site in zip(shares, sites, strict=True):
            program.require({share: 1, site: -1}, upper=0)


def lot_sizes(program, rng):
    stock, whole, has_limit = program.add(0, (0, 0)), rng.random() < 0.5, rng.random() < 0.5
    for _ in range(6):
        made, left = (program.add(rng.randint(1, 4), whole=whole) for _ in range(2))
        demand = rng.randint(0, 20) / 2 if not whole else rng.randint(0, 9)
        program.require({stock: 1, made: 1, left: -1}, demand, demand)
        if has_limit:
            program.require({made: 1, program.binary(rng.randint(3, 9)): -60}, upper=0)
        stock = left


def goals(program, rng):
    """Deviations above and below, and a least maximum of floats."""
    picks, whole, worst = [program.binary() for _ in range(6)], rng.random() < 0.5, program.add(1, FREE)
    for _ in range(3):
        over, under, target = program.add(2, whole=whole), program.add(3, whole=whole), rng.randint(5, 40)
        program.require({pick: rng.randint(1, 19) for pick in picks} | {over: -1, under: 1}, target, target)
        program.require({pick: -rng.random() for pick in picks} | {worst: 1}, 0)


def totals(program, rng):
    """Continuous columns that equations define, and that stand in further rows with any coefficients."""
    picks = [program.add(0, (0, 3), True) for _ in range(4)]
    sums = [program.add(rng.randint(-3, 3), FREE) for _ in range(3)]
    for place, total in enumerate(sums):
        program.require({at: rng.randint(1, 9) for at in picks + sums[:place]} | {total: -rng.choice([1, 3, 7])}, 0, 0)
    program.require({total: rng.randint(1, 5) for total in sums}, upper=rng.randint(20, 200))


def polygon(program, rng):
    """No one row bounds a column."""
    ends = rng.choice([FREE, (0, math.inf), (-math.inf, 5)])
    x, y = (program.add(rng.randint(-5, 5), ends, True) for _ in range(2))
    for one, other in (3, -1), (-1, 2), (-2, 1), (1, -3):
        program.require({x: one, y: other}, upper=rng.randint(0, 30))


def odd_cycle(program, rng):
    """Its vertices are halves."""
    covers = [program.add(rng.randint(2, 3)) for _ in range(5)]
    for one, other in zip(covers, [*covers[1:], covers[0]], strict=True):
        program.require({one: 1, other: 1, program.binary(rng.randint(1, 4)): 1}, 1)


def anything(program, rng):
    sizes = rng.choice([[1, -1], [1, -1, 1, 2, -3, 0.5]])
    for _ in range(rng.randint(2, 6)):
        ends = rng.choice([(0, 1), (0, math.inf), (0, math.inf), FREE, (-2, 4.5), (-math.inf, 3), (1.5, 1.5)])
        program.add(rng.choice([0, 1, 2, 3, -1]), ends, rng.random() < 0.6)
    for _ in range(rng.randint(1, 6)):
        terms = {at: rng.choice(sizes) for at in rng.sample(range(len(program.columns)), rng.choice([1, 2, 2]))}
        terms |= {rng.randrange(len(program.columns)): rng.choice(sizes)}
        level = rng.randint(-4, 9) / rng.choice([1, 1, 2])
        program.require(terms, *rng.choice([(level, math.inf), (-math.inf, level), (level, level), (level, level + 3)]))


def _check(program):
    result, reference = satmax.solve(loaded(program.text(), "in.lp").formula, 60, threads=1), program.reference()
    assert result.status == ("infeasible" if reference.status == 2 else "optimal")
    assert reference.status == 2 or float(result.objective or 0) == pytest.approx(reference.fun, abs=1e-4)


@pytest.mark.parametrize("family", [job_shop, facilities, lot_sizes, goals, totals, polygon, odd_cycle])
@pytest.mark.parametrize("seed", range(COUNT))
def test_these_families_are_solved(family, seed):
    family(program := Linear(rng := random.Random(seed)), rng)
    _check(program)


@pytest.mark.parametrize("batch", range(COUNT))
def test_any_program_is_solved_rightly_or_refused_by_name(batch):
    solved = 0
    for seed in range(20 * batch, 20 * batch + 20):
        anything(program := Linear(rng := random.Random(seed)), rng)
        try:
            _check(program)
            solved += 1
        except InputError as error:
            assert error.line and error.message.startswith("the variable 'v"), seed
    assert solved >= 6


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Max\nx + y\nst\n2 x + y <= 2\nx + 3 y <= 2\n", "'x' is continuous"),
        ("Max\nx\nst\nb = 1 <-> x >= 1\nx + b <= 1.5\nBin\nb\n", "'x' is continuous"),
        ("Min\n[ x * x ] - x\nst\nBounds\nx <= 1\n", "'x' is continuous"),
        ("Max\nx\nst\nx - y <= 2\nGen\nx y\n", "'x' has no upper bound"),
        ("Min\nx\nst\nBounds\nx free\nGen\nx\n", "'x' has no lower bound"),
    ],
)
def test_refuses_by_name(body, message):
    with pytest.raises(InputError, match=f"in.lp:2: the variable {message}"):
        loaded(body + "End\n", "in.lp")


@pytest.mark.parametrize(
    ("body", "objective"),
    [
        ("Max\ny\nst\nb = 1 -> y <= 7\nb = 0 -> y <= 3\nBin\nb\n", 7),
        ("Max\nr\nst\nr = MAX ( x , y , 2 )\nx + y <= 9\nGen\nx y\n", 9),
        ("Max\nr\nst\nr = ABS ( x )\nBounds\n-7.5 <= x <= 3\n", 7.5),
        ("Min\n[ d ^ 2 ]\nst\n2 d - 3 a - 5 b = -7\nBounds\nd free\nBin\na b\n", 0.25),
        ("Min\n[ 2 n ^ 2 ] / 2 - 7 n\nst\nBounds\nn <= 9007199254740991\nGen\nn\n", -12),
        ("Max\nx + y\nst\n[ x * y ] <= 12\nBounds\nx >= 1\ny >= 2\nGen\nx y\n", 13),
        ("Min\nx\nst\nx >= 1.5\nBounds\n4.5 <= x <= 9\nSemi\nx\n", 4.5),
        ("Max\nr\nst\nr - p - m = 0\nn - p + m = 0\nBounds\n-6 <= n <= 4\nGen\nn\nSOS\nS1:: p:1 m:2\n", 6),
        ("Max\nx\nst\nBounds\nx <= 1e19\nGen\nx\n", 10**19),
    ],
)
def test_bounds_follow_from_choices_and_products(body, objective):
    assert satmax.solve(loaded(body + "End\n", "in.lp").formula).objective == objective


def test_a_long_chain_in_any_order_is_bounded_in_one_pass():
    rows = [f"x{at + 1} - x{at} <= 1" for at in range(20_000)]
    random.Random(0).shuffle(rows)
    names = " ".join(f"x{at}" for at in range(20_001))
    formula = loaded("Max\nx20000\nst\nx0 <= 0\n" + "\n".join(rows) + f"\nGen\n{names}\nEnd\n", "in.lp").formula
    assert formula.variables == sum(at.bit_length() for at in range(20_001))
