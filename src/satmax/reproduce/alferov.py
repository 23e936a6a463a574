"""How the search tree of Alferov's algorithm grows with the length of the formula."""

import math
from typing import NamedTuple

import numpy as np

from satmax.generate import sparse_formula
from satmax.papers.worst_case.formula_length.branching_cases import ARGUED_BASE, PUBLISHED_BASE
from satmax.reproduce.lab import Lab
from satmax.reproduce.unpruned import whole_tree


class _Family(NamedTuple):
    occurrences: int
    clause_length: int
    longest: int  # The length of formula at which a tree has about a thousand nodes.

    @property
    def name(self) -> str:
        return f"{self.occurrences} occurrences, {self.clause_length}-clauses"


class _Growth(NamedTuple):
    lengths: list[float]
    log_nodes: list[float]  # Means of natural logarithms.
    worst_branching: float

    @property
    def fit(self) -> tuple[float, float]:
        slope, intercept = np.polyfit(self.lengths, self.log_nodes, 1).tolist()
        return slope, intercept


FAMILIES = [_Family(4, 2, 900), _Family(5, 2, 450), _Family(6, 2, 312), _Family(8, 2, 320), _Family(12, 3, 288)]
_SIZES = 6


def run(lab: Lab) -> None:
    lab.say(
        "Alferov (2020) bounds the time of MaxSAT by a power of the formula's length L. The text at hand has no "
        "experiments, so this counts the nodes of formula-length, without pruning, on random formulas in which every "
        "variable occurs equally often, and fits nodes = constant * base^L to the geometric means."
    )
    growths = {family: _measure(family, lab) for family in lab.track(FAMILIES, "families")}
    lab.table(
        "Growth of the search tree",
        ["family", "greatest L", "nodes there", "fitted base", "worst branching", "published", "argued here"],
        [
            (
                family.name,
                round(growth.lengths[-1]),
                round(math.exp(growth.log_nodes[-1])),
                math.exp(growth.fit[0]),
                growth.worst_branching,
                PUBLISHED_BASE,
                ARGUED_BASE,
            )
            for family, growth in growths.items()
        ],
        "The worst branching is the greatest branching number at any node. The last two columns bound the worst case, "
        "and random formulas are far easier than that.",
    )
    if lab.plots:
        with lab.plot("alferov", "formula-length without pruning", "length of the formula, L", "nodes") as axes:
            for family, growth in growths.items():
                slope, intercept = growth.fit
                label = f"{family.name}: {math.exp(slope):.4f}$^L$"
                (points,) = axes.semilogy(growth.lengths, np.exp(growth.log_nodes), "o", label=label)
                fitted = np.exp(intercept + slope * np.array(growth.lengths))
                axes.semilogy(growth.lengths, fitted, color=points.get_color())
            top = max(growth.log_nodes[-1] for growth in growths.values())
            for base, name, style in (PUBLISHED_BASE, "published", "--"), (ARGUED_BASE, "argued here", ":"):
                ends = [0, top / math.log(base)]
                axes.semilogy(ends, [1, math.exp(top)], style, color="black", label=f"{name}: {base}$^L$")


def _measure(family: _Family, lab: Lab) -> _Growth:
    longest, samples = (0.6 * family.longest, 3) if lab.quick else (family.longest, 10)
    lengths, log_nodes, worst = [], [], 1.0
    for length in np.linspace(0.4 * longest, longest, _SIZES):
        variables = round(length / family.occurrences)
        trees = [
            whole_tree("formula-length", sparse_formula(variables, family.occurrences, family.clause_length, seed=seed))
            for seed in range(lab.seed * samples, (lab.seed + 1) * samples)
        ]
        lengths.append(float(np.mean([tree["length"] for tree in trees])))
        log_nodes.append(float(np.mean([math.log(max(1, tree["nodes"])) for tree in trees])))
        worst = max(worst, *(tree["worst_branching"] for tree in trees))
    return _Growth(lengths, log_nodes, worst)
