"""Which engines suit a formula, and how much time each deserves at first. Steering corrects the shares later."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satmax.base.parameters import PARITIES, PLAN, REWRITING, SYMMETRY
from satmax.base.work import spend
from satmax.portfolio.methods import METHODS
from satmax.portfolio.structure import (
    exclusion_share,
    hardened,
    integer_shape,
    is_written_out_network,
    linear_promise,
    mean_degree,
    unconditional_terms,
)
from satmax.problem.cnf import Cnf
from satmax.problem.globals import Globals
from satmax.problem.parities import Parities
from satmax.problem.problem import Problem
from satmax.problem.rows import Rows
from satmax.problem.tables import Tables
from satmax.search.board import Board
from satmax.views.quadratic import quadratic_objection

_NEAREST_CERTIFIED = {"mip": "branch-and-cut", "semidefinite": "odd-cycle"}


class Choice(NamedTuple):
    method: str
    share: float
    reason: str
    delay: float = 0.0  # Work for which the others get the chance to finish without it.
    setup: float = 0.0  # Work that it needs before it can show anything, beyond loading the formula.


def plan(problem: Problem) -> list[Choice]:
    """The engines in the order of their first turns. The shares add up to 1."""
    spend(300_000 + 40 * min(problem.size, PLAN.large_literals))
    if Tables in problem.kinds:
        return _adding_up(list(_for_tables(problem)))
    if Parities in problem.kinds:
        return _adding_up(list(_for_parities(problem)))
    if Globals in problem.kinds:
        return _adding_up(list(_for_globals(problem)))
    choices = list(_for_rows(problem) if Rows in problem.kinds else _for_clauses(problem.cnf))
    if is_written_out_network(problem):
        choices = [*_on_values(), *(choice._replace(share=choice.share / 2) for choice in choices)]
    elif problem.cnf.longest <= PLAN.widest_scope and problem.rows.lengths.max(initial=0) <= PLAN.widest_scope:
        delay = PLAN.buckets_later + PLAN.ordering_work_per_literal * problem.size
        choices.append(Choice("buckets", 0.1, "the problem may be narrow", delay))
    if problem.size >= PLAN.head_start_literals:
        choices = list(_flips_first(choices, PLAN.head_start_work_per_literal * problem.size))
    return _adding_up(choices)


def certified(choices: list[Choice], problem: Problem) -> list[Choice]:
    """The plan for a certified run. A prover that writes no proof leaves its share to the nearest one that does."""
    kept: dict[str, Choice] = {}
    for choice in choices:
        if (heir := _NEAREST_CERTIFIED.get(choice.method)) is not None:
            choice = Choice(
                heir, choice.share, f"it stands in for {choice.method}", min(choice.delay, PLAN.cores_first)
            )
        if (earlier := kept.get(choice.method)) is not None:
            kept[choice.method] = earlier._replace(share=earlier.share + choice.share)
        elif METHODS[choice.method].family == "anytime" or METHODS[choice.method].certifies(problem):
            kept[choice.method] = choice
    kept.setdefault("core-guided", Choice("core-guided", 0.05, "it can certify any optimum"))
    return _adding_up(list(kept.values()))


def plan_for_input(problem: Problem, cutoff: int, method: str = "auto") -> list[Choice]:
    """Engines for the formula as it was given to the method, since the preprocessor would hide what they look for."""
    choices = [*_for_encodings(problem, cutoff), *_for_samples(problem)] if method == "auto" else []
    if method not in ("symmetric", "partitioned") and problem.kinds <= {Rows} and problem.size <= PLAN.large_literals:
        delay = SYMMETRY.later + 4 * SYMMETRY.graph_work_per_literal * problem.size
        choices.append(Choice("symmetric", 0.5, "some variables may be interchangeable", delay, SYMMETRY.setup))
    return choices


def _for_encodings(problem: Problem, cutoff: int) -> list[Choice]:
    if problem.blocks or (cnf := problem.cnf).size > PLAN.most_literals_to_decode:
        return []
    spend(50_000 + 10 * cnf.size)
    is_hardened, has_cost = hardened(cnf, cutoff + 1)
    if not cnf.hard_count and cnf.longest == 2 and 2 * np.count_nonzero(has_cost) > cnf.variables:
        return [Choice("one-hot", 0.5, "its penalties may state one-hot rows", PLAN.buckets_later)]
    if 2 * np.count_nonzero(has_cost) > cnf.variables:
        return []
    choices = [Choice("decoded", 0.4, "most variables may only encode sums", PLAN.decoding_later, PLAN.decoding_setup)]
    if cnf.size <= PLAN.most_literals_in_a_packing and exclusion_share(cnf, is_hardened) >= PLAN.packing_share:
        choices.append(
            Choice("mip", 0.4, "most clauses exclude a pair, as in packing", PLAN.highs_later, PLAN.highs_setup)
        )
    return choices


def _for_samples(problem: Problem) -> Iterator[Choice]:
    cnf = problem.cnf
    if problem.blocks or not cnf.hard_count or cnf.size < PLAN.least_literals_to_partition:
        return
    if len(cnf) - cnf.hard_count >= 4 * REWRITING.fewest_in_a_group:
        setup, reason = PLAN.partition_work_per_literal * cnf.size, "soft clauses may have hard ones of their own"
        yield Choice("partitioned", 0.5, reason, PLAN.cores_first + setup / 2, setup)


def is_needed_for_an_answer(choice: Choice, best: Board) -> bool:
    """No other engine is sure to find a feasible assignment, or as likely to where the clauses encode sums."""
    return choice.method in ("oracle-search", "neighbourhoods", "decoded") and best.assignment is None


def _for_tables(problem: Problem) -> Iterator[Choice]:
    cells = problem.tables.counts.sum() * np.count_nonzero(problem.tables.cells) / len(problem.tables.cells)
    yield from _on_values()
    loading = PLAN.encoding_work_per_cell * cells
    share, delay = (0.3, PLAN.buckets_later + loading) if problem.total else (1.0, PLAN.relaxation_later)
    yield Choice("encoded", share, "cores and cuts work on the tables as clauses", delay, loading)


def _on_values() -> Iterator[Choice]:
    yield Choice("value-tree", 0.35, "moving costs between tables bounds a network")
    yield Choice("value-search", 0.15, "a move changes a whole value", PLAN.relaxation_later)
    yield Choice("buckets", 0.2, "the network may be narrow", PLAN.buckets_later)


def _for_parities(problem: Problem) -> Iterator[Choice]:
    parities, soft = problem.parities, problem.objective
    is_small = parities.elimination_steps <= PARITIES.most_elimination_steps
    is_code = len(problem.kinds) == 1 and soft.longest <= 1 and problem.cnf.size - soft.size < len(parities.literals)
    is_priced = np.isin(parities.literals, np.abs(soft.literals)).mean() >= PARITIES.least_priced_share
    if is_priced:
        yield Choice("branch-and-cut", 0.4, "the parity polytope bounds a decoding")
    if is_priced and is_code:
        yield Choice("syndromes", 0.3, "few errors may explain the parities that fail")
    if is_small and is_code:
        yield Choice("information-sets", 0.1, "its moves keep to the parities")
    if is_small:
        share, delay = (0.05, 2 * PLAN.cores_first) if is_code else (0.4, 0)
        yield Choice("core-guided", share, "Gauss-Jordan elimination propagates the parities", delay)
    if parities.lengths.mean() <= PARITIES.short and soft.size:
        yield Choice("value-search", 0.3, "annealing suits short parities that are soft", PLAN.relaxation_later)
    yield Choice(
        "encoded",
        0.2 if is_code else 0.6,
        "the other engines work on the parities as clauses",
        2 * PLAN.cores_first * (is_code and is_priced),
    )


def _for_globals(problem: Problem) -> Iterator[Choice]:
    """A cost that is one integer is best bounded by propagation, and a sum of many by a relaxation or by cores."""
    cnf, shape = problem.cnf, integer_shape(problem)
    if cnf.total >= 2**60:
        yield Choice("bisection", 0.6, "it takes weights of any size")
        yield Choice("core-guided", 0.4, "cores raise the bound")
        return
    yield Choice("neighbourhoods", 0.35 if cnf.total else 0.2, "constructions and moves that know the constraints")
    is_sum = shape.priced_integers + shape.priced_literals > 1
    yield Choice("lazy-clauses", 0.2 if is_sum else 0.65, "the oracle learns from conflicts among the bounds")
    if is_sum:
        yield Choice("lazy-cuts", 0.5, "the linear relaxation bounds sums", PLAN.relaxation_later)
        yield Choice("core-guided", 0.3, "few terms of the cost may be above their least")
    if shape.decomposed_size <= PLAN.most_literals_decomposed:
        delay, share = (PLAN.cores_first, 0.3) if is_sum else (PLAN.highs_later, 0.05)
        yield Choice("branch-and-cut", share, "the constraints are few enough to write as rows", delay)
        yield Choice(
            "mip", share, "HiGHS has more kinds of cut and reduction", delay + PLAN.highs_later, PLAN.highs_setup
        )


def _for_rows(problem: Problem) -> Iterator[Choice]:
    """The more of a formula lies in rows and costs, and the less in logic, the more its relaxation is worth."""
    cnf, rows = problem.cnf, problem.rows
    if rows.has_numbers and not cnf.total:
        yield Choice("lazy-clauses", 0.6, "with no objective, the oracle is the best hope")
        yield Choice("local-search", 0.1, "jumps soon satisfy most rows", PLAN.relaxation_later)
        yield Choice("branch-and-cut", 0.2, "the linear relaxation may refute the rows", PLAN.cores_first)
        yield Choice("mip", 0.1, "HiGHS has more kinds of cut and reduction", PLAN.highs_later, PLAN.highs_setup)
        return
    linear = max(unconditional_terms(rows) / problem.size, linear_promise(cnf) if len(cnf) else 0)
    yield Choice("core-guided", 0.55 - 0.4 * linear, "the oracle learns from conflicts among the constraints")
    yield Choice("local-search", 0.1, "jumps soon satisfy most rows")
    yield Choice("branch-and-cut", 0.1 + 0.45 * linear, "the linear relaxation bounds sums")
    if rows.has_numbers:
        yield Choice(
            "lazy-clauses" if cnf.total < 2**60 else "bisection", 0.25, "a limit on the cost narrows the integers"
        )
    yield Choice(
        "mip", 0.05 + 0.2 * linear, "HiGHS has more kinds of cut and reduction", PLAN.highs_later, PLAN.highs_setup
    )
    share = 0.35 - 0.2 * linear if cnf.total else 0.03
    yield Choice("oracle-search", share, "SAT calls keep to the hard constraints", delay=PLAN.cores_first)


def _for_clauses(cnf: Cnf) -> Iterator[Choice]:
    if not cnf.hard_count and quadratic_objection(cnf) is None:
        return _for_graph(cnf)
    is_small = cnf.variables <= PLAN.few_variables and _is_short_and_soft(cnf)
    return _for_few_variables(cnf) if is_small else _for_structure(cnf)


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
    return len(cnf.literals) <= PLAN.short_clause * len(cnf) and conflicting >= cnf.hard_count and _takes_tree(cnf)


def _takes_tree(cnf: Cnf) -> bool:
    return METHODS["branch-and-bound"].engine.objection(cnf) is None


def _for_graph(cnf: Cnf) -> Iterator[Choice]:
    few = cnf.variables <= PLAN.few_variables
    yield Choice("annealing", 0.25 if few else 0.9, "a graph's cut, which annealing finds best")
    degree = mean_degree(cnf)
    if degree <= PLAN.sparse_degree:
        yield Choice(
            "odd-cycle", 0.5 if degree <= PLAN.grid_degree else 0.15, f"a sparse graph, of degree {degree:.1f}"
        )
    yield Choice("semidefinite", 0.25 if degree <= PLAN.grid_degree else 0.7, "vectors bound a graph's cut tightly")
    if few:
        yield Choice("branch-and-bound", 0.15, f"only {cnf.variables} variables")
    if degree <= PLAN.sparse_degree:
        yield Choice("core-guided", 0.05, "few clauses may fail", delay=0.02)


def _for_few_variables(cnf: Cnf) -> Iterator[Choice]:
    yield Choice("local-search", 0.35, "flips soon find the optimum of a small formula")
    yield Choice("branch-and-bound", 0.6, f"short clauses over only {cnf.variables} variables")
    yield Choice("core-guided", 0.12, "few clauses may fail")
    if cnf.longest <= 2:
        yield Choice("semidefinite", 0.9, "no clause has more than two literals")
    if (promise := linear_promise(cnf)) >= PLAN.least_promise:
        yield from _for_one_sided_objective(cnf, promise)


def _for_one_sided_objective(cnf: Cnf, promise: float) -> Iterator[Choice]:
    reason = "the objective pulls most variables one way, as in covering"
    if len(cnf.literals) <= PLAN.most_literals_for_own_simplex:
        yield Choice("branch-and-cut", 0.7 * promise, reason, delay=PLAN.cores_first / 2)
        yield Choice("mip", 0.5 * promise, "HiGHS has more kinds of cut and reduction", delay=PLAN.highs_later)
    else:
        yield Choice("mip", 0.7 * promise, reason, delay=PLAN.cores_first)


def _for_structure(cnf: Cnf) -> Iterator[Choice]:
    promise = linear_promise(cnf)
    flips_suffice = not cnf.hard_count or promise >= PLAN.least_promise
    yield Choice("core-guided", 0.65, "cores raise the bound on structured formulas")
    if flips_suffice:
        yield Choice("local-search", 0.4, "hard clauses do not stand in the way of flips", delay=0.04)
        yield Choice("oracle-search", 0.15, "SAT calls reach what flips cannot", delay=PLAN.cores_first)
    else:
        yield Choice("oracle-search", 0.45, "SAT calls keep to the hard clauses", delay=PLAN.cores_first)
        yield Choice("local-search", 0.15, "flips polish what the SAT calls find", delay=PLAN.cores_first)
    if promise >= PLAN.least_promise:
        yield from _for_one_sided_objective(cnf, promise)
    elif promise >= PLAN.faint_promise:
        yield Choice("mip", 0.06, "the linear relaxation may be tight", delay=0.3)
    if not flips_suffice and len(cnf) - cnf.hard_count <= PLAN.most_soft_clauses_to_limit:
        yield Choice("bisection", 0.4, "counters may slow the oracle down", PLAN.limit_later, PLAN.limit_setup)
    if cnf.variables <= PLAN.few_variables and _takes_tree(cnf):
        yield Choice("branch-and-bound", 0.2, f"only {cnf.variables} variables", delay=0.04)
    if cnf.longest <= 2 and cnf.variables <= PLAN.most_variables_with_hard_pairs:
        yield Choice("semidefinite", 0.1, "no clause has more than two literals", delay=0.2)
