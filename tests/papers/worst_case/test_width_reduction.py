from satmax.papers.worst_case.width_reduction import default_width
from satmax.problem.cnf import Cnf
from satmax.search.options import Options
from support.engines import drive

AS_PRINTED = Options(prune=False)


def test_the_default_width():
    assert [default_width(100, clauses) for clauses in (0, 100, 200, 400, 1000)] == [8, 8, 11, 13, 16]


def test_unit_clauses_are_not_enumerated():
    cnf = Cnf.from_lists(40, [([1, 2], 1), *(([sign * x], x + sign + 1) for x in range(3, 41) for sign in (1, -1))])
    task = drive("width-reduction", cnf, options=AS_PRINTED)
    assert (task.best.cost, task.report.statistics["leaves"]) == (sum(range(3, 41)), 4)


def test_greedy_restriction_takes_the_most_frequent_variable():
    star = Cnf.from_lists(31, [([x, 31 if x % 2 else -31], 1) for x in range(1, 31)])
    assert drive("width-reduction", star, options=AS_PRINTED, exhaustive=True).report.statistics["leaves"] == 2


def test_a_long_clause_is_cut_a_prefix_at_a_time():
    cnf = Cnf.from_lists(10, [(range(1, 11), 1)])
    task = drive("width-reduction", cnf, options=Options(prune=False, width=3), exhaustive=True)
    assert task.report.statistics["width_reductions"] == 3


def test_any_width_is_legal():
    assert drive(
        "width-reduction", Cnf.from_lists(2, [([1, 2], 1)]), options=Options(prune=False, width=2**70)
    ).best.closed
