"""Random formulas through `auto`, against brute force and PySAT's RC2.

    PYTHONPATH=tests python -m stress.random_formulas [COUNT] [FIRST_SEED]

A seed decides the formula and how it is solved, so `1 SEED` repeats a failure.
"""

import random
import sys
import time
import traceback
from collections import Counter
from contextlib import contextmanager, nullcontext
from functools import cached_property

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import satmax
from satmax.base.parameters import AUTO, REWRITING
from satmax.portfolio.methods import METHODS
from satmax.portfolio.plan import plan
from satmax.views.normal_form import normalise
from support.engines import typed
from support.formulas import Problem, random_problem

LENGTHS = [(1, 2), (2,), (2, 3), (3,), (1, 2, 3), (1, 3, 4), (2, 5, 9)]
# Only a hang takes this long.
PATIENCE = 60


class Enumerated(Problem):
    @cached_property
    def optimum(self):
        """As in `Problem`, but for all clauses at once, with weights in two halves that int64 can sum."""
        rows = [
            [sum({1 << abs(literal) - 1 for literal in literals if sign * literal > 0}) for sign in (1, -1)]
            + [nae, weight is None, *divmod(weight or 0, 2**32)]
            for literals, weight, nae in self.clauses
        ]
        table = np.array(rows, np.int64).T
        positive, negative, nae, hard = table[:4, :, None].astype(np.int16)
        numbers = np.arange(2**self.variables, dtype=np.int16)
        none_true = (numbers & positive | ~numbers & negative) == 0
        none_false = (~numbers & positive | numbers & negative) == 0
        failed = none_true | none_false & (nae == 1)
        high, low = table[4:] @ failed[:, ~(failed & (hard == 1)).any(axis=0)]
        if not len(high):
            return None
        high, low = high + (low >> 32), low & 2**32 - 1
        return (int(high.min()) << 32) + int(low[high == high.min()].min())


class JudgedByRC2(Problem):
    @cached_property
    def optimum(self):
        """For positive weights and no empty clause."""
        formula = WCNF()
        for literals, weight, nae in self.clauses:
            for sign in (1, -1)[: 1 + nae]:
                formula.append([sign * literal for literal in literals], weight=weight)
        with RC2(formula, exhaust=True, minz=True) as solver:
            return None if solver.compute() is None else solver.cost


@contextmanager
def engines_exposed(rng):
    """Turns off the shortcuts for small formulas, and lets any engine of the plan be the first."""

    def shuffled_plan(cnf):
        choices = plan(typed(cnf))
        rng.shuffle(choices)
        # A worker process takes as long to start as a thousand of these formulas take to solve.
        return [choice if choice.method == "mip" else choice._replace(delay=0) for choice in choices]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(AUTO, "most_enumerated", 0)
        patch.setattr(REWRITING, "small_component", 0)
        patch.setattr("satmax.portfolio.auto.plan", shuffled_plan)
        if rng.random() < 0.3:
            patch.setattr(AUTO, "preprocessing_share", 0)
        yield


def tiny(seed, rng):
    problem = random_problem(seed, variables=rng.randint(1, 7), nae=0.2, messy=rng.random() < 0.7)
    return Enumerated(problem.variables, problem.clauses), nullcontext()


def small(seed, rng):
    variables = rng.randint(5, 11)
    problem = random_problem(
        seed,
        variables=variables,
        clauses=rng.randint(2 * variables, 7 * variables),
        lengths=rng.choice(LENGTHS),
        hard=rng.choice([0, 0, 0.1, 0.3]),
        nae=rng.choice([0, 0, 0.2, 1]),
        messy=rng.random() < 0.2,
    )
    return Enumerated(variables, problem.clauses), engines_exposed(rng)


def medium(seed, rng):
    """Few clauses fail in the optimum, or RC2 would not finish."""
    variables = rng.randint(25, 45)
    lengths, nae, density = rng.choice([((2,), 0, 2.5), ((2,), 1, 1.6), ((3,), 0, 5), ((1, 2, 3), 0.1, 2.5)])
    shape = {"lengths": lengths, "nae": nae, "hard": rng.choice([0, 0.2]), "weights": rng.choice(["unit", "small"])}
    problem = random_problem(seed, variables=variables, clauses=int(density * variables), **shape)
    return JudgedByRC2(variables, problem.clauses), engines_exposed(rng)


def check(seed):
    """Returns the kind of formula, and the engine that had the last word on it."""
    rng = random.Random(f"stress {seed}")
    kind = medium if seed % 400 == 0 else small if seed % 8 == 0 else tiny
    problem, setting = kind(seed, rng)
    formula = problem.formula()
    with setting:
        result = satmax.solve(formula, PATIENCE, threads=rng.choice([1, 1, 1, 3]), seed=seed)
    problem.check(result, proved=True)
    assert not result.notes, result.notes
    if kind is medium:
        cnf = normalise(formula).problem.cnf
        for method in ("core-guided", "branch-and-bound", "semidefinite", "odd-cycle"):
            if METHODS[method].engine.objection(cnf) is None:
                problem.check(satmax.solve(formula, 0.1, method=method, seed=seed))
    return kind.__name__, result.history[-1].engine if result.history else "infeasible"


def main(count=100_000, first=0):
    tally, failures = Counter(), 0
    for seed in range(first, first + count):
        try:
            tally[check(seed)] += 1
        except Exception:
            failures += 1
            print(f"seed {seed}: {traceback.format_exc()}", flush=True)
    for (kind, engine), times in sorted(tally.items()):
        print(f"{kind:7}{engine:18}{times:7}")
    print(f"{count} formulas, {failures} failures, {time.process_time():.0f} CPU seconds")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
