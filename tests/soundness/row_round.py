"""The round of round.py on problems with rows and numbers.

PYTHONPATH=tests python -m soundness.row_round [COUNT] [FIRST_SEED]
"""

import random
import sys
from fractions import Fraction

import numpy as np

import satmax
from satmax.api.run import Run
from satmax.base.arrays import literals_of
from satmax.base.budget import Budget
from satmax.engines.mip import trusted_range
from satmax.oracle.loading import load
from satmax.portfolio.settings import Settings
from satmax.problem.formula import store_of
from satmax.problem.rows import Rows
from satmax.relax.linear.integer_model import IntegerModel
from satmax.search.view import Link
from satmax.views.split import view as split_view
from soundness import round as rounds
from soundness.row_structures import make_row_case
from support.engines import finish
from support.formulas import Problem

ENGINES = ("branch-and-cut", "bisection", "core-guided", "mip")
OTHERS = ("oracle-search", "local-search", "branch-and-bound")


def check_forms(case):
    """Each form keeps the assignment and its cost, and the way back is exact."""
    for witness in case.poor, case.witness:
        best = Run(case.problem.formula(), Settings(), witness=witness).best
        if (view := split_view(best, Budget())) is not None:
            Link(best, view, "test")
        if best.problem.blocks:
            model = IntegerModel(best.problem, Budget())
            point = model.point(best.witness.assignment)
            assert model.program.holds(point) and model.program.cost(point) == best.witness.cost
            assert (model.assignment(point) == best.witness.assignment).all()
            if (relaxed := trusted_range.relaxed(model.program)) is not None:
                assert relaxed.holds(point) and relaxed.cost(point) <= best.witness.cost


def check_explanations(case, rng):
    """Phases push the oracle away from the witness and assumptions keep it near, so rows explain many conflicts."""
    for witness in case.poor, case.witness:
        best = Run(case.problem.formula(), Settings(), witness=witness).best
        oracle, selectors, weights = finish(load(best.problem, Budget, best.witness))
        if best.problem.cnf.total < 2**59:
            oracle.limit_cost(selectors, weights.astype(np.int64), best.witness.cost)
        agreeing = literals_of(best.witness.assignment).tolist()
        for count in range(12):
            assumed = np.array(rng.sample(agreeing, len(agreeing) * count // 14), np.int32)
            oracle.set_phases(np.array([rng.random() < 0.5 for _ in agreeing]), -selectors, False)
            answer = oracle.solve(assumed, Budget().within(rounds.SECONDS), 100)
            assert answer is not False
            assert not answer or best.problem.cnf.cost(oracle.model()[: best.problem.cnf.variables]) is not None


def check_re_solving(case, rng):
    """Rows come after the clauses that name their digits, and in several parts."""
    problem, agreeing = case.problem, literals_of(case.witness).tolist()
    rows, first = rng.sample(problem.rows, len(problem.rows)), rng.choice([0, len(problem.rows) // 2])
    solver = satmax.Solver(Problem(problem.variables, problem.clauses, rows[:first]).formula(), threads=1)
    for end in first, len(rows) * 3 // 4, len(rows):
        store_of(solver._problem.stated).add_rows(Rows.from_lists(rows[first:end]))
        first, so_far = end, Problem(problem.variables, problem.clauses, rows[:end])
        solver.solve(rounds.SECONDS / 4, assumptions=[-literal for literal in rng.sample(agreeing, 3)])
        result = solver.solve(rounds.SECONDS / 2, assumptions=rng.sample(agreeing, rng.choice([0, 2])))
        assert Fraction(result.lower_bound) <= so_far.cost(case.witness)
        assert result.assignment is None or result.cost == so_far.cost(result.assignment)


def check(seed):
    """Returns what ran, with whether it closed the search."""
    case, rng, outcomes = make_row_case(seed), random.Random(f"row round {seed}"), {}
    try:
        rounds.judge(case, satmax.solve(case.problem.formula(), rounds.SECONDS, threads=1, initial=case.poor))
        rounds.check_preprocessor(case, rng)
        for method in [*ENGINES, rng.choice(OTHERS)]:
            quick = Budget().within(rounds.SECONDS / 3)
            for start in range(4):
                outcomes[method] = rounds.check_engine(case, method, random.Random(f"{seed} {method} {start}"))
                if outcomes[method] is None or quick.expired():
                    break
        outcomes["auto"] = rounds.check_portfolio(case, rng)
        check_forms(case)
        check_explanations(case, rng)
        rounds.check_cubes(case, rng)
        if seed % 3 == 0:
            check_re_solving(case, rng)
    except Exception as failure:
        failure.add_note(case.label)
        raise
    return {name: closed for name, closed in outcomes.items() if closed is not None}


if __name__ == "__main__":
    sys.exit(rounds.main(*map(int, sys.argv[1:]), check=check))
