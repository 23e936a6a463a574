"""Views that add helper variables."""

import math

import numpy as np

from satmax.base.arrays import Assignment, literals_of
from satmax.base.budget import Budget
from satmax.oracle.blocking import model_of
from satmax.problem.problem import Problem
from satmax.search.view import View


def with_helpers(name: str, problem: Problem, encoded: Problem, limit: Budget) -> View:
    """The helpers of `encoded` follow the problem's variables. The oracle gives them values, mostly by propagation."""

    def project(assignment: Assignment) -> Assignment | None:
        hard = Problem(encoded.cnf.select(encoded.cnf.hard), [encoded.rows])
        model = model_of(hard, literals_of(assignment), limit.lasting(math.inf))
        # Without a model the view is faulty, and any values show that.
        return np.resize(assignment, encoded.variables) if model is None and not limit.is_stopped() else model

    return View(name, [encoded], project, lambda assignment: assignment[: problem.variables])
