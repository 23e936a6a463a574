"""Every prover and reduction on structured formulas, with a witness that checks each step.

    PYTHONPATH=tests python -m soundness.round [COUNT] [FIRST_SEED]

A seed decides the formula and how each engine starts, so `1 SEED` repeats a failure, unless threads took part.
"""

import random
import sys
import time
import traceback
from collections import Counter
from contextlib import closing, contextmanager, suppress
from fractions import Fraction

import numpy as np
import pytest

import satmax
from satmax.api.run import Run
from satmax.base.arrays import literals_of
from satmax.base.budget import Budget
from satmax.base.parameters import AUTO, REWRITING, TURNS
from satmax.cluster.cubes import Cube
from satmax.cluster.splitting import split_cube
from satmax.oracle.loading import load
from satmax.portfolio.methods import METHODS
from satmax.portfolio.settings import Settings
from satmax.relax.linear.integer_model import IntegerModel
from satmax.search.board import Rewrite
from satmax.search.options import Options
from satmax.search.task import Task
from satmax.search.view import Link
from satmax.views.normal_form import normalise
from satmax.views.simplify import simplify
from satmax.views.split import view as split_view
from satmax.views.techniques import Technique
from soundness.cases import make_case
from support.engines import finish
from support.formulas import Problem

PROVERS = ("core-guided", "branch-and-bound", "mip", "branch-and-cut", "semidefinite", "odd-cycle", "formula-length")
# These prove less, so a case gets two of them.
OTHERS = (
    "oracle-search",
    "width-reduction",
    "annealing",
    "lp",
    "goemans-williamson",
    "karloff-zwick",
    "bisection",
    "hybrid",
    "two-pass",
    "zwick-nae",
)
SPECIAL = {"decoded": "encoded", "symmetric": "symmetric"}  # Each with the structure that it gets.
# A run that is cut short has still checked every step so far.
SECONDS = 0.12


def _no_turns(*_):
    return iter(())


# An engine that guesses the optimum early would hide that it prunes too much.
NO_GUESSING = {
    "satmax.relax.vectors.cut_bound.CutBound.offer_roundings": _no_turns,
    "satmax.engines.odd_cycle.ComponentSearch.round_point": _no_turns,
    "satmax.engines.odd_cycle.ComponentSearch.search_neighbourhood": _no_turns,
    "TREES.dives": 0,
    "TREES.flip_rounds": 0,
    "LINEAR.thresholds": (),
    "LINEAR.most_effort": 0,
}
# Sends small formulas down the paths that large or hard ones take.
SQUEEZED = {
    "AUTO.most_enumerated": 0,
    "TREES.look_ahead_base": 1.0,
    "TREES.look_ahead_candidates": 1,
    "LINEAR.most_literals_in_process": 0,
    "LINEAR.most_simplex_rows": 0,
    "LINEAR.most_checks": 1,
    "CYCLES.most_stored": -1,
    "CYCLES.root_patience": (1, 0.9),
    "CYCLES.simplex_gap": 1,
    "CYCLES.simplex_rounds": 2,
    "VECTORS.open_bytes": 0,
    "VECTORS.patience": 0,
    "VECTORS.root_patience": 0,
    "TURNS.on_callers_thread": 0,
    "CORES.exhausting_conflicts": 1,
    "CORES.probing_work": 300,
    "CORES.stalling_conflicts": 2,
    "CORES.conflicts_per_literal": 1,
    "CORES.many_selectors": 0,
    "CORES.fewest_swept": 1,
    "CORES.most_assignments": 200,
    "CORES.hard_call": 0,
    "COST.refuting_after": 200,
    "COST.refuting_conflicts": 5,
    "TEAMS.conflicts_between_looks": 1,
    "TEAMS.conflicts_per_refuting_call": 2,
    "TEAMS.conflicts_before_splitting": 0,
    "TREES.step_work": 0,
    "REWRITING.least_decoded": 0.05,
    "PLAN.decoding_later": 0,
    "SYMMETRY.later": 0,
    "SYMMETRY.fewest_generators": 1,
    "SYMMETRY.least_moved": 0,
    "SYMMETRY.longest_comparison": 3,
    "PLAN.limit_later": 0,
    "AUTO.copies_later": 0,
    "AUTO.most_parts": 2,
    "AUTO.most_stages": 2,
    "AUTO.hardened_share": 0.02,
    "REWRITING.spare_bits": 0,
    "REWRITING.small_component": 0,
    "VECTORS.cheap_work": 0,
    "LINEAR.most_simplex_literals": 0,
    "LINEAR.least_work": 3000,
    "LINEAR.late_restarting_share": 0.03,
    "LINEAR.cutting_rounds": 0,
    "COST.first_conflicts": 3,
    "VECTORS.small": 0,
    "VECTORS.narrow": 0,
    "COST.boosting_cores": 1,
}
# These leave an engine little to prove, so they come seldom.
STARVED = {
    "TREES.most_literals": 0,
    "VECTORS.largest_block": 16,
    "VECTORS.largest_piece": 15,
}


