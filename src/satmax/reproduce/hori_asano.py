"""Hori and Asano's section 6: each algorithm with each rounding on DATA0 to DATA6, as ratios to the optimum."""

from typing import NamedTuple

import numpy as np

from satmax.api.solve import solve
from satmax.base.arrays import Floats
from satmax.base.budget import Budget
from satmax.portfolio.methods import METHODS
from satmax.problem.formula import Formula
from satmax.problem.problem import Problem
from satmax.problem.result import Status
from satmax.relax.linear.clause_lp import relax
from satmax.relax.rounding import flows
from satmax.relax.rounding.functions import probabilities
from satmax.relax.rounding.probabilities import RandomAssignment, round_assignment
from satmax.reproduce import jnh
from satmax.reproduce.lab import Lab
from satmax.search.options import Options
from satmax.views.normal_form import normalise

_METHODS = ("johnson", "lp", "lp-f1", "lp-f2", "lp-f3", "yannakakis", "yannakakis-refined", "lp-best")
_JOHNSON, _LP, _F1, _F2, _F3, _ORIGINAL, _REFINED, _BEST = range(len(_METHODS))
_FIGURES = ("expectation", "rounded in order", "rounded greedily", "in order, then polished", "greedy, then polished")
_EXPECTED, _IN_ORDER, _GREEDY, _IN_ORDER_POLISHED, _GREEDY_POLISHED = range(len(_FIGURES))
_ROUNDINGS = (Options("in-order"), Options("greedy"), Options("in-order", polish=True), Options("greedy", polish=True))
_SECONDS_FOR_OPTIMUM = 1.0
_QUICK_SECONDS_FOR_OPTIMUM = 0.05
_QUICK_INSTANCES = 3
_FEWEST_FOR_CORRELATION = 10
# The paper ends by asking how these would do. Only the first takes clauses of more than three literals.
_VECTOR_METHODS = ("hybrid", "karloff-zwick", "ono-hirata-asano")
_VECTOR_FIGURES = ("as rounded", "polished", "value / proved bound")


class Measured(NamedTuple):
    ratios: Floats  # By figure and method.
    by_vectors: Floats  # By vector method and its figure. NaN where the method does not take the formula.
    share: float  # The optimum over the total weight.
    proved: bool  # If not, the best value found stands in for the optimum.


def run(lab: Lab) -> None:
    bases = jnh.generate(lab.seed) if lab.folder is None else jnh.read_folder(lab.folder)
    bases = bases[: _QUICK_INSTANCES if lab.quick else None]
    origin = "generated formulas of the shape of jnh" if lab.folder is None else f"weighted jnh files in {lab.folder}"
    lab.say(f"The instances derive from {len(bases)} {origin}.")
    seconds = _QUICK_SECONDS_FOR_OPTIMUM if lab.quick else _SECONDS_FOR_OPTIMUM
    rng = np.random.default_rng(lab.seed)
    measured = [
        [measure(formula, seconds) for formula in jnh.derive(base, rng)] for base in lab.track(bases, "DATA0 to DATA6")
    ]
    ratios = np.array([[entry.ratios for entry in row] for row in measured])  # By instance, class, figure and method.
    shares = np.array([[entry.share for entry in row] for row in measured])
    proved = np.sum([[entry.proved for entry in row] for row in measured], axis=0)

    rows = [
        (f"{name}: {text}", len(bases), count) for (name, text), count in zip(jnh.CLASSES.items(), proved, strict=True)
    ]
    note = f"Where {seconds:g} s did not prove the optimum, the best value found stands in for it."
    lab.table("The classes", ("class", "instances", "optimum proved"), rows, note)
    for figure, means in enumerate(ratios.mean(axis=0).transpose(1, 2, 0)):
        _figure(lab, figure, means)
    _correlations(lab, shares, ratios[:, :, _EXPECTED, _LP])
    _vector_methods(lab, np.array([[entry.by_vectors for entry in row] for row in measured]).mean(axis=0))
    lab.table("The figures that the paper states in its text", ("", "here", "paper"), _statements(ratios))


def measure(formula: Formula, seconds: float) -> Measured:
    cnf, endless = normalise(formula).problem.cnf, Budget()
    point = relax(cnf, endless).point
    all_chances = [
        RandomAssignment.fair(cnf.variables),
        *(probabilities(method, point) for method in _METHODS[_LP:_ORIGINAL]),
        *(flows.classify(cnf, variant, endless)[0] for variant in (flows.ORIGINAL, flows.REFINED)),
    ]
    costs = np.zeros((len(_FIGURES), len(_METHODS)))
    for method, chances in enumerate(all_chances):
        outcomes = [round_assignment(cnf, chances, options, 0, endless) for options in _ROUNDINGS]
        costs[:, method] = outcomes[0].expected_cost, *(cnf.cost(outcome.assignment) for outcome in outcomes)
    costs[:, _BEST] = costs[:, [_JOHNSON, _LP]].min(axis=1)
    by_vectors = np.full((len(_VECTOR_METHODS), len(_VECTOR_FIGURES)), np.nan)
    for row, name in zip(by_vectors, _VECTOR_METHODS, strict=True):
        if METHODS[name].objection(Problem(cnf)) is None:
            plain, polished = (solve(formula, method=name, polish=polish) for polish in (False, True))
            row[:] = plain.value, polished.value, plain.ratio
    best = solve(formula, seconds)
    optimum = max(float(best.value or 0), cnf.total - costs.min(), np.nanmax(by_vectors))
    by_vectors[:, :2] /= optimum
    return Measured((cnf.total - costs) / optimum, by_vectors, optimum / cnf.total, best.status is Status.OPTIMAL)


