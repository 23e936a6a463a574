"""Runs every example, every Python block of the docs, and every example in a docstring."""

import doctest
import lzma
import re
import runpy
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import satmax

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))] if BLOCK.search(page.read_text())]
MODULES = [
    ".".join(file.relative_to(ROOT / "src").with_suffix("").parts)
    for file in sorted(ROOT.glob("src/satmax/**/*.py"))
    if ">>> " in file.read_text()
]


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """The examples, and the files that the reference pages take a reader to have."""
    monkeypatch.chdir(tmp_path)
    for folder in "examples", "instances":
        shutil.copytree(EXAMPLES, folder, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    timetable = (EXAMPLES / "timetable.wcnf").read_bytes()
    Path("timetable.wcnf.xz").write_bytes(lzma.compress(timetable))
    Path("extra.wcnf").write_bytes(timetable)
    Path("splitting.cnf").write_text("p cnf 3 2\n1 2 3 0\n1 -2 0\n")
    Path("roads.csv").write_text("from,to,weight\nCork,Sligo,3\nSligo,Derry,2\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_blocks_of_a_page_run_and_print_what_it_says(page, readers_folder, capsys):
    if library := {"cpmpy": "cpmpy", "code-distance": "stim"}.get(page.stem):
        pytest.importorskip(library)
    text, names = page.read_text(), {}
    if "import " not in BLOCK.search(text)[1]:  # A reference page, which starts in the middle of a session.
        names = {"satmax": satmax, "formula": satmax.read("splitting.cnf"), "client": None}
    for block in BLOCK.finditer(text):
        exec(compile("\n" * text.count("\n", 0, block.start(1)) + block[1], str(page), "exec"), names)
        printed = capsys.readouterr().out
        assert block[2] is None or printed == block[2]


@pytest.mark.parametrize("module", MODULES)
def test_docstring_examples(module):
    if module.endswith(".cpmpy"):
        pytest.importorskip("cpmpy")
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted and not failed


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.py")), ids=lambda example: example.stem)
def test_an_example_runs_and_is_the_one_in_its_how_to(example):
    assert runpy.run_path(str(example))["result"].status == "optimal"
    page = (ROOT / "docs/how-to" / f"{example.stem.replace('_', '-')}.md").read_text()
    assert example.read_text().endswith(BLOCK.search(page)[1])


def test_the_demo_is_short_and_shows_a_timetable_that_is_proved_optimal(capsys):
    demo = ROOT / re.search(r"^demo:.*\n\t\$\(BIN\)/python (\S+)\n\n", (ROOT / "Makefile").read_text(), re.M)[1]
    names = runpy.run_path(str(demo))
    timetable, verdict = capsys.readouterr().out.split("Status: ")
    talks_at = {slot: talks for slot, *talks in map(str.split, timetable.splitlines())}
    assert list(talks_at) == names["slots"] and all(len(talks) == 2 for talks in talks_at.values())
    assert sorted(talk for talks in talks_at.values() for talk in talks) == sorted(names["talks"])
    assert (
        verdict == "optimal. It costs 3, and no timetable can cost less than 3.\nWishes not met:\n  Types is at 9:00\n"
    )
    assert len(demo.read_text().splitlines()) <= 30


def test_the_example_file_has_a_nonzero_optimum_that_takes_little_work_to_prove():
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    formula = satmax.read(EXAMPLES / "timetable.wcnf")
    result = satmax.solve(formula)
    with RC2(WCNF(from_file=str(EXAMPLES / "timetable.wcnf"))) as peer:
        peer.compute()
        assert result.status == "optimal" and result.cost == peer.cost > 0
    # A count, since seconds depend on the machine. The oracle gets through this many conflicts in about 0.1 s.
    assert satmax.solve(formula, method="core-guided").statistics.get("conflicts", 0) < 10_000


def test_the_readme_leads_to_every_page_for_users():
    pages = {str(page.relative_to(ROOT)) for folder in ("docs", "docs/how-to") for page in ROOT.glob(f"{folder}/*.md")}
    assert pages <= set(re.findall(r"\]\((docs/[\w/-]+\.md)", (ROOT / "README.md").read_text()))
