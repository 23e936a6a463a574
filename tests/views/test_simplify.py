import random

import numpy as np
import pytest

from satmax.base.budget import Budget
from satmax.base.parameters import REWRITING
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.simplify import simplify
from satmax.views.techniques import Technique
from support.engines import typed
from support.sparse import INFINITE, all_costs, assignment_of, number_of, regular_clauses, sparse_cnf

# The kind of formula on which each technique fires often.
SHAPES = {
    Technique.UNIT_PROPAGATION: {"lengths": (1, 2, 3), "singletons": 0.5, "hard": 0.4},
    Technique.PURE_LITERALS: {"lengths": (2, 3, 4)},
    Technique.ALMOST_COMMON_CLAUSES: {"lengths": (1, 2, 2, 3), "variables": (2, 3), "degrees": (4, 6)},
    Technique.RESOLUTION: {},
    Technique.DOMINATING_UNITS: {"lengths": (1, 2, 3)},
    Technique.SHARED_LITERALS: {"lengths": (3, 4), "degrees": (3, 4, 5), "singletons": 0.7},
    Technique.SMALL_COMPONENTS: {},
    Technique.BLOCKED_CLAUSES: {"lengths": (2, 3, 3), "singletons": 0},
    Technique.BINARY_SINGLETONS: {"lengths": (2, 2, 3), "degrees": (3,), "singletons": 0.8},
    Technique.DUPLICATES: {"lengths": (1, 2), "degrees": (4, 6)},
    Technique.EQUIVALENT_LITERALS: {"lengths": (2, 2, 3), "degrees": (4, 6), "hard": 0.8},
    Technique.SUBSUMPTION: {"lengths": (2, 3, 4), "degrees": (4, 6), "hard": 0.6},
    Technique.ELIMINATION: {"lengths": (2, 2, 3), "degrees": (3, 4, 6), "hard": 0.8},
}


def check(cnf, reduction, cutoff=INFINITE, samples=4):
    """The optimum is kept, and assignments map both ways at no greater cost."""
    before, after = all_costs(cnf), all_costs(reduction.problem.cnf) + reduction.offset
    assert all(
        clause and len({abs(literal) for literal in clause}) == len(clause) for clause, _ in reduction.problem.cnf
    )
    assert min(before.min(), cutoff) == min(after.min(), cutoff)
    assert not reduction.infeasible or before.min() >= cutoff
    rng = random.Random(len(cnf))
    for number in [after.argmin(), *rng.choices(range(len(after)), k=samples)]:
        if after[number] < INFINITE:
            assert (
                before[number_of(reduction.restore(assignment_of(number, reduction.problem.cnf.variables)))]
                <= after[number]
            )
    for number in [before.argmin(), *rng.choices(range(len(before)), k=samples)]:
        if before[number] < cutoff:
            assert after[number_of(reduction.project(assignment_of(number, cnf.variables)))] <= before[number]


@pytest.mark.parametrize("technique", SHAPES, ids=lambda technique: technique.label)
def test_each_technique_alone_on_formulas_where_it_fires(technique):
    wanted, fired = 2000 if technique in Technique.RULES else 300, 0
    for seed in range(10 * wanted):
        cnf = sparse_cnf(seed, **{"variables": (3, 5), "degrees": (2, 3, 3, 4), **SHAPES[technique]})
        reduction = simplify(typed(cnf), Budget(), techniques=technique | Technique.RESHAPING)
        assert set(reduction.removed) <= {technique.label}
        if reduction.removed:
            check(cnf, reduction, samples=1)
            fired += 1
            if fired == wanted:
                break
    assert fired == wanted


def mixed_case(seed):
    rng = random.Random(seed)
    cnf = sparse_cnf(seed, variables=(4, 9), degrees=rng.choice([(3, 4), (4, 6, 8)]), hard=rng.choice([0, 0.5, 0.9]))
    return rng, cnf, Technique(rng.getrandbits(len(Technique))) & ~Technique.SMALL_COMPONENTS


def test_techniques_together_and_under_a_cutoff():
    for seed in range(300):
        rng, cnf, techniques = mixed_case(seed)
        check(cnf, simplify(typed(cnf), Budget(), techniques=techniques))
        cutoff = min(all_costs(cnf).min(), cnf.total) + rng.randint(0, 2)
        check(cnf, simplify(typed(cnf), Budget(), cutoff=cutoff, techniques=techniques), min(cutoff, cnf.total + 1))
        check(cnf, simplify(typed(cnf), Budget()))


