"""The check of each run of formula-length against the base 1.0927."""

import itertools
from dataclasses import dataclass, field

import pytest

from satmax import Formula, solve, write
from satmax.base.parameters import TREES
from satmax.generate import sparse_formula
from satmax.papers.worst_case.formula_length import engine
from satmax.papers.worst_case.formula_length.base_check import is_within_base
from satmax.papers.worst_case.formula_length.branching_cases import branching_number
from satmax.problem.cnf import Cnf
from satmax.search.options import Options
from support.commands import call
from support.engines import drive
from support.sparse import optimum_of, sparse_cnf

UNPRUNED = Options(prune=False)
# Its weights keep the rules from firing. Its only branching has the number 1.12046.
BEYOND_THE_BASE = [
    *[([-1], 2), ([-3], 17), ([4], 34), ([-5], 1), ([-5], 1), ([-6], 54), ([-7], 1), ([8], 52), ([-9], 1), ([-10], 34)],
    *[([-8, -4, 7], 2), ([1, 6, -8], 51), ([-4, 10], 33), ([3, 7, 2], 4), ([10, 3], 15), ([1, 9], 1), ([9, 5], 3)],
    ([-2, 6], 4),
]


@dataclass
class Node:
    """A component that was solved, or a child that was entered. The two alternate down the tree."""

    measure: int = 0  # Of the whole formula.
    is_planned: bool = False
    below: list["Node"] = field(default_factory=list)


@pytest.fixture
def trace(monkeypatch):
    """The path to the present node, from a root above all runs. It measures from the clauses alone."""
    path = [Node()]

    def watch(name):
        original = getattr(engine.Search, name)

        def watched(search, *arguments):
            occurrences, variables = search.formula.clauses_with, range(1, search.task.cnf.variables + 1)
            degrees = [len(occurrences(x)) + len(occurrences(-x)) for x in variables]
            node = Node(sum(degrees) - degrees.count(3), isinstance(arguments[-1], engine.Branching))
            path[-1].below.append(node)
            path.append(node)
            result = yield from original(search, *arguments)
            path.pop()
            return result

        monkeypatch.setattr(engine.Search, name, watched)

    watch("solve_component")
    watch("solve_parts")
    return path


def leaves(child):
    """With the components in a chain, so that each branching that entered both children adds a leaf."""
    return 1 + sum(max(1, sum(map(leaves, component.below))) - 1 for component in child.below)


def executed_vectors(parent):
    for component in parent.below:
        if not component.is_planned:
            ends = [end for child in component.below for end in (child.below[0].below if child.is_planned else [child])]
            yield tuple(component.measure - end.measure for end in ends)
        for child in component.below:
            yield from executed_vectors(child)


def test_the_verdict_agrees_with_whole_numbers():
    for size in range(5):
        for vector in itertools.combinations_with_replacement(range(25), size):
            assert is_within_base(vector) == (sum(10000**d * 10927 ** (24 - d) for d in vector) <= 10927**24)
    assert is_within_base((6, 10))
    assert not is_within_base((6, 9))
    assert not is_within_base((-1,))


def test_a_term_that_floats_would_lose_still_counts():
    assert 1 + 1.0927**-500 == 1
    assert not is_within_base((0, 500))
    assert not is_within_base((0, 10**9))
    assert is_within_base((1, 10**9))


def test_a_run_that_passes():
    result = solve(sparse_formula(60, occurrences=5, lengths=2), method="formula-length", prune=False)
    assert result.statistics["nodes"] > 100
    assert result.statistics["within_published_base"] == 1


def test_a_run_that_fails_is_still_exact():
    cnf = Cnf.from_lists(10, BEYOND_THE_BASE)
    task = drive("formula-length", cnf, options=UNPRUNED)
    assert task.report.statistics["within_published_base"] == 0
    assert task.report.statistics["worst_branching"] == pytest.approx(1.12046, abs=1e-5)
    assert task.best.cost == task.best.bound == optimum_of(cnf)


def test_a_stopped_run_answers_for_the_branchings_that_it_began():
    cnf = Cnf.from_lists(10, BEYOND_THE_BASE)
    tasks = (
        drive("formula-length", cnf, turns=turns, turn_seconds=0, options=UNPRUNED) for turns in itertools.count(1)
    )
    first = next(task for task in tasks if task.report.statistics.get("nodes", 0) > 1)
    assert not first.best.closed
    assert first.report.statistics["within_published_base"] == 0


@pytest.mark.parametrize("prune", [True, False])
def test_a_run_that_passes_has_no_more_leaves_than_the_base_allows(prune, trace, monkeypatch):
    monkeypatch.setattr(TREES, "dives", 0)
    counts = []
    for seed in range(60):
        cnf = sparse_cnf(seed, variables=(10, 36), degrees=(4, 5, 6), lengths=(2, 2, 3), hard=seed % 2 / 10)
        trace[:] = [root := Node()]
        if drive("formula-length", cnf, options=Options(prune=prune)).report.statistics["within_published_base"]:
            counts.append(leaves(root))
            measure = max((component.measure for component in root.below), default=0)
            assert measure <= len(cnf.literals)
            assert counts[-1] * 10000**measure <= 10927**measure
    assert len(counts) > 50
    assert max(counts) > 3


def test_the_second_level_counts_as_executed_and_not_as_planned(trace, monkeypatch):
    choose = engine.Search.choose_branching

    def boastful(search, scope, depth=2):
        branching = yield from choose(search, scope, depth)
        for child in branching.children if branching is not None and depth == 1 else ():
            child.decrease += 100
        return branching

    monkeypatch.setattr(engine.Search, "choose_branching", boastful)
    monkeypatch.setattr(TREES, "look_ahead_base", 1.0)  # Every node looks two levels ahead.
    monkeypatch.setattr(TREES, "look_ahead_candidates", 1)
    two_level_worst = 0
    for seed in range(40):
        cnf = sparse_cnf(seed, variables=(30, 40), degrees=(4, 5), lengths=(2,), hard=0, weights="small")
        trace[:] = [root := Node()]
        statistics = drive("formula-length", cnf, options=UNPRUNED, exhaustive=True).report.statistics
        worst = max(executed_vectors(root), key=branching_number, default=())
        assert statistics["worst_branching"] == pytest.approx(branching_number(worst), abs=1e-8)
        assert statistics["within_published_base"] == (branching_number(worst) <= 1.0927)
        two_level_worst += len(worst) > 2
    assert two_level_worst >= 5


def test_the_summary_gives_the_verdict(tmp_path):
    formula = Formula()
    for clause, weight in BEYOND_THE_BASE:
        formula.add_soft(clause, weight)
    write(formula, failing := tmp_path / "failing.wcnf")
    write(sparse_formula(40, occurrences=5, lengths=2), passing := tmp_path / "passing.wcnf")
    command = ("solve", "-m", "formula-length", "--no-prune")
    length = call(*command, passing, "--json").json["statistics"]["length"]
    assert call(*command, passing).fields["branchings"] == f"all within 1.0927, so at most 1.0927^{length} leaves"
    assert call(*command, failing).fields["branchings"] == "not all within 1.0927; the worst was 1.12046"
    assert "branchings" not in call("solve", "-m", "width-reduction", failing).fields
