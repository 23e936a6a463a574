"""VeriPB checks the proofs of seeded formulas, a third of them stopped at a random amount of work.

    PYTHONPATH=tests python -m soundness.proof_round [COUNT] [FIRST_SEED]

The checker vouches for the bounds on the plain formula. A solution from another solver ties that one to the user's.
"""

import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import satmax
from satmax.problem.formula import store_of
from soundness import round as rounds
from soundness.cases import make_case
from soundness.row_structures import make_row_case
from support.checker import Rejected, conclusion, verified

PROVERS = ("core-guided", "bisection", "branch-and-cut", "branch-and-bound", "odd-cycle")
WORK = 0.04


def case_of(seed):
    return make_row_case(seed // 4) if seed % 4 == 3 else make_case(seed - seed // 4)


def check_method(case, method, is_stopped, rng, folder):
    """Whether the search closed, or None if the method cannot take the formula."""
    formula, work = case.problem.formula(), WORK * (rng.random() ** 3 if is_stopped else 1)
    options = {"method": method, "work_limit": work, "seed": rng.randrange(100), "threads": rng.choice([1, 1, 1, 2])}
    try:
        with rounds.conditions(rng):
            initial = rng.choice([None, case.poor, case.witness])
            result = satmax.solve(formula, initial=initial, proof=Path(folder, "run.pbp"), **options)
    except satmax.MethodError:
        return None
    assert not [note for note in result.notes if "writes no proof" not in note], result.notes
    said, store = verified(result.proof_formula, result.proof), store_of(formula)
    if not said.startswith("BOUNDS"):
        assert not store.soft_count
        assert said == {"optimal": "SATISFIABLE", "infeasible": "UNSATISFIABLE"}.get(result.status, "NO CONCLUSION")
    elif not store.is_wide:
        assert said == conclusion(result, store.scale)
    assert case.witness is None or Fraction(result.lower_bound) <= case.cost
    assert result.assignment is None or Fraction(result.cost) == case.problem.cost(result.assignment)
    return result.status in ("optimal", "infeasible")


def check(seed, provers=None):
    """Runs `auto` and these provers, or else one of them. Returns what ran, with whether it closed the search."""
    case, outcomes = case_of(seed), {}
    with tempfile.TemporaryDirectory() as folder:
        for method in "auto", *(provers or random.Random(seed).sample(PROVERS, len(PROVERS))):
            try:
                closed = check_method(case, method, seed % 3 == 0, random.Random(f"proof {seed} {method}"), folder)
            except Exception as failure:
                failure.add_note(f"proof {seed}, {method}: {case.label}")
                raise
            outcomes |= {} if closed is None else {method: closed}
            if provers is None and len(outcomes) == 2:
                break
    return outcomes


def first_rejection(count=128):
    """For planted faults. Any other failure is passed over."""
    with tempfile.TemporaryDirectory() as folder:
        for seed, case in enumerate(map(case_of, range(count))):
            for method in "auto", *PROVERS:
                try:
                    check_method(case, method, False, random.Random(f"proof {seed} {method}"), folder)
                except Rejected as rejection:
                    return f"seed {seed}, {method}:{str(rejection).partition('Caused by:')[2]}"
                except (AssertionError, satmax.EngineError):
                    pass
    return None


if __name__ == "__main__":
    sys.exit(rounds.main(*map(int, sys.argv[1:]), check=check))