def test_passes_may_stop_after_any_step(monkeypatch):
    monkeypatch.setattr(REWRITING, "work_per_literal", 0)
    for seed in range(300):
        rng, cnf, techniques = mixed_case(seed)
        monkeypatch.setattr(REWRITING, "least_work", rng.randint(0, 250))
        check(cnf, simplify(typed(cnf), Budget(), techniques=techniques | Technique.EQUIVALENT_LITERALS))


def test_frozen_variables_can_be_assumed():
    for seed in range(300):
        rng, cnf, techniques = mixed_case(seed)
        assumed = [rng.choice([variable, -variable]) for variable in rng.sample(range(1, cnf.variables + 1), 3)]
        reduction = simplify(
            typed(cnf), Budget(), frozen=assumed, techniques=techniques if seed % 2 else Technique.DEFAULT
        )
        renamed = [np.sign(literal) * (reduction.kept.tolist().index(abs(literal)) + 1) for literal in assumed]
        before, after = (
            all_costs(typed(cnf).assuming(assumed).cnf),
            all_costs(reduction.problem.assuming(renamed).cnf) + reduction.offset,
        )
        assert min(before.min(), INFINITE) == min(after.min(), INFINITE)
        if after.min() < INFINITE:
            restored = reduction.restore(assignment_of(after.argmin(), reduction.problem.cnf.variables))
            assert before[number_of(restored)] == before.min()


def test_a_frozen_variable_must_exist():
    with pytest.raises(ValueError, match="outside 1 to 2"):
        simplify(typed(Cnf.from_lists(2, [])), Budget(), frozen=[3])


def test_heavy_clauses_become_hard_under_a_cutoff():
    cnf = Cnf.from_lists(2, [([1, 2], 10), ([-1, -2], 9), ([-1], 1)])
    assert simplify(typed(cnf), Budget(), cutoff=10, techniques=Technique.HARDENING).problem.cnf.hard_count == 1


@pytest.mark.parametrize("lengths", [(1, 2), (2, 3)])
def test_short_clauses_stay_short(lengths):
    rng = random.Random(0)
    clauses = regular_clauses(rng, 600, (2, 3, 4, 9, 9), lengths)
    cnf = Cnf.from_lists(
        600, [(clause, HARD_WEIGHT if len(clause) > 1 and rng.random() < 0.3 else 1) for clause in clauses]
    )
    assert simplify(typed(cnf), Budget()).problem.cnf.longest == max(lengths)
    reshaped = simplify(typed(cnf), Budget(), techniques=Technique.DEFAULT | Technique.RESHAPING).problem.cnf
    assert reshaped.longest == 2 if max(lengths) == 2 else reshaped.longest > 3


def test_covering_form_stays():
    rng = random.Random(0)
    rows = [(rng.sample(range(1, 301), rng.randint(2, 4)), HARD_WEIGHT) for _ in range(300)]
    cnf = Cnf.from_lists(300, rows + [([-column], rng.randint(1, 5)) for column in range(1, 301)])
    reduced = simplify(typed(cnf), Budget()).problem.cnf
    assert 0 < len(reduced) < len(cnf)
    assert all(min(clause) > 0 if weight == HARD_WEIGHT else len(clause) == 1 for clause, weight in reduced)


def test_a_long_chain_through_a_long_clause_and_a_hub():
    count = 20_000
    chain = [([variable, -variable - 1], HARD_WEIGHT) for variable in range(1, count)]
    spokes = [([-variable, count + 1], 1) for variable in range(1, count)]
    cnf = Cnf.from_lists(count + 1, [([-1], HARD_WEIGHT), *chain, *spokes, (range(1, count + 1), 7)])
    reduction = simplify(typed(cnf), Budget())
    assert (len(reduction.problem.cnf), reduction.offset) == (0, 7)
    assert cnf.cost(reduction.restore(np.zeros(0, bool))) == 7


def test_a_spent_budget_leaves_a_large_formula_as_it_is():
    cnf = Cnf.from_lists(30_000, [([variable], 1) for variable in range(1, 30_001)])
    reduction = simplify(typed(cnf), Budget(0))
    assert reduction.problem.cnf is cnf
    assert reduction.restore(np.ones(30_000, bool)).all()


@pytest.mark.parametrize("variables", [0, 3])
def test_no_clauses(variables):
    reduction = simplify(typed(Cnf.from_lists(variables, [])), Budget())
    assert (reduction.problem.cnf.variables, reduction.offset, reduction.infeasible) == (0, 0, False)
    assert len(reduction.restore(np.zeros(0, bool))) == variables
