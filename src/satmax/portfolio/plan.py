"""Which engines suit a formula, and how much time each deserves at first. Steering corrects the shares later."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satmax.base.work import spend
from satmax.portfolio.methods import METHODS
from satmax.portfolio.structure import (
    LARGE_LITERALS,
    exclusion_share,
    hardened,
    linear_promise,
    mean_degree,
    unconditional_terms,
)
from satmax.problem.cnf import Cnf
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.search.board import Board
from satmax.views.quadratic import quadratic_objection

# Up to this many variables, a tree search has a chance and flipping finds the optimum within moments.
_FEW_VARIABLES = 400
_SHORT_CLAUSE = 5
# Neighbours per variable, on average, up to which cycles bound a graph as well as vectors do, and at which they stop
# being of use.
_GRID_DEGREE = 6.5
_SPARSE_DEGREE = 12
_SPARSE_OCCURRENCES = 4.5
_MOST_VARIABLES_WITH_HARD_PAIRS = 1500
# Work in which cores settle most easy formulas, before other engines take time to load.
_CORES_FIRST = 0.12
# Our own branch and cut settles most easy programs before a worker for HiGHS would have started.
_HIGHS_LATER = 0.5
_HIGHS_SETUP = 0.7  # Its worker, and its presolve.
_MOST_LITERALS_FOR_OWN_SIMPLEX = 60_000
_MOST_LITERALS_TO_DECODE = 1_500_000
_DECODING_LATER, _DECODING_WORK = 0.4, 0.7
# A limit on the cost alone seldom beats cores, so it joins only once they have failed to finish soon.
_MOST_SOFT_CLAUSES_TO_LIMIT, _LIMIT_LATER, _LIMIT_WORK = 2000, 12.0, 5.0
_MOST_LITERALS_IN_A_PACKING, _PACKING_SHARE = 300_000, 0.8
_LEAST_PROMISE = 0.3
_FAINT_PROMISE = 0.05
_MOST_LITERALS_FOR_TRIPLE_VECTORS = 100_000
_LARGE_GRAPH_LITERALS = 400_000
# From this size on, flips find and improve an answer in less time than the other engines take to load.
_HEAD_START_LITERALS = 1_500_000
_HEAD_START_WORK_PER_LITERAL = 3e-7
_NEAREST_CERTIFIED = {"mip": "branch-and-cut", "semidefinite": "odd-cycle"}


class Choice(NamedTuple):
    method: str
    share: float
    reason: str
    delay: float = 0.0  # Work for which the others get the chance to finish without it.
    setup: float = 0.0  # Work that it needs before it can show anything, beyond loading the formula.


def plan(problem: Problem) -> list[Choice]:
    """The engines in the order of their first turns. The shares add up to 1."""
    spend(300_000 + 40 * min(problem.size, LARGE_LITERALS))
    choices = list(_for_rows(problem) if Rows in problem.kinds else _for_clauses(problem.cnf))
    if problem.size >= _HEAD_START_LITERALS:
        choices = list(_flips_first(choices, _HEAD_START_WORK_PER_LITERAL * problem.size))
    return _adding_up(choices)


def certified(choices: list[Choice], problem: Problem) -> list[Choice]:
    """The plan for a certified run. A prover that writes no proof leaves its share to the nearest one that does."""
    kept: dict[str, Choice] = {}
    for choice in choices:
        if (heir := _NEAREST_CERTIFIED.get(choice.method)) is not None:
            choice = Choice(heir, choice.share, f"it stands in for {choice.method}", min(choice.delay, _CORES_FIRST))
        if (earlier := kept.get(choice.method)) is not None:
            kept[choice.method] = earlier._replace(share=earlier.share + choice.share)
        elif METHODS[choice.method].family == "anytime" or METHODS[choice.method].certifies(problem):
            kept[choice.method] = choice
    kept.setdefault("core-guided", Choice("core-guided", 0.05, "it can certify any optimum"))
    return _adding_up(list(kept.values()))


def plan_for_input(problem: Problem, cutoff: int) -> list[Choice]:
    """Engines for the formula as it was given, since the preprocessor would hide what they look for."""
    if problem.blocks or (cnf := problem.cnf).size > _MOST_LITERALS_TO_DECODE:
        return []
    spend(50_000 + 10 * cnf.size)
    is_hardened, has_cost = hardened(cnf, cutoff + 1)
    if 2 * np.count_nonzero(has_cost) > cnf.variables:
        return []
    choices = [Choice("decoded", 0.4, "most variables may only encode sums", _DECODING_LATER, _DECODING_WORK)]
    if cnf.size <= _MOST_LITERALS_IN_A_PACKING and exclusion_share(cnf, is_hardened) >= _PACKING_SHARE:
        choices.append(Choice("mip", 0.4, "most clauses exclude a pair, as in packing", _HIGHS_LATER, _HIGHS_SETUP))
    return choices


def is_needed_for_an_answer(choice: Choice, best: Board) -> bool:
    """No other engine is sure to find a feasible assignment."""
    return choice.method == "oracle-search" and best.assignment is None


def _for_rows(problem: Problem) -> Iterator[Choice]:
    """The more of a formula lies in rows and costs, and the less in logic, the more its relaxation is worth."""
    cnf, rows = problem.cnf, problem.rows
    linear = max(unconditional_terms(rows) / problem.size, linear_promise(cnf) if len(cnf) else 0)
    yield Choice("core-guided", 0.55 - 0.4 * linear, "the oracle learns from conflicts among the constraints")
    yield Choice("local-search", 0.1, "jumps soon satisfy most rows")
    yield Choice("branch-and-cut", 0.1 + 0.45 * linear, "the linear relaxation bounds sums")
    if rows.has_numbers and cnf.total:
        yield Choice("bisection", 0.25, "a limit on the cost narrows the integers")
    yield Choice("mip", 0.05 + 0.2 * linear, "HiGHS has more kinds of cut and reduction", _HIGHS_LATER, _HIGHS_SETUP)
    share = 0.35 - 0.2 * linear if cnf.total else 0.03
    yield Choice("oracle-search", share, "SAT calls keep to the hard constraints", delay=_CORES_FIRST)


def _for_clauses(cnf: Cnf) -> list[Choice]:
    is_graph = not cnf.hard_count and quadratic_objection(cnf) is None
    if is_graph:
        choices = list(_for_graph(cnf))
    elif cnf.variables <= _FEW_VARIABLES and _is_short_and_soft(cnf):
        choices = list(_for_few_variables(cnf))
    else:
        choices = list(_for_structure(cnf))
    if not cnf.hard_count and len(cnf.literals) <= min(_SPARSE_OCCURRENCES * cnf.variables, LARGE_LITERALS):
        choices.append(Choice("formula-length", 0.15, "variables occur so rarely that the rules do most of the work"))
    if not is_graph and _has_many_pairs_among_triples(cnf):
        choices.append(Choice("karloff-zwick", 0.2, "vectors bound the clauses of one and two literals", delay=0.2))
    return choices


def _adding_up(choices: list[Choice]) -> list[Choice]:
    total = sum(choice.share for choice in choices)
    return [choice._replace(share=choice.share / total) for choice in choices]


def _flips_first(choices: list[Choice], head_start: float) -> Iterator[Choice]:
    planned = [choice for choice in choices if choice.method == "local-search"]
    yield (
        planned[0]._replace(delay=0)
        if planned
        else Choice("local-search", 0.3, "flips start soonest on a large formula")
    )
    yield from (choice._replace(delay=head_start) for choice in choices if choice not in planned)


def _is_short_and_soft(cnf: Cnf) -> bool:
    """Whether short clauses prevail, with the conflicts among the soft ones rather than made by the hard ones."""
    conflicting = int(np.count_nonzero(~cnf.hard & (cnf.lengths > 1)))
    return len(cnf.literals) <= _SHORT_CLAUSE * len(cnf) and conflicting >= cnf.hard_count and _takes_tree(cnf)


def _has_many_pairs_among_triples(cnf: Cnf) -> bool:
    if cnf.hard_count or cnf.longest != 3 or len(cnf.literals) > _MOST_LITERALS_FOR_TRIPLE_VECTORS:
        return False
    return bool(np.count_nonzero(cnf.lengths == 2) >= 2 * cnf.variables)


def _takes_tree(cnf: Cnf) -> bool:
    return METHODS["branch-and-bound"].engine.objection(cnf) is None


def _for_graph(cnf: Cnf) -> Iterator[Choice]:
    few = cnf.variables <= _FEW_VARIABLES
    yield Choice("annealing", 0.25 if few else 0.9, "a graph's cut, which annealing finds best")
    degree = mean_degree(cnf)
    if degree <= _SPARSE_DEGREE:
        yield Choice("odd-cycle", 0.5 if degree <= _GRID_DEGREE else 0.15, f"a sparse graph, of degree {degree:.1f}")
    yield Choice("semidefinite", 0.25 if degree <= _GRID_DEGREE else 0.7, "vectors bound a graph's cut tightly")
    if few:
        yield Choice("branch-and-bound", 0.15, f"only {cnf.variables} variables")
    if degree <= _SPARSE_DEGREE:
        yield Choice("core-guided", 0.05, "few clauses may fail", delay=0.02)
    if linear_promise(cnf) >= _LEAST_PROMISE:
        yield Choice("local-search", 0.2, "the clauses pull each variable one way")
        yield Choice("mip", 0.3, "the clauses pull each variable one way")
    elif len(cnf.literals) > _LARGE_GRAPH_LITERALS:
        yield Choice("local-search", 0.3, "flips start sooner on a large graph")


def _for_few_variables(cnf: Cnf) -> Iterator[Choice]:
    yield Choice("local-search", 0.35, "flips soon find the optimum of a small formula")
    yield Choice("branch-and-bound", 0.6, f"short clauses over only {cnf.variables} variables")
    yield Choice("core-guided", 0.12, "few clauses may fail")
    if cnf.longest <= 2:
        yield Choice("semidefinite", 0.9, "no clause has more than two literals")
    if (promise := linear_promise(cnf)) >= _LEAST_PROMISE:
        yield from _for_one_sided_objective(cnf, promise)


def _for_one_sided_objective(cnf: Cnf, promise: float) -> Iterator[Choice]:
    reason = "the objective pulls most variables one way, as in covering"
    if len(cnf.literals) <= _MOST_LITERALS_FOR_OWN_SIMPLEX:
        yield Choice("branch-and-cut", 0.7 * promise, reason, delay=_CORES_FIRST / 2)
        yield Choice("mip", 0.5 * promise, "HiGHS has more kinds of cut and reduction", delay=_HIGHS_LATER)
    else:
        yield Choice("mip", 0.7 * promise, reason, delay=_CORES_FIRST)


def _for_structure(cnf: Cnf) -> Iterator[Choice]:
    promise = linear_promise(cnf)
    flips_suffice = not cnf.hard_count or promise >= _LEAST_PROMISE
    yield Choice("core-guided", 0.65, "cores raise the bound on structured formulas")
    if flips_suffice:
        yield Choice("local-search", 0.4, "hard clauses do not stand in the way of flips", delay=0.04)
        yield Choice("oracle-search", 0.15, "SAT calls reach what flips cannot", delay=_CORES_FIRST)
    else:
        yield Choice("oracle-search", 0.45, "SAT calls keep to the hard clauses", delay=_CORES_FIRST)
        yield Choice("local-search", 0.15, "flips polish what the SAT calls find", delay=_CORES_FIRST)
    if promise >= _LEAST_PROMISE:
        yield from _for_one_sided_objective(cnf, promise)
    elif promise >= _FAINT_PROMISE:
        yield Choice("mip", 0.06, "the linear relaxation may be tight", delay=0.3)
    if not flips_suffice and len(cnf) - cnf.hard_count <= _MOST_SOFT_CLAUSES_TO_LIMIT:
        yield Choice("bisection", 0.4, "counters may slow the oracle down", _LIMIT_LATER, _LIMIT_WORK)
    if cnf.variables <= _FEW_VARIABLES and _takes_tree(cnf):
        yield Choice("branch-and-bound", 0.2, f"only {cnf.variables} variables", delay=0.04)
    if cnf.longest <= 2 and cnf.variables <= _MOST_VARIABLES_WITH_HARD_PAIRS:
        yield Choice("semidefinite", 0.1, "no clause has more than two literals", delay=0.2)
