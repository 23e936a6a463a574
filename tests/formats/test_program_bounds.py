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

        self.rng.shuffle(self.rows)
        rows = [f"{lower} <= {written(terms.items())} <= {upper}" for terms, lower, upper in self.rows]
        return "\n".join(
            [
                f"Minimize\n{written((at, column[0]) for at, column in enumerate(self.columns))}\nSubject To",
                *rows,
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


def tour(program, rng):
    """Miller, Tucker and Zemlin's places, with one bound or none."""
    ends, whole = rng.choice([FREE, (0, math.inf), (-math.inf, -7)]), rng.random() < 0.5
    places = [program.add(0, ends, whole) for _ in range(5)]
    arcs = {pair: program.binary(rng.randint(1, 99)) for pair in itertools.permutations(range(5), 2)}
    for city, side in itertools.product(range(5), range(2)):
        program.require({arc: 1 for pair, arc in arcs.items() if pair[side] == city}, 1, 1)
    for (one, other), arc in arcs.items():
        if one and other:
            program.require({places[one]: 1, places[other]: -1, arc: 5}, upper=4)


def late_job_shop(program, rng):
    job_shop(program, rng)
    picks = dict.fromkeys([program.binary() for _ in range(3)], 1)
    program.require(picks, 1, 1)
    program.require(picks, 2)


def differences(program, rng):
    """Many are infeasible, by a cycle."""
    sign, picks = rng.choice([1, -1]), [program.binary(rng.randint(-9, 9)) for _ in range(3)]
    ends = [sorted([sign * rng.randint(-9, 9), sign * math.inf]) for _ in range(5)]
    times = [program.add(sign * rng.randint(0, 2), each, True) for each in ends]
    for _ in range(rng.randint(3, 8)):
        (one, other), size = rng.sample(times, 2), rng.randint(1, 3)
        program.require({one: size, other: -size, rng.choice(picks): rng.randint(-20, 20) or 1}, rng.randint(-9, 9))
    program.require({time: sign * rng.randint(1, 3) for time in rng.sample(times, 2)}, rng.randint(0, 90))


def linearised(program, rng, slip=lambda: 0):
    """Products of binaries, and of a binary and an integer, that share a row."""
    picks, products = [program.binary(rng.randint(-2, 2)) for _ in range(4)], []
    for _ in range(3):
        products.append(product := program.add(rng.randint(-9, 3)))
        for pick in (factors := rng.sample(picks, rng.randint(2, 3))):
            program.require({product: 1, pick: -1}, upper=slip())
        program.require({product: 1} | dict.fromkeys(factors, -1), 1 - len(factors) - slip())
    products.append(product := program.add(rng.randint(-9, 3)))
    amount = program.add(rng.randint(-2, 2), (0, 5), True)
    program.require({product: 1, picks[0]: -5}, upper=slip())
    program.require({product: 1, amount: -1}, upper=slip())
    program.require({product: 1, amount: -1, picks[0]: -5}, -5 - slip())
    program.require({product: rng.randint(2, 9) for product in products}, upper=rng.randint(3, 25))


def nearly_linearised(program, rng):
    linearised(program, rng, lambda: rng.choice([0] * 15 + [1, 0.5]))


def nearly_differences(program, rng):
    picks = [program.binary(rng.randint(-9, 9)) for _ in range(2)]
    ends = [rng.choice([(0, math.inf), (3, math.inf), FREE, (-math.inf, 2)]) for _ in range(4)]
    times = [program.add(rng.choice([0, 0, 0, 1, 1, -1]), each, True) for each in ends]
    for _ in range(rng.randint(2, 5)):
        sizes = rng.choice([(1, -1)] * 6 + [(1, -2), (2, -1), (1, 1, -1), (1, -1, -1), (1, 1), (-1, -1)])
        terms = dict(zip(rng.sample(times, len(sizes)), sizes, strict=True))
        program.require(terms | {rng.choice(picks): rng.randint(1, 9)}, rng.randint(-9, 15))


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


@pytest.mark.parametrize(
    "family",
    [job_shop, facilities, lot_sizes, goals, totals, polygon, odd_cycle, tour, late_job_shop, differences, linearised],
)
@pytest.mark.parametrize("seed", range(COUNT))
def test_these_families_are_solved(family, seed):
    family(program := Linear(rng := random.Random(seed)), rng)
    _check(program)


@pytest.mark.parametrize(("family", "fewest"), [(anything, 6), (nearly_differences, 2), (nearly_linearised, 2)])
@pytest.mark.parametrize("batch", range(COUNT))
def test_any_program_is_solved_rightly_or_refused_by_name(family, fewest, batch):
    solved = 0
    for seed in range(20 * batch, 20 * batch + 20):
        family(program := Linear(rng := random.Random(seed)), rng)
        try:
            _check(program)
            solved += 1
        except InputError as error:
            assert error.line and error.message.startswith("the variable 'v"), seed
    assert solved >= fewest


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Max\nx + y\nst\n2 x + y <= 2\nx + 3 y <= 2\n", "'x' is continuous"),
        ("Max\nx\nst\nb = 1 <-> x >= 1\nx + b <= 1.5\nBin\nb\n", "'x' is continuous"),
        ("Min\n[ x * x ] - x\nst\nBounds\nx <= 1\n", "'x' is continuous"),
        ("Max\nx\nst\nx - y <= 2\nGen\nx y\n", "'x' has no upper bound"),
        ("Min\nx\nst\nBounds\nx free\nGen\nx\n", "'x' has no lower bound"),
        ("Min\n[ - 2 x ^ 2 ] / 2 + 14 x\nst\nGen\nx\n", "'x' has no upper bound, and satmax finds none"),
        ("Min\n[ 2 x ^ 2 ] / 2 - 14 x - y\nst\ny - x >= 0\nGen\nx y\n", "'x' has no upper bound"),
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
        ("Min\n[ 2 a ^ 2 ] / 2 - 14 a\nst\na >= 1\nGen\na\n", -49),
        ("Max\nx\nst\n- 14 x + [ x ^ 2 ] <= 15\nGen\nx\n", 15),
        ("Min\nx\nst\nx + y - z >= 50\nz - x >= 0\nz - y >= 0\nx - y >= 0\nGen\nx y z\n", 50),
        ("Min\nz\nst\nb = 1 -> y - x >= 4\nb = 0 -> x - y >= 6\nz - x >= 1\nz - y >= 1\nBin\nb\nGen\nx y z\n", 5),
        ("Min\ny\nst\ny - x >= 9007199254740993\nx - y >= -9007199254740999\nGen\nx y\n", 2**53 + 1),
    ],
)
def test_bounds_follow_from_choices_and_products(body, objective):
    assert satmax.solve(loaded(body + "End\n", "in.lp").formula).objective == objective


