"""Seeded programs keep their optimum in the LP and MPS files that other tools write."""

import os
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec

import pytest

import satmax
from support.files import loaded
from support.program_writers import FEATURES
from support.programs import random_program

COUNT = int(os.environ.get("SATMAX_PROGRAMS", 25))


@pytest.mark.parametrize("tool", FEATURES)
def test_the_optimum_is_that_of_brute_force(tool, tmp_path):
    if not find_spec(tool):
        pytest.skip(f"{tool} is not installed")
    command = [sys.executable, "-m", "support.program_writers", tool, tmp_path, str(COUNT)]
    written = subprocess.run(command, cwd=os.path.dirname(os.path.dirname(__file__)), capture_output=True, text=True)
    assert not written.returncode, written.stderr
    for seed in range(COUNT):
        optimum, paths = random_program(seed, FEATURES[tool]).optimum(), [*tmp_path.glob(f"{seed}.*")]
        assert paths
        for path in paths:
            document = loaded(path.read_bytes(), path.name if seed % 2 else None)
            result = satmax.solve(document.formula, threads=1)
            assert not document.warnings and result.status == ("infeasible" if optimum is None else "optimal"), path
            assert optimum is None or Fraction(result.objective) == optimum, path
