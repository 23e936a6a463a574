"""A batch never drops or worsens a result that it holds."""

import errno
import fcntl
import itertools
import os
import random
from contextlib import chdir
from decimal import Decimal
from pathlib import Path

import pytest

import satmax
from satmax.base.budget import Budget
from satmax.batch import pools
from satmax.batch.job import Job, digest, solve_file
from satmax.batch.journal import Journal
from satmax.portfolio.settings import Settings
from satmax.problem.json_results import blank_record
from support.commands import call, endless_problem, journal_lines, values, write_problem

FOUR, EIGHT = "h 1 2 0\n6 -1 0\n4 -2 0\n", "9 1 0\n8 -1 0\n"
LOG = Path("log.jsonl")


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, text in ("A", FOUR), ("B", EIGHT):
        os.mkdir(folder)
        Path(folder, "i.wcnf").write_text(text)


def batch(*arguments, inside="."):
    log = LOG.absolute()
    with chdir(inside):
        return call("batch", *arguments, "-o", log, "-j", 1)


def held(*names):
    return [tuple(line[name] for name in names or ("file", "cost")) for line in journal_lines(LOG)]


def job_with(seed):
    return Job("A/i.wcnf", "digest", Settings(time_limit=0.1, seed=seed, threads=1), False, None)


def record(cost, bound, status=None, total=100):
    status = status or ("unknown" if cost is None else "optimal" if cost == bound else "feasible")
    figures = {"cost": cost, "value": None if cost is None else total - cost, "assignment": f"costs {cost}"}
    figures |= {"lower_bound": bound, "upper_bound": None if bound is None else total - bound}
    return blank_record(status, "auto", 0.5) | figures


def add(seed, *figures, **more):
    with Journal(str(LOG)) as journal:
        return journal.add(job_with(seed), record(*figures, **more))


def test_one_name_in_two_folders_has_two_lines():
    for folder in "ABAB":
        batch(".", inside=folder)
    batch(".", "-t", 0, inside="B")
    assert held("path", "cost") == [(os.path.realpath("A/i.wcnf"), 4), (os.path.realpath("B/i.wcnf"), 8)]


def test_an_error_in_another_folder_stays_and_a_mended_one_goes():
    Path("A/i.wcnf").write_text("h 1 x 0\n")
    for folder in "AB":
        batch(".", inside=folder)
    assert held("status") == [("error",), ("optimal",)]
    Path("A/i.wcnf").write_text(FOUR)
    batch("A")
    assert held("cost") == [(8,), (4,)]


def test_a_file_is_found_under_any_spelling_of_its_folder():
    batch("i.wcnf", inside="A")
    before = LOG.read_bytes()
    os.symlink("A", "link")
    for name in "A", "link", "B/../A/i.wcnf", Path("A").absolute():
        assert "1 kept" in batch(name).out
    os.rename("A", "moved")
    assert "1 kept" in batch(".", inside="moved").out
    assert LOG.read_bytes() == before


def test_a_result_follows_the_content_to_another_name():
    batch(Path("A").absolute())
    os.rename("A", "moved")
    os.symlink("moved/i.wcnf", "link.wcnf")
    assert "2 kept" in batch("moved", "link.wcnf").out
    assert held()[1:] == [("moved/i.wcnf", 4), ("link.wcnf", 4)] and len(held()) == 3


def test_two_files_that_only_seem_to_have_one_path_are_both_solved():
    os.mkdir("B/deep")
    os.symlink("../B/deep", "A/link")
    assert [row.cost for row in satmax.solve_batch(["A/i.wcnf", "A/link/../i.wcnf"], LOG, jobs=1)] == [4, 8]


def test_a_changed_or_missing_file_leaves_its_result():
    batch("A/i.wcnf")
    Path("A/i.wcnf").write_text(EIGHT)
    batch("A/i.wcnf")
    os.remove("A/i.wcnf")
    batch("A/i.wcnf")
    assert held("cost") == [(4,), (8,), (None,)]
    Path("A/i.wcnf").write_text(FOUR)
    assert "1 kept" in batch("A/i.wcnf").out
    assert held("cost") == [(4,), (8,)]


def test_a_file_that_changes_while_it_waits_is_recorded_as_it_was_solved():
    job = job_with(0)._replace(sha256=digest("A/i.wcnf")[0])
    Path("A/i.wcnf").write_text(EIGHT)
    with Journal(str(LOG)) as journal:
        journal.add(job, solve_file(Budget(), job))
    assert held("sha256", "cost") == [(digest("B/i.wcnf")[0], 8)]


