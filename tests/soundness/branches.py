"""Runs the CI round, and lists the branches that it never takes in the code behind a bound: `make coverage`."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_OUT = ROOT / "build" / "coverage"
_BEHIND_A_BOUND = (
    *("engines/branch_and_", "engines/bisection.py", "engines/core_guided.py", "engines/enumeration.py"),
    *("engines/mip/", "engines/odd_cycle.py", "engines/semidefinite.py", "engines/oracle_search/linear_search.py"),
    *("papers/worst_case/", "oracle/", "views/", "relax/linear/", "relax/vectors/", "search/board.py"),
    *("portfolio/auto.py", "portfolio/routes.py", "api/re_solving/kept_cores.py"),
    *("cluster/cubes.py", "cluster/splitting.py"),
    *("core/", "propagators/", "trees/", "lp/", "vectors/", "preprocess/", "problem/normal_form", "problem/row"),
)
# These are compiled once for each instruction set, and a machine runs only one of the copies.
_VECTORISED = ("simd.hpp", "terms.hpp", "separation.hpp", "low_rank.hpp", "cholesky.hpp")


def python_branches():
    """For each file: how many branches it has, and the line of each that was missed."""
    for name, file in json.loads((_OUT / "python.json").read_text())["files"].items():
        yield name.rpartition("satmax/")[2], file["summary"]["num_branches"], [at for at, _ in file["missing_branches"]]


def kernel_branches():
    """A template's branch is taken if any instance takes it."""
    for file in json.loads((_OUT / "kernels.json").read_text())["files"]:
        taken = {}
        for line in file["lines"]:
            for number, branch in enumerate(line["branches"]):
                place = line["line_number"], number
                taken[place] = taken.get(place, 0) + branch["count"]
        yield file["file"].removeprefix("cpp/"), len(taken), [at for (at, _), count in taken.items() if not count]


def report(language, files):
    files = [file for file in files if file[0].startswith(_BEHIND_A_BOUND)]
    for name, count, missed in files:
        if missed:
            print(f"{name:36}{count - len(missed):5} of{count:5}  missed in lines", *sorted(set(missed)))
    total, missed = sum(file[1] for file in files), sum(len(file[2]) for file in files)
    print(f"{language}: {total - missed} of {total} branches, {1 - missed / total:.1%}\n")


def main():
    for counts in _OUT.rglob("*.gcda"):
        counts.unlink()
    measured = ["--cov=satmax", "--cov-branch", f"--cov-report=json:{_OUT / 'python.json'}"]
    subprocess.run([sys.executable, "-m", "pytest", "-q", "-n", "auto", *measured, "tests/soundness"], check=True)
    (ROOT / ".coverage").unlink()
    plain = ["--exclude-throw-branches", "--exclude-unreachable-branches", "--gcov-ignore-parse-errors=all"]
    plain.append("--gcov-ignore-errors=all")  # nanobind's headers went with pip's build environment.
    gcovr = [sys.executable, "-m", "gcovr", "--filter=cpp/", *plain, f"--json={_OUT / 'kernels.json'}"]
    subprocess.run([*gcovr, _OUT / "kernels"], check=True)
    report("Python", python_branches())
    kernels = list(kernel_branches())
    report("C++", [file for file in kernels if not file[0].endswith(_VECTORISED)])
    report("Vectorised C++", [file for file in kernels if file[0].endswith(_VECTORISED)])


if __name__ == "__main__":
    main()
