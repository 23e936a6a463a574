"""Ono, Hirata and Asano's ratio, measured, and the clause on which their Lemma 8 fails. The paper has no experiment."""

import math
from statistics import fmean

import numpy as np

from satmax.api.solve import solve
from satmax.generate import random_formula
from satmax.papers.approximation.ono_hirata_asano import RATIO, problem_q
from satmax.problem.cnf import Cnf
from satmax.reproduce.lab import Lab

PRINTED_RATIO = 0.770
_METHODS = ("ono-hirata-asano", "karloff-zwick")
_VARIABLES = 30
_HYPERPLANES = 100_000
# The lengths of the clauses, and how many there are for each variable.
_FAMILIES = [((3,), 4), ((3,), 10), ((2, 3), 4), ((2, 3), 10), ((1, 2, 3), 4), ((1, 2, 3), 10)]


def run(lab: Lab) -> None:
    _show_ratios(lab)
    _show_lemma_8(lab)


def _show_ratios(lab: Lab) -> None:
    count = 2 if lab.quick else 20
    names = [
        f"{'/'.join(map(str, lengths))} literals, {density * _VARIABLES} clauses" for lengths, density in _FAMILIES
    ]
    true: dict[tuple[str, str], list[float]] = {(name, method): [] for name in names for method in _METHODS}
    proved: dict[tuple[str, str], list[float]] = {key: [] for key in true}
    trials = [
        (name, family, lab.seed + at) for name, family in zip(names, _FAMILIES, strict=True) for at in range(count)
    ]
    for name, (lengths, density), seed in lab.track(trials, "Solving"):
        formula = random_formula(_VARIABLES, density * _VARIABLES, lengths, max_weight=100, seed=seed)
        optimum = solve(formula, method="branch-and-bound").value
        for method in _METHODS:
            result = solve(formula, method=method, seed=seed)
            assert result.value is not None and result.ratio is not None and optimum is not None
            true[name, method].append(float(result.value) / float(optimum))
            proved[name, method].append(result.ratio)

    for method, promise in zip(_METHODS, (f"printed {PRINTED_RATIO:.3f}, promised {float(RATIO)}", "7/8"), strict=True):
        lab.table(
            f"{method} ({promise})",
            ["Formulas", "Mean value / optimum", "Least", "Mean value / proved bound", "Least"],
            [
                [name, *(pick(ratios[name, method]) for ratios in (true, proved) for pick in (fmean, min))]
                for name in names
            ],
            note=f"{count} random formulas a row, with {_VARIABLES} variables and weights from 1 to 100.",
        )
    if lab.plots:
        with lab.plot(
            "ono-hirata-asano", "Vector relaxations of Max-3-SAT", "value / optimum", "value / bound"
        ) as axes:
            for method in _METHODS:
                across, up = ([ratio for name in names for ratio in ratios[name, method]] for ratios in (true, proved))
                axes.scatter(across, up, s=12, label=method)
            axes.axhline(PRINTED_RATIO, linestyle="--", color="grey", label="printed ratio")


def _show_lemma_8(lab: Lab) -> None:
    point = np.array([[1, 0], [0, 1], [-1, 0], [0, 1]], np.float32)
    relaxed = 1 - problem_q(Cnf.from_lists(3, [([1, 2, 3], 1)])).cost(point)
    normals = np.random.default_rng(lab.seed).standard_normal((_HYPERPLANES, 2))
    y0, y1, y2, y3 = np.sign(normals @ point.T).T
    quartic = 2 - (y0 * y1 - y2 * y3) ** 2 / 2
    holds = (y1 == y0) | (y2 == y0) | (y3 == y0)
    # Lemma 8 takes each product to be -1 with the chance angle / pi, whatever the other one is.
    one, other = (math.acos(point[row] @ point[row + 1]) / math.pi for row in (0, 2))
    claimed = 2 * (1 - one - other + 2 * one * other)
    quadratic = float((holds - quartic / 8).mean())
    lab.table(
        "Lemma 8 on the clause (x1 v x2 v x3), with v2 = -v0 and v1 = v3 orthogonal to v0",
        ["", "In the relaxation", "By Lemma 8", "Measured"],
        [
            [
                "The term 2 - (y0 y1 - y2 y3)^2 / 2",
                2 - float(point[0] @ point[1] - point[2] @ point[3]) ** 2 / 2,
                claimed,
                float(quartic.mean()),
            ],
            ["The clause", relaxed, quadratic + claimed / 8, float(holds.mean())],
        ],
        note=f"Means over {_HYPERPLANES:,} hyperplanes.",
    )
    lab.say(
        "Both products come from one hyperplane, so they are not independent: here they always differ. Lemma 10 needs "
        "the term to keep half of its relaxed value, and it keeps none. That is a gap in the proof of "
        f"{PRINTED_RATIO:.3f}, not a counterexample to it. Without the lemma, the argument gives {float(RATIO)}."
    )
