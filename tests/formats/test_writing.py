import io
import os
import stat
from decimal import Decimal
from fractions import Fraction

import pytest
from pysat.formula import WCNF

import satmax
from satmax import Formula, InputError
from satmax.base.output_file import check_writable, open_output
from satmax.formats.writing import write_cnf
from satmax.problem.formula import store_of
from satmax.views.normal_form import normalise
from support.files import clauses_of, loaded
from support.formulas import Problem, random_problem


def written(formula, format=None):
    file = io.StringIO()
    satmax.write(formula, file, format=format)
    return file.getvalue()


def problem_in(text, variables=0):
    formula = loaded(text, format="wcnf").formula
    clauses = [(literals, weight, False) for weight, literals in clauses_of(formula)]
    return Problem(max(variables, formula.variables), clauses)


def messy_problem(seed):
    problem = random_problem(seed, variables=4, clauses=6, nae=0.3, weights="spread", messy=True)
    unit = Fraction(1, [1, 8, 1000][seed % 3])
    return Problem(4, [(clause, weight and weight * unit, nae) for clause, weight, nae in problem.clauses])


@pytest.mark.parametrize("format", ["wcnf", "wcnf-old"])
def test_every_assignment_keeps_its_cost(format):
    for seed in range(100):
        problem = messy_problem(seed)
        assert problem_in(written(problem.formula(), format), 4).costs == problem.costs


def test_strict_weights_are_positive_and_whole_and_the_comment_leads_back():
    for seed in range(100):
        problem = messy_problem(seed)
        text = written(problem.formula(), "wcnf-strict")
        strict = problem_in(text, 4)
        assert all(weight is None or (weight >= 0 and weight % 1 == 0) for _, weight, _ in strict.clauses)
        if problem.optimum is None:
            assert strict.optimum is None
            continue
        note = text.partition("\n")[0].replace(" ", "").partition("=(cost")[2] or "0)/1"
        offset, scale = map(int, note.split(")/"))
        best = min(strict.costs, key=strict.costs.get)
        assert (strict.optimum + offset) / Fraction(scale) == problem.optimum == problem.costs[best % 16]


def test_a_normal_form_keeps_the_optimum():
    for seed in range(100):
        problem, file = messy_problem(seed), io.StringIO()
        formula = problem.formula()
        if not (form := normalise(formula)).contradiction:
            write_cnf(form.problem.cnf, file, offset=form.offset, scale=store_of(formula).scale, comments=["x\nh 0"])
            assert problem_in(file.getvalue()).optimum == problem.optimum


@pytest.mark.parametrize("format", ["wcnf", "wcnf-old"])
def test_pysat_reads_the_file(format):
    peer = WCNF(from_string=written(loaded(f"h 1 -2 0\n{2**61 + 1} 2 0\n3 -1 0\n").formula, format))
    assert (peer.hard, peer.soft, peer.wght) == ([[1, -2]], [[2], [-1]], [2**61 + 1, 3])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("out.cnf", "p cnf 5 2\n1 -2 0\n0\n"),
        ("out.wcnf", "h 1 0\n-0.05 2 0\n120 0\n0 1 0\n"),
        ("out.rudy", "4 2\n1 2 -0.5\n2 2 3\n"),
    ],
)
@pytest.mark.parametrize(("suffix", "magic"), [("", b""), (".gz", b"\x1f\x8b"), (".xz", b"\xfd7z"), (".bz2", b"BZh")])
def test_the_suffix_chooses_format_and_compression(tmp_path, name, text, suffix, magic):
    path, formula = tmp_path / (name + suffix), loaded(text).formula
    satmax.write(formula, path)
    assert path.read_bytes().startswith(magic or text.encode())
    assert clauses_of(satmax.read(path)) == clauses_of(formula)


def test_more_clauses_than_a_block():
    text = "".join(f"{index} {index} 0\n" for index in range(1, 70_000))
    assert written(loaded(text).formula) == text


@pytest.mark.parametrize(
    ("weight", "nae", "format", "message"),
    [
        (2, False, "cnf", "weight 1"),
        (Decimal("0.5"), False, "cnf", "weight 1"),
        (1, False, "rudy", "not-all-equal"),
        (Fraction(1, 3), False, "wcnf", "wcnf-strict"),
        (1, False, "csv", "writes the formats"),
    ],
)
def test_what_a_format_cannot_hold_leaves_no_file(tmp_path, weight, nae, format, message):
    formula = Formula()
    formula.add_soft([1, 2], weight, nae=nae)
    with pytest.raises(InputError, match=message):
        satmax.write(formula, tmp_path / "out", format=format)
    assert not os.listdir(tmp_path)


def test_a_failure_keeps_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out"])


def test_links_permissions_and_pipes_survive(tmp_path):
    real, link, pipe = tmp_path / "real", tmp_path / "link", tmp_path / "pipe"
    real.touch(0o600)
    link.symlink_to(real)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as listener:
        for path in link, pipe:
            check_writable(path)
            with open_output(path) as file:
                file.write(b"new")
        assert listener.read() == real.read_bytes() == b"new"
    assert link.is_symlink() and pipe.is_fifo() and stat.S_IMODE(real.stat().st_mode) == 0o600


def test_an_unwritable_path_is_found_early(tmp_path):
    check_writable(tmp_path / "out")
    for path in tmp_path, tmp_path / "absent/out", f"{tmp_path}/folder/", tmp_path / ("x" * 300), "":
        with pytest.raises(InputError, match="cannot write"):
            check_writable(path)
    assert not os.listdir(tmp_path)
