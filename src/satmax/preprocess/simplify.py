"""The preprocessor: a smaller formula with the same optimum, and the way back from it."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.base.budget import Budget
from satmax.base.work import work_done
from satmax.contract.cnf import HARD_WEIGHT, Cnf
from satmax.contract.proof import Proof
from satmax.contract.witness import Witness, require
from satmax.preprocess._simplifier import Simplifier, take_steps
from satmax.preprocess.techniques import Technique

__all__ = ["Reduction", "Removed", "Technique", "simplify"]

_ROUNDS = 4
_WORTH_A_ROUND = 0.08  # The share of the variables or the literals that a round must remove for another to follow.
_WORK_PER_LITERAL = 100  # With the number of rounds, this bounds the time by a multiple of the formula's length.
_LEAST_WORK = 1_000_000
_SHORT_CLAUSE = 4
_LONGEST_RESOLVENT = 20
_SMALL_COMPONENT = 16


class Removed(NamedTuple):
    """Net counts. Elimination may add literals, which makes that count negative."""

    variables: int = 0
    clauses: int = 0
    literals: int = 0


@dataclass(frozen=True, eq=False)
class Reduction:
    """The optimum of the input is that of `cnf` plus `offset`.

    With a cutoff this holds if the optimum is below the cutoff. If it is not, then nothing in `cnf` is cheaper than
    `cutoff - offset`, and `cnf` may be infeasible.
    """

    cnf: Cnf
    offset: int
    infeasible: bool  # Nothing is feasible, or nothing beats the cutoff. `cnf` then holds a contradiction.
    kept: Literals  # The input's number of each variable of `cnf`, rising.
    variables: int  # Those of the input.
    removed: dict[str, Removed] = field(default_factory=dict)  # For each technique that removed something.
    _steps: Literals = field(default_factory=lambda: np.zeros(0, np.int32))
    _shifted: Literals = field(default_factory=lambda: np.zeros(0, np.int32))

    def restore(self, assignment: Assignment) -> Assignment:
        """The input's assignment for a feasible one of `cnf`. It costs at most `offset` more."""
        values = np.zeros(self.variables, np.bool_)
        values[self.kept - 1] = assignment
        return take_steps(self._steps, values)

    def project(self, assignment: Assignment) -> Assignment:
        """The assignment of `cnf` for one of the input.

        If that was feasible, and cheaper than the cutoff, this one is feasible and costs at least `offset` less.
        """
        values = assignment.copy()
        for literal, shared in self._shifted.reshape(-1, 2).tolist():
            if values[abs(shared) - 1] == (shared > 0):
                values[abs(literal) - 1] = literal > 0
        return values[self.kept - 1]