def _figure(lab: Lab, figure: int, means: Floats) -> None:
    title = f"Figure {figure + 1}. Mean ratio to the optimum: {_FIGURES[figure]}"
    lab.table(title, ("method", *jnh.CLASSES), [(name, *row) for name, row in zip(_METHODS, means, strict=True)])
    if lab.plots:
        with lab.plot(f"hori-asano-{figure + 1}", title, "", "ratio to the optimum") as axes:
            places = np.arange(len(jnh.CLASSES))
            for method, marker in enumerate("os^vD<>P"):
                shift = (method - len(_METHODS) / 2 + 0.5) / (1.5 * len(_METHODS))
                axes.plot(places + shift, means[method], marker, markersize=5, label=_METHODS[method])
            axes.set_xticks(places, list(jnh.CLASSES))


def _vector_methods(lab: Lab, means: Floats) -> None:
    rows = [
        (f"{name}: {figure}", *(None if np.isnan(mean) else mean for mean in row))
        for name, figures in zip(_VECTOR_METHODS, means.transpose(1, 2, 0), strict=True)
        for figure, row in zip(_VECTOR_FIGURES, figures, strict=True)
    ]
    note = "The paper did not run these. A method has no figure for a class with clauses that are too long for it."
    lab.table("Vector relaxations. Mean ratio to the optimum", ("method", *jnh.CLASSES), rows, note)


def _correlations(lab: Lab, shares: Floats, expectations: Floats) -> None:
    def correlation(first: Floats, second: Floats) -> float | None:
        return float(np.corrcoef(first, second)[0, 1]) if np.ptp(first) and np.ptp(second) else None

    title = "Figure 6. The expectation of lp against the optimum's share of all weight"
    if len(shares) < _FEWEST_FOR_CORRELATION:
        lab.say(f"Figure 6 is left out: a correlation needs at least {_FEWEST_FOR_CORRELATION} formulas.")
        return
    row = ["correlation", *map(correlation, shares.T, expectations.T)]
    note = "The paper finds a strong positive correlation, most of all in DATA2, and none to speak of in DATA5."
    lab.table(title, ("", *jnh.CLASSES), [row], note)
    if lab.plots:
        labels = "optimum / total weight", "expectation of lp / optimum"
        with lab.plot("hori-asano-6", "Figure 6. The expectation of lp on DATA2", *labels) as axes:
            axes.plot(shares[:, 2], expectations[:, 2], "o")


def _statements(ratios: Floats) -> list[tuple[str, str, str]]:
    means = ratios.mean(axis=0)
    expected, in_order, greedy, in_order_polished, greedy_polished = means.transpose(1, 0, 2)
    guaranteed = expected[:, [_F1, _F2, _F3, _ORIGINAL, _REFINED]]
    statements = [
        ("Classes in which lp has the best expectation", (expected.max(axis=1) == expected[:, _LP]).sum(), "7"),
        (
            "Classes in which lp-f1 leads f2, f3 and the flows in expectation",
            (guaranteed.argmax(axis=1) == 0).sum(),
            "7",
        ),
        ("johnson on DATA5: expectation", expected[5, _JOHNSON], "0.97107"),
        ("johnson on DATA6: expectation", expected[6, _JOHNSON], "0.80911"),
        ("johnson on DATA6: rounded in order", in_order[6, _JOHNSON], "0.97502"),
        ("johnson on DATA6: gain from polishing that", (in_order_polished - in_order)[6, _JOHNSON], "0.0134"),
        ("Least mean gain from rounding in order", (in_order - expected).min(), "about 0.01"),
        ("Least mean ratio of greedy rounding", greedy.min(), "0.995 or more"),
        ("Mean gain from polishing after rounding in order", (in_order_polished - in_order).mean(), "0.00417"),
        ("Mean lead of greedy over in order and polished", (greedy - in_order_polished).mean(), "0.00232"),
        ("Mean gain from polishing after greedy rounding", (greedy_polished - greedy).mean(), "0.000295"),
        ("Greatest such gain of a method on a class", (greedy_polished - greedy).max(), "0.000620"),
        ("Worst single ratio: in order and polished", ratios[:, :, _IN_ORDER_POLISHED].min(), "0.9830"),
        ("Worst single ratio: greedy and polished", ratios[:, :, _GREEDY_POLISHED].min(), "0.9912"),
        ("Worst single ratio: best of all methods", ratios[:, :, _IN_ORDER:].max(axis=(2, 3)).min(), "0.9949"),
        (
            "Mean lead of yannakakis-refined in expectation",
            (expected[:, _REFINED] - expected[:, _ORIGINAL]).mean(),
            "about 0.001",
        ),
    ]
    return [(text, f"{here:.5f}" if isinstance(here, float) else str(here), paper) for text, here, paper in statements]
