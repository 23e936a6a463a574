"""From vectors to assignments: by Goemans and Williamson's random hyperplanes, or by a method's own roundings."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import TypeAlias

import numpy as np

from satmax.base.arrays import Assignment
from satmax.flips.polish import polish
from satmax.relax.vectors.low_rank import Point, hyperplane
from satmax.search.task import Task, Turns

# Row 0 of the point stands for true, and row v for variable v. A random rounding never ends.
VectorRounding: TypeAlias = Callable[[Point, np.random.Generator], Iterator[Assignment]]

PLAIN_RATIO = Fraction(878, 1000)  # Of a hyperplane, for each pair of vectors.
_FEWEST_HYPERPLANES, _MOST_HYPERPLANES = 8, 200
_LITERALS_IN_ALL = 10_000_000  # Within those limits, a batch evaluates so many literals.


def by_hyperplanes(point: Point, random: np.random.Generator) -> Iterator[Assignment]:
    while True:
        sides = hyperplane(point, random)
        yield sides[1:] == sides[0]


class Hyperplanes:
    """Tells the task of assignments and bounds, and of the guarantee as soon as the two show that it is met."""

    def __init__(
        self,
        task: Task,
        ratio: Fraction | None,
        random: np.random.Generator,
        roundings: Sequence[VectorRounding] = (by_hyperplanes,),
    ) -> None:
        self._task, self._ratio, self._random, self._roundings = task, ratio, random, roundings
        # A not-all-equal clause is two clauses here, and is worth the weight of one.
        self._whole = task.cnf.total // 2 if task.kind == "nae" else task.cnf.total
        self.batch = min(max(_LITERALS_IN_ALL // (len(task.cnf.literals) + 1), _FEWEST_HYPERPLANES), _MOST_HYPERPLANES)

    def round(self, point: Point, count: int) -> Turns:
        """Offers up to so many assignments from each rounding."""
        task = self._task
        for rounding in self._roundings:
            for assignment in islice(rounding(point, self._random), count):
                task.offer(polish(task.cnf, assignment, task.limit) if task.options.polish else assignment)
                self._claim()
                if task.best.closed:
                    return
                if task.turn.expired():
                    yield

    def prove(self, bound: int) -> None:
        self._task.prove(bound)
        self._claim()

    def _claim(self) -> None:
        best, ratio = self._task.best, self._ratio
        if ratio and best.cost is not None and self._whole - best.cost >= ratio * (self._whole - best.bound):
            self._task.report.guarantee = float(ratio)
