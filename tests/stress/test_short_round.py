"""The start of each long round of `make stress`, without the checks on timing."""

import sys

import pytest
from stress import faults, random_formulas

from support.formulas import random_problem


def test_the_fast_brute_force_agrees_with_the_plain_one():
    for seed in range(200):
        problem = random_problem(seed, nae=0.3, hard=0.1, messy=True)
        assert random_formulas.Enumerated(problem.variables, problem.clauses).optimum == problem.optimum


def test_random_formulas():
    last_words = {random_formulas.check(seed) for seed in range(1200)}
    assert {("small", "core-guided"), ("small", "branch-and-bound")} <= last_words


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_limits_signals_and_killed_workers(tmp_path):
    instances = faults.make_instances(tmp_path)
    for seed in range(len(faults.FAULTS)):
        faults.check(seed, instances)