def test_each_reading_of_a_file_has_its_own_line():
    Path("f.cnf").write_text("p cnf 2 2\n1 0\n1 2 0\n")
    Path("f.txt").write_text("p cnf 2 2\n1 0\n1 2 0\n")
    for flags in [], ["--nae"], ["--format", "mps"], []:
        batch("f.cnf", *flags)
    assert held("cost") == [(0,), (1,)]
    assert "kept" not in batch("f.txt").out


def test_a_weaker_run_changes_no_figure_and_neither_run_is_repeated():
    problem = endless_problem()
    write_problem(problem, Path("hard.wcnf"))
    runs = ["--work-limit", 0.2], ["-t", 0], ["-m", "johnson"]
    batch("hard.wcnf", *runs[0])
    (first,) = journal_lines(LOG)
    for flags in runs[1:]:
        batch("hard.wcnf", *flags, "--csv", "table.csv")
        assert f"feasible,{first['cost']},{first['lower_bound']}," in Path("table.csv").read_text()
    (last,) = journal_lines(LOG)
    assert last | {"other_settings": []} == first and problem.cost(values(last["assignment"])) == last["cost"]
    assert all("1 kept" in batch("hard.wcnf", *flags).out for flags in runs)


@pytest.mark.parametrize("seed", range(20))
def test_a_line_has_the_best_cost_and_the_best_bound_of_all_runs(seed):
    rng, costs, bounds, optimum = random.Random(seed), [], [], Decimal("10.5")
    for run in range(6):
        cost, bound = rng.choice([None, optimum + rng.randrange(4)]), rng.choice([None, optimum - rng.randrange(4)])
        row = add(run, cost, bound)
        costs, bounds = costs + [cost] * (cost is not None), bounds + [bound] * (bound is not None)
        best = record(min(costs, default=None), max(bounds, default=None))
        names = "status", "cost", "value", "lower_bound", "upper_bound"
        assert held(*names) == [tuple(best[name] for name in names)] == [tuple(getattr(row, name) for name in names)]
        assert held("assignment") == [(best["assignment"],)]
    with Journal(str(LOG)) as journal:
        assert [journal.row_of(job_with(run)) for run in range(7)] == [row] * 6 + [None]


def test_the_settings_are_those_that_found_the_assignment():
    add(1, 20, 0)
    add(2, 30, 10)
    (line,) = journal_lines(LOG)
    assert (line["settings"]["seed"], line["other_settings"][0]["seed"], float(line["ratio"])) == (1, 2, 80 / 90)


@pytest.mark.parametrize("order", [*itertools.permutations([(None, None, "infeasible"), (None, 3), (None, None)])])
def test_a_proof_of_infeasibility_stays(order):
    for seed, figures in enumerate(order):
        add(seed, *figures)
    assert held("status", "lower_bound") == [("infeasible", None)]


@pytest.mark.parametrize("old", [record(3, 3), record(9, 9), record(None, None, "infeasible"), record(5, 0, total=7)])
def test_results_that_contradict_each_other_both_stay(old):
    with Journal(str(LOG)) as journal:
        journal.add(job_with(0), old)
    before = LOG.read_bytes()
    assert add(1, 5, 5).cost == add(2, None, None).cost == 5
    assert LOG.read_bytes().startswith(before) and len(held()) == 2
    assert "contradicts" in journal_lines(LOG)[1]["notes"][0]


def test_a_crash_or_a_refusal_after_a_success_is_reported_and_leaves_the_line(monkeypatch):
    batch("A")
    before = LOG.read_bytes()
    refused = batch("A", "-m", "goemans-williamson")
    monkeypatch.setattr(pools.Worker, "send", lambda *_: 1 / 0)
    crashed = batch("A", "--seed", 1)
    assert (refused.code, crashed.code) == (0, 1) and "hard" in refused.err and "division" in crashed.err
    (row,) = satmax.solve_batch("A", LOG, seed=1)
    assert (row.status, row.cost, row.error) == ("optimal", 4, "division by zero")
    assert LOG.read_bytes() == before


@pytest.mark.parametrize("later", [(30, 10), (None, None, "error"), (None, None, "failed")])
def test_a_worse_line_after_a_better_one_is_merged(later):
    add(1, 20, 0)
    first = LOG.read_bytes()
    LOG.unlink()
    add(2, *later)
    LOG.write_bytes(first + LOG.read_bytes())
    with Journal(str(LOG)) as journal:
        row = journal.row_of(job_with(2)) or journal.add(job_with(2), record(*later))
    assert held("cost", "lower_bound") == [(20, later[1] or 0)] == [(row.cost, row.lower_bound)]


