"""The preprocessor: a smaller formula with the same optimum, and the way back from it."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from satmax.base import log
from satmax.base.arrays import Assignment, Indices, Literals
from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.base.work import work_done
from satmax.kernels._simplifier import Simplifier, take_steps
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.problem.problem import Problem
from satmax.search.board import Board
from satmax.search.proof import Proof
from satmax.search.view import View
from satmax.search.witness import Witness, require
from satmax.views.techniques import Technique


class Removed(NamedTuple):
    """Net counts. Elimination may add literals, which makes that count negative."""

    variables: int = 0
    clauses: int = 0
    literals: int = 0


@dataclass(frozen=True, eq=False)
class Reduction:
    """The optimum of the input is that of `problem` plus `offset`.

    With a cutoff this holds if the optimum is below the cutoff. If it is not, then nothing in `problem` is cheaper than
    `cutoff - offset`, and `problem` may be infeasible.
    """

    problem: Problem
    offset: int
    infeasible: bool  # Nothing is feasible, or nothing beats the cutoff. `problem` then holds a contradiction.
    kept: Literals  # The input's number of each variable of `problem`, rising.
    variables: int  # Those of the input.
    removed: dict[str, Removed] = field(default_factory=dict)  # For each technique that removed something.
    _steps: Literals = field(default_factory=lambda: np.zeros(0, np.int32))
    _shifted: Literals = field(default_factory=lambda: np.zeros(0, np.int32))

    def view(self, cutoff: float = math.inf, premises: Proof | None = None) -> View:
        """Given the cutoff and the proof that it was made with."""
        view = View("the preprocessor", [self.problem], self.project, self.restore, self.offset, cutoff)
        return replace(view, is_refuted=self.infeasible, premises=premises)

    def restore(self, assignment: Assignment) -> Assignment:
        """The input's assignment for a feasible one of `problem`. It costs at most `offset` more."""
        values = np.zeros(self.variables, np.bool_)
        values[self.kept - 1] = assignment
        return take_steps(self._steps, values)

    def project(self, assignment: Assignment) -> Assignment:
        """The assignment of `problem` for one of the input.

        If that was feasible, and cheaper than the cutoff, this one is feasible and costs at least `offset` less.
        """
        values = assignment.copy()
        for literal, shared in self._shifted.reshape(-1, 2).tolist():
            if values[abs(shared) - 1] == (shared > 0):
                values[abs(literal) - 1] = literal > 0
        return values[self.kept - 1]


def view(best: Board, budget: Budget) -> View:
    problem, cutoff, proof = best.problem, best.ceiling, None if best.premises is None else best.premises.fork()
    reduction = simplify(problem, budget, cutoff=cutoff, witness=best.witness, proof=proof)
    counts = reduction.problem.variables, problem.variables, reduction.problem.constraints, problem.constraints
    log.info("preprocessing left %d of %d variables and %d of %d constraints", *counts)
    for technique, removed in reduction.removed.items():
        log.info("  %s removed %d variables, %d constraints and %d literals", technique, *removed)
    return reduction.view(cutoff, proof)


def simplify(
    problem: Problem,
    budget: Budget,
    *,
    frozen: Sequence[int] | Literals | Indices = (),
    cutoff: int | None = None,
    techniques: Technique = Technique.DEFAULT,
    witness: Witness | None = None,
    proof: Proof | None = None,
) -> Reduction:
    """Simplifies until little changes or the budget ends.

    The `frozen` variables (signs are ignored) are kept, and the promise of `Reduction` holds under any assumptions
    about them. Assignments that cost `cutoff` or more may be lost.

    A `proof` goes from being about the input to being about the result. Some assignment must then be known that costs
    no more than the cutoff, and the rows must have no numbers.
    """
    held: Indices = np.abs(np.asarray(frozen, np.int64))
    if len(held) and not 1 <= held.min() <= held.max() <= problem.variables:
        raise ValueError(f"a frozen variable lies outside 1 to {problem.variables}")
    techniques = techniques if proof is None else techniques & Technique.CERTIFIED
    # The rows are tightened before and after the clauses are simplified, during which the blocks' variables are frozen.
    tight = _tightened(problem, True, budget, techniques)
    if witness is not None and tight is not problem:
        require(tight is not None and tight.cost(witness.assignment) == witness.cost, "the tightening of rows")
    if tight is None:
        return _refuted(problem.variables, held, {})
    counts = Removed(0, problem.constraints - tight.constraints, problem.size - tight.size)
    removed, cnf = {Technique.ROW_TIGHTENING.label: counts} if any(counts) else {}, tight.cnf
    if not tight.blocks:
        reduction = simplify_clauses(cnf, budget, held, cutoff, techniques, witness, proof)
        return replace(reduction, removed=removed | reduction.removed)

    # The costs of an integer's digits stay out of reach, so that engines still see the cost of the integer in them.
    is_digit = tight.integers.digit_mask(cnf.variables)
    priced = ~cnf.hard & (cnf.lengths == 1) & is_digit[np.abs(cnf.literals[cnf.starts[:-1]]) - 1]
    prices, others = cnf.select(priced), cnf.select(~priced)
    if witness is not None:
        witness = witness._replace(cost=witness.cost - (prices.cost(witness.assignment) or 0))
    in_blocks = np.flatnonzero(
        np.bincount(np.abs(np.concatenate([held, *(each.scopes()[0] for each in tight.blocks)])))
    )
    reduction = simplify_clauses(others, budget, in_blocks, cutoff, techniques, witness, proof)
    if not reduction.infeasible:
        numbers = np.zeros(cnf.variables, np.int32)
        numbers[reduction.kept - 1] = np.arange(1, len(reduction.kept) + 1)
        literals = np.sign(prices.literals) * numbers[np.abs(prices.literals) - 1]
        joined = reduction.problem.cnf.extended(literals, prices.starts, prices.weights)
        blocks = (block.renumbered(numbers) for block in tight.blocks)
        if (left := _tightened(Problem(joined, blocks), False, budget, techniques)) is not None:
            return replace(reduction, problem=left, removed=removed | reduction.removed)
    return _refuted(cnf.variables, held, removed | reduction.removed)


