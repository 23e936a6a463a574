"""A problem of parities as one of decoding: each variable is an error, which costs its weight."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices
from satmax.problem.cnf import Cnf
from satmax.problem.parities import Parities
from satmax.problem.problem import Problem
from satmax.search.board import Rewrite


class Code(NamedTuple):
    """See cpp/parities/code.hpp. An error is a variable that has not its value in the `cheapest` assignment."""

    parities: Parities
    clauses: Cnf
    weights: Indices
    cheapest: Assignment
    offset: int

    @classmethod
    def of(cls, problem: Problem) -> "Code | None":
        """None unless all else is hard clauses and soft ones of one literal."""
        cnf, soft = problem.cnf, problem.objective
        if problem.kinds - {Parities} or soft.longest > 1 or cnf.total >= 2**62:
            return None
        prices = np.zeros((2, cnf.variables), np.int64)  # For being false, and for being true.
        np.add.at(
            prices, ((soft.literals < 0).astype(np.int64), np.abs(soft.literals) - 1), soft.weights.astype(np.int64)
        )
        cheapest, hard = prices[1] < prices[0], cnf.select(cnf.hard)
        clauses = replace(hard, literals=np.where(cheapest[np.abs(hard.literals) - 1], -hard.literals, hard.literals))
        parities = problem.parities.replace(odd=problem.parities.failing(cheapest))
        return cls(parities, clauses, np.ptp(prices, axis=0), cheapest, int(prices.min(axis=0).sum()))

    @property
    def rewrite(self) -> Rewrite:
        def price(assignment: Assignment) -> int | None:
            errors = assignment ^ self.cheapest
            holds = self.parities.holds(errors) and self.clauses.cost(errors) is not None
            return self.offset + int(self.weights[errors].sum()) if holds else None

        return Rewrite("the problem as a code", price)