@pytest.mark.parametrize("seed", range(COUNT))
def test_a_square_outgrows_its_linear_term(seed):
    rng = random.Random(seed)
    a, b, c, d, least = (rng.randint(*ends) for ends in [(1, 5), (-150, 150), (1, 5), (-150, 150), (-20, 20)])
    objective = f"{b} x {d:+} y + [ {2 * a} x ^ 2 + {2 * c} y ^ 2 ] / 2"
    text = f"Min\n{objective}\nst\nx + y >= {least}\nBounds\nx free\ny free\nGen\nx y\nEnd\n"
    x, y = np.mgrid[-300:300, -300:300]
    best = (a * x * x + b * x + c * y * y + d * y)[x + y >= least].min()
    assert satmax.solve(loaded(text, "in.lp").formula, 60, threads=1).objective == best


@pytest.mark.parametrize(
    ("body", "conflict"),
    [
        ("x - y >= 1\na + b >= 1\ny - x >= 1\nBin\na b\nGen\nx y", [0, 2]),
        ("x - y + 9 a >= 1\ny - x - 9 a >= -8\na + b = 1\na + b >= 2\nBin\na b\nGen\nx y", [2, 3]),
        # Without its three rows, x could be a half.
        ("x - a <= 0\nx - b <= 0\nx - a - b >= -1\n2 x + 4 y >= 1\n2 x + 6 y <= 1\nBin\na b", [0, 1, 2, 3, 4]),
        ("x - a - b = 0\n[ 4 x ^ 2 ] = 1\nBin\na b", [0, 1]),
    ],
)
def test_a_conflict_needs_no_more_than_its_rows(body, conflict):
    assert satmax.explain(loaded(f"Min\nx\nst\n{body}\nEnd\n", "in.lp").formula).conflict == conflict


@pytest.mark.parametrize("family", [differences, nearly_differences, linearised])
@pytest.mark.parametrize("batch", range(COUNT))
def test_a_conflict_is_infeasible_by_itself(family, batch):
    for seed in range(5 * batch, 5 * batch + 5):
        family(program := Linear(rng := random.Random(seed)), rng)
        one, other = rng.sample(range(4, len(program.columns)), 2)
        program.require({one: 2, other: -2}, level := rng.randint(-4, 4), level + 0.5)
        try:
            document = loaded(program.text(), "in.lp")
        except InputError:
            continue
        if conflict := satmax.explain(document.formula).conflict:
            program.rows = [program.rows[origin] for origin in set(document.columns.origins[conflict] - 1)]
            assert program.reference().status == 2, seed


def test_a_long_chain_in_any_order_is_bounded_in_one_pass():
    rows = [f"x{at + 1} - x{at} <= 1" for at in range(20_000)]
    random.Random(0).shuffle(rows)
    names = " ".join(f"x{at}" for at in range(20_001))
    formula = loaded("Max\nx20000\nst\nx0 <= 0\n" + "\n".join(rows) + f"\nGen\n{names}\nEnd\n", "in.lp").formula
    assert formula.variables == sum(at.bit_length() for at in range(20_001))
