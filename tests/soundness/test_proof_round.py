import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import satmax
from satmax.engines.branch_and_bound import engine as branch_and_bound
from satmax.oracle.objective import Objective
from satmax.relax.linear.cycle_cuts import CycleCutter
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram
from satmax.relax.linear.program import Inequalities
from satmax.search.board import Board
from satmax.views import simplify
from soundness import proof_round
from support.checker import Rejected, needs_checker, verified
from support.formulas import random_problem

pytestmark = needs_checker


@pytest.mark.parametrize("seed", range(128))
def test_the_checker_accepts_every_provers_proof(seed):
    assert {"auto", "core-guided"} <= proof_round.check(seed, proof_round.PROVERS).keys()


@pytest.mark.parametrize("seed", range(60))
def test_tiny_formulas_are_certified_optimal(seed, tmp_path):
    rng = random.Random(seed)
    problem = random_problem(seed, variables=rng.randint(1, 7), clauses=rng.randint(0, 14), lengths=(1, 2, 3), hard=0.3)
    result = satmax.solve(problem.formula(), proof=tmp_path / "run.pbp")
    optimum = "INF" if problem.optimum is None else problem.optimum
    assert verified(result.proof_formula, result.proof) == f"BOUNDS {optimum} <= obj <= {optimum}"


def overpaying_cores(patch):
    pay = Objective.pay
    patch.setattr(Objective, "pay", lambda self, core: (pay(self, core), setattr(self, "bound", self.bound + 1)))


def a_limit_too_tight(patch):
    limit = Objective.limit_below

    def tighter(self, *arguments):
        self.bound += 1
        limit(self, *arguments)
        self.bound -= 1

    patch.setattr(Objective, "limit_below", tighter)


def a_tree_with_heavier_clauses(patch):
    new_tree = branch_and_bound.new_tree
    heavier = lambda cnf: replace(cnf, weights=np.where(cnf.hard, cnf.weights, cnf.weights + np.uint64(1)))  # noqa: E731
    patch.setattr(branch_and_bound, "new_tree", lambda cnf, witness: new_tree(heavier(cnf)))


def rows_raised_by_one(patch):
    saturated = IntegerProgram.saturated

    def raised(self):
        program = saturated(self)
        return replace(program, lower=program.lower + (program.lower > -NO_LIMIT) * (program.lengths > 2))

    patch.setattr(IntegerProgram, "saturated", raised)


def cycles_that_do_not_close(patch):
    separate = CycleCutter.separate

    def without_last_edges(self, *arguments):
        rows = separate(self, *arguments)
        literals = np.delete(rows.values.astype(np.int64) * (rows.columns + 1), rows.starts[1:] - 1)
        return Inequalities.at_least(literals, rows.starts - np.arange(len(rows.starts)))

    patch.setattr(CycleCutter, "separate", without_last_edges)


def a_preprocessor_that_turns_a_sign(patch):
    reduce = simplify.simplify_clauses

    def with_a_sign_turned(cnf, *others):
        return reduce(replace(cnf, literals=np.append(-cnf.literals[:1], cnf.literals[1:])), *others)

    patch.setattr(simplify, "simplify_clauses", with_a_sign_turned)


@pytest.mark.parametrize(
    ("method", "fault"),
    [
        ("core-guided", overpaying_cores),
        ("bisection", a_limit_too_tight),
        ("branch-and-bound", a_tree_with_heavier_clauses),
        ("branch-and-cut", rows_raised_by_one),
        ("odd-cycle", cycles_that_do_not_close),
        ("auto", a_preprocessor_that_turns_a_sign),
    ],
)
def test_the_checker_rejects_the_proof_of_a_faulty_prover(method, fault, tmp_path, monkeypatch):
    """The checks that always run catch many of these first, so it takes some formulas to reach the checker."""
    # A bound above the known cost would be refused, so it is passed on as the highest that will not.
    prove = Board.prove
    monkeypatch.setattr(Board, "prove", lambda self, bound, *rest: prove(self, min(bound, self.cutoff), *rest))

    def check_all():
        for seed in range(12):
            lengths = (2,) if method == "odd-cycle" else (1, 2, 3)
            formula = random_problem(
                seed, variables=24, clauses=120, lengths=lengths, hard=0, weights="small"
            ).formula()
            try:
                result = satmax.solve(formula, method=method, threads=1, work_limit=0.05, proof=tmp_path / "run.pbp")
            except satmax.EngineError:
                continue
            verified(result.proof_formula, result.proof)

    check_all()
    fault(monkeypatch)
    with pytest.raises(Rejected):
        check_all()


@pytest.mark.parametrize("method", ["auto", *proof_round.PROVERS])
@pytest.mark.parametrize("work", [0.01, 1])
def test_the_checker_rejects_a_bound_that_was_raised_by_one(method, work, tmp_path):
    problem = random_problem(5, variables=45, clauses=300, lengths=(1, 2, 2, 2), hard=0, weights="small")
    result = satmax.solve(
        problem.formula(), method=method, threads=1, work_limit=work, proof=(proof := tmp_path / "run.pbp")
    )
    assert verified(result.proof_formula, proof).startswith(f"BOUNDS {result.lower_bound} ")
    # Unit clauses that contradict each other show some bound without any step.
    units = Counter()
    for literals, weight, _ in problem.clauses:
        units[literals[0]] += weight * (len(literals) == 1)
    raised = max(result.lower_bound, sum(min(units[at], units[-at]) for at in range(1, 46))) + 1
    proof.write_text(proof.read_text().replace(f"BOUNDS {result.lower_bound} ", f"BOUNDS {raised} "))
    with pytest.raises(Rejected):
        verified(result.proof_formula, proof)
