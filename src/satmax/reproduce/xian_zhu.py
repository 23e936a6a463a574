"""Xian and Zhu's Tables 1 to 4."""

import statistics
import time
from fractions import Fraction
from typing import NamedTuple

from satmax.api.solve import solve
from satmax.generate import random_formula
from satmax.papers.approximation.non_oblivious import alphas, beta
from satmax.reproduce.lab import Lab

# As printed: alpha_1 to alpha_k for each k, and beta(k) from k = 10 on.
TABLE_1 = {
    2: "1/2 0",
    3: "1 1 0",
    4: "7/4 2 7/4 0",
    5: "3 7/2 7/2 3 0",
    6: "31/6 6 37/6 6 31/6 0",
    7: "9 31/3 34/3 34/3 31/3 9 0",
    8: "127/8 18 445/24 56/3 445/24 18 127/8 0",
    9: "85/3 127/4 391/12 197/6 197/6 391/12 127/4 85/3 0",
}
TABLE_2 = dict(
    enumerate((30, 15, 60, 30, 210, 105, 1680, 840, 1260, 630, 1260, 630, 6930, 3465, 27720, 13860, 90090), 10)
)


class Row(NamedTuple):
    """A shape of instance, and the paper's times for it in milliseconds."""

    lengths: tuple[int, ...]
    variables: int
    clauses: int
    mean: int | None
    least: int
    most: int

    @property
    def name(self) -> str:
        return ",".join(map(str, self.lengths))


TABLE_3 = (
    Row((4,), 2000, 35000, 86277, 82633, 100637),
    Row((5,), 2000, 35000, 92315, 83742, 100939),
    Row((16,), 500, 20000, 31644, 28112, 39847),
    Row((19,), 200, 60000, 23913, 17769, 33228),
    Row((28,), 200, 60000, 29687, 19017, 37281),
    Row((29,), 300, 60000, 62535, 48548, 72947),
)
TABLE_4 = (
    Row((4, 5), 1000, 20000, None, 102711, 134987),
    Row((5, 6, 8), 1000, 15000, None, 91588, 139386),
    Row((7, 10, 11), 500, 12000, None, 45291, 60061),
)
_INSTANCES = 20
_QUICK_INSTANCES = 1


def run(lab: Lab) -> None:
    _coefficients(lab)
    _multipliers(lab)
    times = _times(lab, "Table 3. Algorithm 1", TABLE_3, "The paper ran Java on a Core 2 U9400.")
    times += _times(
        lab, "Table 4. Algorithm 2", TABLE_4, "The paper prints its last row's two times the other way round."
    )
    if lab.plots:
        _plot(lab, times)


def _coefficients(lab: Lab) -> None:
    rows = []
    for length, printed in TABLE_1.items():
        pairs = zip(alphas(length)[1:], map(Fraction, printed.split()), strict=True)
        cells = [str(ours) if ours == theirs else f"{ours} (paper: {theirs})" for ours, theirs in pairs]
        rows.append([length, *cells, *[""] * (max(TABLE_1) - length)])
    columns = ["k", *(f"alpha {index}" for index in range(1, max(TABLE_1) + 1))]
    lab.table("Table 1. The coefficients of formula (3)", columns, rows, "The paper's value is shown where it differs.")


def _multipliers(lab: Lab) -> None:
    rows = [(length, beta(length), printed) for length, printed in TABLE_2.items()]
    lab.table("Table 2. The least multiplier that makes the coefficients whole", ("k", "beta(k)", "paper"), rows)


def _times(lab: Lab, title: str, shapes: tuple[Row, ...], note: str) -> list[list[float]]:
    """Shows one table, and returns the milliseconds of each row's runs."""
    count = _QUICK_INSTANCES if lab.quick else _INSTANCES
    rows, all_times = [], []
    for shape in lab.track(shapes, title):
        times, shares = [], []
        for seed in range(lab.seed, lab.seed + count):
            formula = random_formula(shape.variables, shape.clauses, shape.lengths, nae=True, seed=seed)
            started = time.process_time()
            result = solve(formula, method="non-oblivious-printed", seed=seed)
            times.append(1000 * (time.process_time() - started))
            shares.append(float(result.value or 0) / shape.clauses)
        ours = [f"{figure:.1f}" for figure in (statistics.mean(times), min(times), max(times))]
        quality = [f"{min(shares):.9f}", f"{result.guarantee:.9f}"]
        rows.append([shape.name, *shape[1:3], *ours, shape.mean, shape.least, shape.most, *quality])
        all_times.append(times)
    columns = ["k", "variables", "clauses", "mean", "min", "max", "paper mean", "paper min", "paper max"]
    note = f"CPU milliseconds of a whole solve, over {count} random instance{'s' * (count > 1)} a row. {note}"
    lab.table(title, [*columns, "least satisfied", "guarantee"], rows, note)
    return all_times


def _plot(lab: Lab, times: list[list[float]]) -> None:
    shapes = TABLE_3 + TABLE_4
    names = [shape.name for shape in shapes]
    ranges: dict[str, list[tuple[float, float]]] = {
        "paper (2015)": [(shape.least, shape.most) for shape in shapes],
        "satmax, here": [(min(row), max(row)) for row in times],
    }
    with lab.plot("xian-zhu-times", "Tables 3 and 4: least to greatest time", "clause lengths", "milliseconds") as axes:
        for label, pairs in ranges.items():
            middles, halves = [(low + high) / 2 for low, high in pairs], [(high - low) / 2 for low, high in pairs]
            axes.errorbar(names, middles, halves, fmt="o", markersize=3, capsize=5, label=label)
        axes.set_yscale("log")
