"""Hori and Asano's seven classes of instances, DATA0 to DATA6, from weighted jnh formulas."""

from pathlib import Path
from typing import TypeAlias

import numpy as np

from satmax.api.reading import read
from satmax.base.errors import InputError
from satmax.generate import random_formula
from satmax.problem.formula import Formula
from satmax.views.normal_form import normalise

WeightedClauses: TypeAlias = list[tuple[list[int], int]]

CLASSES = {
    "DATA0": "the weighted formulas as they are",
    "DATA1": "DATA0 and 50 random unit clauses",
    "DATA2": "DATA1 with all weights 1",
    "DATA3": "DATA0 with all weights 1",
    "DATA4": "DATA1 with the weight on lengths 3 to 5",
    "DATA5": "DATA1 with the weight on lengths from 8",
    "DATA6": "the clauses of DATA1 with up to 3 literals",
}
_UNITS = 50
_MAX_WEIGHT = 1000
_HEAVY, _LIGHT = (900, 1000), (1, 100)
# The shape of the 44 jnh formulas: a clause takes each of 100 variables with probability 1/20, and has 2 to 14.
_VARIABLES = 100
_DENSITY = 0.05
_LENGTHS = (2, 14)
CLAUSE_COUNTS = (800, 850) * 17 + (900,) * 10


def read_folder(folder: str) -> list[WeightedClauses]:
    paths = sorted(path for path in Path(folder).iterdir() if path.is_file() and path.name.lower().startswith("jnh"))
    if not paths:
        raise InputError("the folder has no file whose name starts with jnh", folder)
    bases = []
    for path in paths:
        form = normalise(read(path))
        if form.problem.cnf.hard_count or form.kind != "sat" or not len(form.problem.cnf):
            raise InputError("the experiment needs plain soft clauses of positive weight, and no others", str(path))
        bases.append(list(form.problem.cnf))
    return bases


def generate(seed: int) -> list[WeightedClauses]:
    rng = np.random.default_rng(seed)
    bases = []
    for count in CLAUSE_COUNTS:
        drawn = rng.binomial(_VARIABLES, _DENSITY, count)
        lengths = drawn[(drawn >= _LENGTHS[0]) & (drawn <= _LENGTHS[1])].tolist()
        formula = random_formula(_VARIABLES, count, lengths, max_weight=_MAX_WEIGHT, seed=int(rng.integers(2**32)))
        bases.append(list(normalise(formula).problem.cnf))
    return bases


def derive(base: WeightedClauses, rng: np.random.Generator) -> list[Formula]:
    """One formula of each class. The paper does not say how it drew the units; here each is an independent draw."""

    def weight(least: int, most: int) -> int:
        return int(rng.integers(least, most, endpoint=True))

    def favouring(least: int, most: int) -> WeightedClauses:
        return [(clause, weight(*(_HEAVY if least <= len(clause) <= most else _LIGHT))) for clause, _ in with_units]

    variables = max(abs(literal) for clause, _ in base for literal in clause)
    units = rng.integers(1, variables, _UNITS, endpoint=True) * rng.choice([1, -1], _UNITS)
    with_units = base + [([literal], weight(1, _MAX_WEIGHT)) for literal in units.tolist()]
    classes = [
        base,
        with_units,
        [(clause, 1) for clause, _ in with_units],
        [(clause, 1) for clause, _ in base],
        favouring(3, 5),
        favouring(8, variables),
        [pair for pair in with_units if len(pair[0]) <= 3],
    ]
    return [_formula(clauses) for clauses in classes]


def _formula(clauses: WeightedClauses) -> Formula:
    formula = Formula()
    formula.add_soft_clauses([clause for clause, _ in clauses], [weight for _, weight in clauses])
    return formula
