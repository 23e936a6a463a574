"""Every method of Hori and Asano and of Xian and Zhu, held to its theorem by brute force."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from satmax import Formula, MethodError, read, solve
from satmax.base.budget import Budget
from satmax.base.parameters import FLOWS, LINEAR
from satmax.generate import random_formula
from satmax.papers.approximation import lp
from satmax.relax.linear import clause_lp
from satmax.relax.rounding import flows
from satmax.views.normal_form import normalise
from support.engines import drive
from support.formulas import SHARED, Problem, needs_shared, problem_of, random_problem

ROUNDED = ("johnson", "lp", "lp-best", "lp-f1", "lp-f2", "lp-f3", "yannakakis", "yannakakis-refined")
METHODS = (*ROUNDED, "non-oblivious", "non-oblivious-printed")
EVERY_METHOD = (*METHODS, "two-pass")
HEAVY = 2**61


def check(problem, method, **options):
    result = solve(problem.formula(), method=method, **options)
    problem.check(result)
    best = result.value + result.cost - problem.optimum
    if result.guarantee is not None:
        assert result.value >= Fraction(result.guarantee) * best
    return result


def chance_of(clause, chances):
    true = [Fraction(int(chances.numerators[abs(literal) - 1]), chances.denominator) for literal in clause]
    return 1 - math.prod(1 - p if literal > 0 else p for literal, p in zip(clause, true, strict=True))


def best_weighted_value(cnf, coefficient):
    """The greatest sum over lengths k of coefficient(k) * W_k, over all assignments."""
    scaled = Problem(cnf.variables, [(clause, weight * coefficient(len(clause)), False) for clause, weight in cnf])
    return sum(weight for _, weight, _ in scaled.clauses) - scaled.optimum


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("nae", [0, 1])
def test_guarantee_bound_and_expectation(method, nae):
    for seed in range(40):
        problem = random_problem(seed, hard=0, nae=nae, lengths=[(1, 2, 3), (1, 2, 5), (3, 4), (2,)][seed % 4])
        result = check(problem, method, rounding=("greedy", "in-order")[seed % 3 % 2], polish=seed % 5 == 0)
        assert result.guarantee >= (0.25 if nae else 0.75 if "-f" in method or "yann" in method else 0.5)
        if method in ROUNDED:
            assert result.value >= result.expectation


def test_two_passes_give_three_quarters_and_a_bound():
    bounds = 0
    for seed in range(300):
        problem = random_problem(seed, hard=0, lengths=[(1, 2, 3), (1, 2, 5), (1, 2), (1,)][seed % 4])
        result = check(problem, "two-pass", rounding=("greedy", "in-order")[seed % 3 % 2])
        assert result.guarantee == 0.75 <= result.ratio
        bounds += result.lower_bound > 0
    assert bounds > 100


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_messy_and_mixed_input_gets_true_answers(method):
    for seed in range(25):
        check(random_problem(seed, hard=0, nae=0.3, lengths=(1, 2), messy=True), method)
    assert solve(Formula(), method=method).cost == 0


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_difference_of_one_between_huge_weights(method):
    for sign in (1, -1):
        units = Problem(1, [([sign], 4 * HEAVY, False), ([-sign], 4 * HEAVY - 2, False)])
        square = [([a, b], HEAVY + (a == sign and b == 2), False) for a in (1, -1) for b in (2, -2)]
        light = [([3], 9, False), ([-3, 4], 9, False), ([-4], 2, False), ([-3, -4], 1, False)]
        for problem in (units, Problem(2, square), Problem(4, square + light)):
            result = check(problem, method)
            assert result.guarantee is not None
            assert result.expectation is None or result.value >= result.expectation


@pytest.mark.parametrize(
    ("method", "length", "nae", "expected"),
    [
        ("johnson", 1, False, 0.5),
        ("johnson", 3, False, 0.875),
        ("johnson", 2, True, 0.5),
        ("lp", 3, False, 19 / 27),
        ("lp-best", 1, False, 0.75),
        ("lp-f1", 3, False, 0.75),
        ("lp-f2", 2, False, 0.75),
        ("lp-f3", 3, False, 103 / 128),
        ("two-pass", 1, False, 0.75),
        ("yannakakis", 1, False, 0.75),
        ("non-oblivious", 4, False, 15 / 16),
        ("non-oblivious", 4, True, 7 / 8),
    ],
)
def test_published_guarantees(method, length, nae, expected):
    assert solve(random_formula(12, 60, length, nae=nae), method=method).guarantee == pytest.approx(expected)


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_hard_clauses_are_refused(method):
    with pytest.raises(MethodError, match="hard clauses"):
        solve(random_formula(5, 5, hard=1), method=method)


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_stopped_run_has_an_assignment_and_no_guarantee(method):
    cnf = normalise(random_formula(5000, 30000, [1, 2, 3])).problem.cnf
    task = drive(method, cnf, limit=Budget(0), kind="sat")
    assert task.best.assignment is not None
    assert task.report.guarantee is None


def test_a_single_random_draw_has_no_guarantee():
    assert solve(random_formula(12, 60), method="johnson", rounding="random").guarantee is None


@pytest.mark.parametrize("variant", [flows.ORIGINAL, flows.REFINED])
@pytest.mark.parametrize("eager", [0, 2000])
def test_flows_meet_the_coefficient_of_each_length(variant, eager, monkeypatch):
    monkeypatch.setattr(FLOWS, "eager_searches", eager)
    seen = set()
    for seed in range(100):
        lengths = [(1, 2, 2, 3), (1, 3, 3, 3, 3, 2), (1, 2, 3, 4, 5, 6)][seed % 3]
        cnf = normalise(random_problem(seed, variables=6, hard=0, lengths=lengths).formula()).problem.cnf
        chances, finished = flows.classify(cnf, variant, Budget())
        assert finished
        expectation = sum(weight * chance_of(clause, chances) for clause, weight in cnf)
        assert expectation >= best_weighted_value(cnf, variant.coefficient)
        seen |= {Fraction(numerator, chances.denominator) for numerator in chances.numerators.tolist()}
    assert seen == {Fraction(1, 4), 1 - variant.middle, Fraction(1, 2), variant.middle, Fraction(3, 4)}


@pytest.mark.parametrize("variant", [flows.ORIGINAL, flows.REFINED])
def test_every_clause_that_the_flows_leave_meets_its_coefficient(variant, monkeypatch):
    networks = []

    class Watched(flows.Network):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            networks.append(self)

    monkeypatch.setattr(flows, "Network", Watched)
    for seed in range(60):
        formula = random_formula(30, 150, [1, 2, 3, 3, 3, 3, 3, 4, 4, 5], max_weight=1000, seed=seed)
        chances, _ = flows.classify(normalise(formula).problem.cnf, variant, Budget())
        for clause in networks[-1]._weights:
            assert chance_of(clause, chances) >= variant.coefficient(len(clause))


@pytest.mark.parametrize("method", ["lp", "lp-f1", "lp-f2", "lp-f3"])
def test_each_function_meets_the_coefficient_of_each_length(method):
    rng = np.random.default_rng(0)
    for length, _ in itertools.product(range(1, 8), range(30)):
        signs = rng.choice([1, -1], length)
        literals = rng.dirichlet(np.full(length, rng.choice([0.3, 100]))) * rng.choice([1, rng.random()])
        chances = lp.probabilities(method, np.where(signs > 0, literals, 1 - literals))
        chance = chance_of((signs * np.arange(1, length + 1)).tolist(), chances)
        assert chance >= lp.coefficient(method, length) * literals.sum() - 1e-8


def test_the_coefficients_are_the_printed_ones():
    def rounded(coefficient):
        return [round(float(coefficient(length)), 3) for length in range(1, 6)]

    assert rounded(lambda length: lp.coefficient("lp", length)) == [1, 0.75, 0.704, 0.684, 0.672]
    assert rounded(lambda length: lp.coefficient("lp-best", length)) == [0.75, 0.75, 0.789, 0.811, 0.821]
    assert rounded(flows.ORIGINAL.coefficient) == [0.75, 0.75, 0.75, 0.766, 0.763]
    assert rounded(flows.REFINED.coefficient) == [0.75, 0.75, 0.775, 0.789, 0.810]


def test_first_order_method_agrees_with_simplex(monkeypatch):
    cnf = normalise(random_formula(100, 800, [1, 2, 3], max_weight=100)).problem.cnf
    vertex = clause_lp.relax(cnf, Budget())
    monkeypatch.setattr(LINEAR, "most_simplex_literals", 0)
    relaxed = clause_lp.relax(cnf, Budget())
    assert relaxed.solved
    exact, close = (clause_lp.proved_bound(cnf, solution.duals) for solution in (vertex, relaxed))
    assert 0 < exact - 1 - 1e-4 * cnf.total <= close <= exact


@pytest.mark.parametrize("method", ["lp", "lp-f1", "lp-f2"])
def test_flows_secure_the_guarantee_when_the_solver_misleads(method, monkeypatch):
    def misled(cnf, budget):
        return clause_lp.Relaxed(np.zeros(cnf.variables), np.zeros(len(cnf)), True)

    monkeypatch.setattr(lp, "relax", misled)
    for seed in range(20):
        problem = random_problem(seed, hard=0, lengths=(1, 1, 1, 2))
        assert check(problem, method, rounding="in-order").guarantee >= 0.75


@pytest.mark.parametrize("steps", [1, 20, 50, 200])
def test_first_order_bound_holds_wherever_it_stops(steps, monkeypatch):
    class Counted(Budget):
        def __init__(self):
            super().__init__()
            self.checks = itertools.count()

        def expired(self):
            return next(self.checks) > steps

    monkeypatch.setattr(LINEAR, "most_simplex_literals", 0)
    for seed in range(30):
        cnf = normalise(random_problem(seed, hard=0).formula()).problem.cnf
        assert clause_lp.proved_bound(cnf, clause_lp.relax(cnf, Counted()).duals) <= problem_of(cnf).optimum


@needs_shared
@pytest.mark.parametrize("method", ["johnson", "lp-f2", "yannakakis"])
def test_greedy_rounding_on_weighted_jnh(method):
    rows = [line.split("\t") for line in (SHARED / "instances/index.tsv").read_text().splitlines()]
    ratios = [
        solve(read(SHARED / "instances" / row[0]), method=method).value / (int(row[6]) - int(row[7]))
        for row in rows
        if row[0].startswith("jnh-weighted/")
    ]
    assert len(ratios) == 44
    assert np.mean(ratios) >= 0.995