def simplify(
    cnf: Cnf,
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
    if len(held) and not 1 <= held.min() <= held.max() <= cnf.variables:
        raise ValueError(f"a frozen variable lies outside 1 to {cnf.variables}")
    simplified = _simplify_clauses if cnf.rows is None else _simplify_with_rows
    return simplified(
        cnf, budget, held, cutoff, techniques if proof is None else techniques & Technique.CERTIFIED, witness, proof
    )


def _simplify_with_rows(
    cnf: Cnf,
    budget: Budget,
    held: Indices,
    cutoff: int | None,
    techniques: Technique,
    witness: Witness | None,
    proof: Proof | None,
) -> Reduction:
    """The clauses are simplified with the variables of the rows frozen, and the rows are tightened before and after."""
    tightening = Technique.ROW_TIGHTENING in techniques
    tight = _tightened(cnf, True, budget) if tightening else cnf
    if witness is not None:
        require(tight is not None and tight.cost(witness.assignment) == witness.cost, "the tightening of rows")
    if tight is None:
        return _refuted(cnf, held, {})
    counts = Removed(0, cnf.constraints - tight.constraints, cnf.size - tight.size)
    removed = {Technique.ROW_TIGHTENING.label: counts} if any(counts) else {}
    if (rows := tight.rows) is None:
        reduction = _simplify_clauses(tight, budget, held, cutoff, techniques, witness, proof)
        return replace(reduction, removed=removed | reduction.removed)

    # The costs of a number's digits stay out of reach, so that engines still see the cost of the number in them.
    first_variables = np.abs(tight.literals[tight.starts[:-1]]) - 1
    priced = ~tight.hard & (tight.lengths == 1) & rows.digit_mask(tight.variables)[first_variables]
    prices, others = tight.select(priced), tight.select(~priced)
    if witness is not None:
        witness = witness._replace(cost=witness.cost - (prices.cost(witness.assignment) or 0))
    frozen = np.union1d(held, np.abs(rows.in_digits().literals))
    reduction = _simplify_clauses(others, budget, frozen, cutoff, techniques, witness, proof)
    if reduction.infeasible:
        return _refuted(cnf, held, removed | reduction.removed)
    numbers = np.zeros(cnf.variables, np.int32)
    numbers[reduction.kept - 1] = np.arange(1, len(reduction.kept) + 1)
    literals = np.sign(prices.literals) * numbers[np.abs(prices.literals) - 1]
    joined = replace(reduction.cnf.extended(literals, prices.starts, prices.weights), rows=rows.renumbered(numbers))
    if (left := _tightened(joined, False, budget) if tightening else joined) is None:
        return _refuted(cnf, held, removed | reduction.removed)
    return replace(reduction, cnf=left, removed=removed | reduction.removed)


def _tightened(cnf: Cnf, infer: bool, budget: Budget) -> Cnf | None:
    from satmax.preprocess._row_tightening import tighten

    assert cnf.rows is not None
    if (new := tighten(cnf.clause_part, cnf.rows, infer, budget)) is None:
        return None
    return replace(cnf.extended(new.literals, new.starts, new.weights), rows=new.rows)


def _refuted(cnf: Cnf, held: Indices, removed: dict[str, Removed]) -> Reduction:
    kept = np.union1d(held, [1]).astype(np.int32)[: cnf.variables]
    clauses = [([1], HARD_WEIGHT), ([-1], HARD_WEIGHT)] if len(kept) else []
    return Reduction(Cnf.from_lists(len(kept), clauses), 0, True, kept, cnf.variables, removed)


def _simplify_clauses(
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
        return Reduction(cnf, 0, False, np.arange(1, cnf.variables + 1, dtype=np.int32), cnf.variables)
    budget = budget.within(budget.remaining() - (work_done() - started) / 2)
    if cutoff is not None and cutoff > cnf.total:
        cutoff = None
    if witness is not None and (cutoff is None or witness.cost < cutoff):
        formula.set_witness(witness.assignment)
    if proof is not None:
        formula.set_proof(proof, cnf)
    removed = _run_passes(formula, budget, techniques, cutoff)
    if formula.contradiction or (cutoff is not None and formula.offset >= cutoff):
        return _refuted(cnf, held, removed)
    reduced, kept, steps, shifted = formula.finish()
    if proof is not None:
        proof.adopt(reduced, proof.names_of(np.concatenate([kept, formula.finish_proof()])))
    return Reduction(reduced, formula.offset, False, kept, cnf.variables, removed, steps, shifted)


def _run_passes(formula: Simplifier, budget: Budget, techniques: Technique, cutoff: int | None) -> dict[str, Removed]:
    work = _LEAST_WORK + _WORK_PER_LITERAL * formula.size[2]
    removed: dict[Technique, Removed] = {}
    rules = (techniques & Technique.RULES).value

    def tally(technique: Technique, counts: Iterable[int]) -> None:
        removed[technique] = Removed(*map(operator.add, removed.get(technique, Removed()), counts))

    def apply(technique: Technique, run_pass: Callable[[Budget, int], None]) -> None:
        if technique in techniques and not formula.contradiction and not budget.expired():
            before = formula.size
            run_pass(budget, work)
            tally(technique, map(operator.sub, before, formula.size))

    for _ in range(_ROUNDS):
        variables, _, literals = formula.size
        if cutoff is not None:
            apply(Technique.HARDENING, partial(formula.harden, cutoff))
        apply(Technique.DUPLICATES, formula.merge_duplicates)
        formula.reduce(rules, budget, work)
        apply(Technique.EQUIVALENT_LITERALS, formula.substitute_equivalents)
        apply(Technique.SUBSUMPTION, formula.subsume)
        apply(Technique.ELIMINATION, formula.eliminate)
        if formula.size[0] >= variables * (1 - _WORTH_A_ROUND) and formula.size[2] >= literals * (1 - _WORTH_A_ROUND):
            break
    apply(Technique.DUPLICATES, formula.merge_duplicates)
    formula.reduce(rules, budget, work)
    apply(Technique.SMALL_COMPONENTS, partial(formula.solve_components, _SMALL_COMPONENT))

    for rule in techniques & Technique.RULES:
        tally(rule, formula.removed_by(rule.value.bit_length() - 1))
    return {technique.label: removed[technique] for technique in techniques if any(removed.get(technique, ()))}


def _longest_allowed(cnf: Cnf, reshaping: bool) -> tuple[int, int]:
    """How long a new hard clause and a new soft clause may be, so that the engines that suit the input still do."""
    if reshaping and cnf.longest > 2:
        return _LONGEST_RESOLVENT, _LONGEST_RESOLVENT
    lengths = cnf.lengths
    hard = cnf.longest if cnf.longest <= _SHORT_CLAUSE else _LONGEST_RESOLVENT
    # In covering and packing form, all literals outside the unit clauses have one sign.
    positive = np.count_nonzero(cnf.literals > 0) - np.count_nonzero(cnf.literals[cnf.starts[:-1][lengths == 1]] > 0)
    if not reshaping and positive in (0, len(cnf.literals) - np.count_nonzero(lengths == 1)):
        return hard, 1
    return hard, min(int(lengths.max(initial=1, where=~cnf.hard)), _LONGEST_RESOLVENT)