def _in_this_process(task, function, *arguments):
    """A worker takes longer to start than a case takes."""
    yield

    def pause(next_step=0):
        if task.limit.expired():
            raise TimeoutError

    with suppress(TimeoutError):
        function(task, pause, *arguments)


def change(patch, name, value):
    """A parameter, or a function by its whole name."""
    patch.setattr(name if name.startswith("satmax.") else f"satmax.base.parameters.{name}", value)


@contextmanager
def conditions(rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("satmax.engines.mip.engine.run_remotely", _in_this_process)
        for changes, shares in (NO_GUESSING, [0, 1]), (SQUEEZED, [0, 0.6]), (STARVED, [0] * 7 + [1]):
            share = rng.choice(shares)
            for name, value in changes.items():
                if rng.random() < share:
                    change(patch, name, value)
        yield


def prepare(case, rng, settings):
    """A run that knows nothing, a poor assignment, the best one, or a cost just above the best."""
    if case.witness is None:
        return Run(case.problem.formula(), settings)
    start = rng.choice(["nothing", "nothing", "poor", "poor", "best", "cutoff", "cutoff", "cutoff"])
    initial = {"poor": case.poor, "best": case.witness}.get(start)
    assumed = rng.sample(literals_of(case.witness).tolist(), 3) if start != "poor" and rng.random() < 0.1 else []
    run = Run(case.problem.formula(), settings, initial, assumed, witness=case.witness)
    if start == "cutoff":
        run.best.lower_cutoff(run.best.witness.cost + 1)
    return run


def judge(case, result):
    """The same as the witness has checked, but with none of satmax's code."""
    assert not result.notes, result.notes
    if case.witness is None:
        assert result.assignment is None
        return
    if result.assignment is not None:
        assert result.cost == case.problem.cost(result.assignment)
        case.learn(result.assignment)
    assert result.status != "infeasible"
    assert result.lower_bound <= case.cost
    assert result.status != "optimal" or result.cost == case.cost


def is_complete(method, cnf):
    """Whether the search must be closed when the engine ends by itself. A graph's large weights are rounded."""
    exact_graph = method == "odd-cycle" and (cnf.total + 1) * (cnf.hard_count + 1) < 2**48
    return exact_graph or method in ("core-guided", "branch-and-bound", "oracle-search", "branch-and-cut", "bisection")


def check_engine(case, method, rng):
    """Returns whether the engine closed the search, or None if it cannot take the formula."""
    run = prepare(case, rng, Settings(method=method))
    best, engine = run.best, METHODS[method]
    if run.form.contradiction or engine.objection(best.problem) is not None:
        return None
    task = Task(method, best, limit=Budget().within(SECONDS), alone=rng.random() < 0.5)
    task.seed, task.kind, turn = rng.randrange(2**32), run.form.kind, rng.choice([0, 0.002, 0.02])
    task.options = Options(prune=rng.random() < 0.85, width=rng.choice([None, 1, 2]))
    with conditions(rng), closing(engine.run(task)) as turns:
        while not best.closed and not task.limit.expired():
            task.turn = task.limit.within(turn)
            if next(turns, "ended") == "ended":
                assert best.closed or task.limit.expired() or not is_complete(method, best.problem.cnf), (
                    "the engine ended without a proof"
                )
                break
    judge(case, run.result())
    return best.closed


def check_portfolio(case, rng):
    with conditions(rng), pytest.MonkeyPatch.context() as patch:
        patch.setattr(AUTO, "preprocessing_share", 0.9)
        patch.setattr(TURNS, "grace_seconds", 60)
        run = prepare(case, rng, Settings(2 * SECONDS, threads=rng.choice([1, 1, 1, 2, 6]), seed=rng.randrange(99)))
        judge(case, run.execute())
    return run.best.closed


def check_preprocessor(case, rng):
    """One technique often hides the fault of another, so they also run in random company."""
    for witness in [case.witness, case.poor] * 6:
        best = Run(case.problem.formula(), Settings(), witness=witness).best
        techniques = rng.choice([Technique.DEFAULT, Technique(rng.getrandbits(17)), Technique(rng.getrandbits(17))])
        frozen = rng.sample(
            range(1, best.problem.cnf.variables + 1), min(rng.choice([0, 0, 5]), best.problem.cnf.variables)
        )
        cutoff = best.cutoff if witness is None else best.witness.cost + 1
        options = {"frozen": frozen, "cutoff": cutoff, "techniques": techniques, "witness": best.witness}
        with pytest.MonkeyPatch.context() as patch:
            if rng.random() < 0.5:  # Any pass may be cut short.
                patch.setattr(REWRITING, "work_per_literal", 0)
                patch.setattr(REWRITING, "least_work", int(10 ** rng.uniform(1, 4)))
            reduction = simplify(best.problem, rng.choice([Budget()] * 9 + [Budget(0)]), **options)
        link = Link(best, reduction.view(cutoff), "test")
        if witness is not None:
            link.boards[0].offer(link.boards[0].witness.assignment, "witness")
            link.lift()
            assert best.cost < cutoff


def check_forms(case, rng):
    """A form must keep every assignment, and a poor one does much that an optimum never does."""
    for witness in [case.poor, *(wandered(case, rng) for _ in range(2))]:
        best = Run(case.problem.formula(), Settings(), witness=witness).best
        IntegerModel(best.problem, Budget().within(SECONDS / 10), best.cutoff, best.witness)
        if (view := split_view(best, Budget())) is None:
            continue
        form = Link(best, view, "test")
        for most in 2, best.problem.cnf.total:
            for part in form.boards:
                part.prove(rng.randint(0, min(most, part.witness.cost)), "test")
            form.lift()
            assert best.bound == sum(part.bound for part in form.boards)


def wandered(case, rng):
    """A feasible assignment some random flips away from the poor one."""
    form = normalise(case.problem.formula())
    values = case.poor.copy()
    for variable in rng.choices(form.originals - 1, k=60):
        values[variable] ^= True
        values[variable] ^= form.problem.cnf.cost(form.project(values)) is None
    return values


def check_cost_limit(case, rng):
    """With the limit at the witness's own cost, an explanation that is short by one unit loses it."""
    best = Run(case.problem.formula(), Settings(), witness=case.witness).best
    if best.problem.cnf.total < 2**61:
        oracle, selectors, weights = finish(load(best.problem, Budget, best.witness))
        oracle.limit_cost(selectors, weights.astype(np.int64), best.witness.cost)
        agreeing = literals_of(best.witness.assignment).tolist()
        for count in range(12):
            assumed = np.array(rng.sample(agreeing, len(agreeing) * count // 16), np.int32)
            oracle.set_phases(np.array([rng.random() < 0.5 for _ in agreeing]), -selectors, False)
            assert oracle.solve(assumed, Budget(), 150) is not False


def check_cubes(case, rng):
    best = Run(case.problem.formula(), Settings(), witness=case.witness).best
    root = cube = Cube()
    for _ in range(3):
        cutoff = best.witness.cost + rng.choice([1, 1, 2, best.problem.cnf.total])
        with conditions(rng):
            parts = split_cube(best.problem, cube.literals, rng.randint(2, 9), cutoff, Budget().within(SECONDS / 4))
        cube.divide(parts, cutoff)
        best.check(Rewrite("the split into cubes", root.price), "cubes")
        best.prove(root.bound, "cubes")
        (cube,) = [part for part in cube.parts if best.witness.holds(part.literals)]


def check_re_solving(case, rng):
    """The witness holds for each beginning of the formula, and under assumptions that agree with it."""
    clauses, solver = rng.sample(case.problem.clauses, len(case.problem.clauses)), satmax.Solver(threads=1)
    added, agreeing = 0, literals_of(case.witness).tolist()
    for end in [len(clauses) // 2, len(clauses) * 9 // 10, len(clauses)]:
        for literals, weight, nae in clauses[added:end]:
            solver.add_hard(literals, nae=nae) if weight is None else solver.add_soft(literals, weight, nae=nae)
        added, so_far = end, Problem(case.problem.variables, clauses[:end])
        solver.solve(SECONDS / 4, assumptions=[-literal for literal in rng.sample(agreeing, 3)])
        start = rng.choice([None, case.poor[:10]])
        result = solver.solve(SECONDS / 2, assumptions=rng.sample(agreeing, rng.choice([0, 2])), initial=start)
        assert Fraction(result.lower_bound) <= so_far.cost(case.witness)
        if result.assignment is not None:
            assert result.cost == so_far.cost(np.append(result.assignment, case.witness))


def check(seed):
    """Returns what ran, with whether it closed the search."""
    case, rng, outcomes = make_case(seed), random.Random(f"round {seed}"), {}
    try:
        if not case.referenced:  # The witness need not be optimal, but it sees more if it is.
            judge(case, satmax.solve(case.problem.formula(), SECONDS, threads=1, initial=case.poor))
        check_preprocessor(case, rng)
        cnf = Run(case.problem.formula(), Settings()).best.problem.cnf
        others = [method for method in OTHERS if METHODS[method].engine.objection(cnf) is None]
        for method in [*PROVERS, *rng.sample(others, 2), *(m for m, word in SPECIAL.items() if word in case.label)]:
            quick = Budget().within(SECONDS / 10)
            for start in range(3):  # An engine that is soon done gets other starts too.
                outcomes[method] = check_engine(case, method, random.Random(f"{seed} {method} {start}"))
                if outcomes[method] is None or quick.expired():
                    break
        outcomes["auto"] = check_portfolio(case, rng)
        if case.witness is not None:
            check_forms(case, rng)
            check_cost_limit(case, rng)
            check_cubes(case, rng)
            if seed % 3 == 0:
                with conditions(rng):
                    check_re_solving(case, rng)
    except Exception as failure:
        failure.add_note(case.label)
        raise
    return {"RC2": case.referenced} | {name: closed for name, closed in outcomes.items() if closed is not None}


def main(count=2000, first=0, check=check):
    ran, closed, failures = Counter(), Counter(), 0
    for seed in range(first, first + count):
        try:
            outcomes = check(seed)
        except Exception:
            failures += 1
            print(traceback.format_exc(), flush=True)
            continue
        ran.update(list(outcomes))
        closed.update(name for name in outcomes if outcomes[name])
    for name in ran:
        print(f"{name:20}{ran[name]:7} runs{closed[name]:7} closed")
    print(f"{count} formulas, {failures} failures, {time.process_time():.0f} CPU seconds")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