@pytest.mark.parametrize("ending", [b"", b"\n", b"\0\0\0\n"])
def test_a_damaged_line_stays(ending):
    batch("A")
    LOG.write_bytes(damaged := LOG.read_bytes()[:-30] + ending)
    for seed in range(2):
        batch("B", "--seed", seed)
    assert LOG.read_bytes().startswith(damaged) and LOG.read_bytes().count(b"\n") == 2


@pytest.mark.parametrize("length", [4, 60, -30])
def test_an_unfinished_line_goes_when_its_run_is_repeated(length):
    batch("A")
    LOG.write_bytes(LOG.read_bytes()[:length])
    batch("A")
    assert held() == [("A/i.wcnf", 4)]


def test_a_batch_that_starts_while_another_replaces_the_file_loses_nothing(monkeypatch):
    add(0, 20, 0)
    lock = fcntl.flock

    def after_another_batch(*arguments):
        monkeypatch.setattr(fcntl, "flock", lock)
        add(1, 15, 0)
        lock(*arguments)

    monkeypatch.setattr(fcntl, "flock", after_another_batch)
    add(2, 30, 5)
    assert held("cost", "lower_bound") == [(15, 5)]


def test_without_locks_lines_are_only_added(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    add(0, 20, 0)
    with Journal(str(LOG)) as journal:
        add(1, 15, 0)
        journal.add(job_with(2), record(30, 5))
    assert held("cost", "lower_bound") == [(20, 0), (15, 0), (20, 5)]
    with Journal(str(LOG)) as journal:
        row = journal.row_of(job_with(2))
    assert (row.cost, row.lower_bound) == (15, 5)


def test_a_new_output_in_the_place_of_an_open_one_is_not_replaced():
    add(0, 20, 0)
    with Journal(str(LOG)) as journal:
        journal.add(job_with(1), record(15, 0))
        LOG.rename("aside")
        add(2, 10, 0)
    assert held("cost") == [(10,)] and len(journal_lines(Path("aside"))) == 2


def test_an_output_that_is_a_link_stays_one():
    LOG.symlink_to("B/real")
    add(0, 20, 0)
    add(1, 15, 0)
    assert LOG.is_symlink() and held("cost") == [(15,)]


MAXIMISING = """Maximize
 obj: 5 a + 3 b - 2 c + 7
Subject To
 r: 4 a + b - c <= 14
Bounds
 b <= 5
 -2 <= c <= 3
General
 a b c
End
"""


def test_a_file_is_shown_by_its_own_objective():
    Path("A/most.lp").write_text(MAXIMISING)
    alone = [line.split() for line in batch("A/most.lp").out.splitlines()]
    assert ["file", "status", "objective", "bound", "seconds"] in alone
    mixed = [line.split()[:-1] for line in batch("A", "--csv", "table.csv").out.splitlines()]
    assert ["most.lp", "optimal", "34", "34"] in mixed and ["i.wcnf", "optimal", "4", "4", "6"] in mixed
    header, plain, own = Path("table.csv").read_text().splitlines()
    assert header == "file,status,cost,lower_bound,value,upper_bound,seconds,error,objective,objective_bound"
    assert plain.endswith(",,,") and own.endswith(",,34,34")
    assert [(row.objective, row.objective_bound) for row in satmax.solve_batch("A", LOG)] == [(None, None), (34, 34)]


def test_a_table_without_the_objective_columns_is_still_an_earlier_output():
    Path("A/table.csv").write_text("file,status,cost,lower_bound,value,upper_bound,seconds,error\n")
    assert batch("A", "--csv", "A/table.csv").code == 0 and held() == [("A/i.wcnf", 4)]


@pytest.mark.parametrize(("best", "bound"), [("cost", "lower_bound"), ("value", "upper_bound")])
@pytest.mark.parametrize("has_objective", [(False, True), (True, False), (True, True)])
def test_a_merged_line_has_the_objective_of_its_figures(best, bound, has_objective):
    for seed, line in enumerate([record(10, 2), record(20, 5)]):
        own = {"objective": line[best], "objective_bound": line[bound]} if has_objective[seed] else {}
        with Journal(str(LOG)) as journal:
            row = journal.add(job_with(seed), line | own)
    assert (row.objective, row.objective_bound) == ((10, 5) if best == "cost" else (90, 95))