def _tightened(problem: Problem, infer: bool, budget: Budget, techniques: Technique) -> Problem | None:
    if not problem.rows.size or Technique.ROW_TIGHTENING not in techniques:
        return problem
    from satmax.kernels._row_tightening import tighten

    if (found := tighten(problem.cnf, problem.rows, infer, budget)) is None:
        return None
    (new, rows), old = found, problem.rows
    blocks = (rows if block is old else block for block in problem.blocks)
    return Problem(problem.cnf.extended(new.literals, new.starts, new.weights), blocks)


def _refuted(variables: int, held: Indices, removed: dict[str, Removed]) -> Reduction:
    kept = np.union1d(held, [1]).astype(np.int32)[:variables]
    clauses = [([1], HARD_WEIGHT), ([-1], HARD_WEIGHT)] if len(kept) else []
    return Reduction(Problem(Cnf.from_lists(len(kept), clauses)), 0, True, kept, variables, removed)


def simplify_clauses(
    cnf: Cnf,
    budget: Budget,
    held: Indices,
    cutoff: int | None,
    techniques: Technique,
    witness: Witness | None,
    proof: Proof | None,
) -> Reduction:
    started = work_done()
    formula = Simplifier(cnf, held, *_longest_allowed(cnf, Technique.RESHAPING in techniques))
    # Writing the result out cannot be interrupted. It takes less than half as long as loading.
    if not formula.load(budget.within(budget.remaining() * 2 / 3)):
        return Reduction(Problem(cnf), 0, False, np.arange(1, cnf.variables + 1, dtype=np.int32), cnf.variables)
    budget = budget.within(budget.remaining() - (work_done() - started) / 2)
    if cutoff is not None and cutoff > cnf.total:
        cutoff = None
    if witness is not None and (cutoff is None or witness.cost < cutoff):
        formula.set_witness(witness.assignment)
    if proof is not None:
        formula.set_proof(proof, cnf)
    removed = _run_passes(formula, budget, techniques, cutoff)
    if formula.contradiction or (cutoff is not None and formula.offset >= cutoff):
        return _refuted(cnf.variables, held, removed)
    reduced, kept, steps, shifted = formula.finish()
    if proof is not None:
        proof.adopt(reduced, proof.names_of(np.concatenate([kept, formula.finish_proof()])))
    return Reduction(Problem(reduced), formula.offset, False, kept, cnf.variables, removed, steps, shifted)


def _run_passes(formula: Simplifier, budget: Budget, techniques: Technique, cutoff: int | None) -> dict[str, Removed]:
    work = REWRITING.least_work + REWRITING.work_per_literal * formula.size[2]
    removed: dict[Technique, Removed] = {}
    rules = (techniques & Technique.RULES).value

    def tally(technique: Technique, counts: Iterable[int]) -> None:
        removed[technique] = Removed(*map(operator.add, removed.get(technique, Removed()), counts))

    def apply(technique: Technique, run_pass: Callable[[Budget, int], None]) -> None:
        if technique in techniques and not formula.contradiction and not budget.expired():
            before = formula.size
            run_pass(budget, work)
            tally(technique, map(operator.sub, before, formula.size))

    for _ in range(REWRITING.rounds):
        variables, _, literals = formula.size
        if cutoff is not None:
            apply(Technique.HARDENING, partial(formula.harden, cutoff))
        apply(Technique.DUPLICATES, formula.merge_duplicates)
        formula.reduce(rules, budget, work)
        apply(Technique.EQUIVALENT_LITERALS, formula.substitute_equivalents)
        apply(Technique.TWINS, formula.merge_twins)
        apply(Technique.SUBSUMPTION, formula.subsume)
        apply(Technique.ELIMINATION, formula.eliminate)
        if formula.size[0] >= variables * (1 - REWRITING.worth_a_round) and formula.size[2] >= literals * (
            1 - REWRITING.worth_a_round
        ):
            break
    apply(Technique.DUPLICATES, formula.merge_duplicates)
    formula.reduce(rules, budget, work)
    apply(Technique.SMALL_COMPONENTS, partial(formula.solve_components, REWRITING.small_component))

    for rule in techniques & Technique.RULES:
        tally(rule, formula.removed_by(rule.value.bit_length() - 1))
    return {technique.label: removed[technique] for technique in techniques if any(removed.get(technique, ()))}


def _longest_allowed(cnf: Cnf, reshaping: bool) -> tuple[int, int]:
    """How long a new hard clause and a new soft clause may be, so that the engines that suit the input still do."""
    if reshaping and cnf.longest > 2:
        return REWRITING.longest_resolvent, REWRITING.longest_resolvent
    lengths = cnf.lengths
    hard = cnf.longest if cnf.longest <= REWRITING.short_clause else REWRITING.longest_resolvent
    # In covering and packing form, all literals outside the unit clauses have one sign.
    positive = np.count_nonzero(cnf.literals > 0) - np.count_nonzero(cnf.literals[cnf.starts[:-1][lengths == 1]] > 0)
    if not reshaping and positive in (0, len(cnf.literals) - np.count_nonzero(lengths == 1)):
        return hard, 1
    return hard, min(int(lengths.max(initial=1, where=~cnf.hard)), REWRITING.longest_resolvent)
