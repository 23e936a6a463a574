"""Runs VeriPB. Tests that need it skip where it is not installed, except in CI."""

import os
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from support.commands import PATIENCE

VERIPB = shutil.which("veripb") or shutil.which("veripb", path=os.path.expanduser("~/.cargo/bin"))
needs_checker = pytest.mark.skipif(
    VERIPB is None and not os.environ.get("SATMAX_REQUIRE_VERIPB"), reason="VeriPB is not installed"
)


class Rejected(AssertionError):
    pass


def verified(formula, proof):
    """What VeriPB concludes, such as `BOUNDS 3 <= obj <= 4`. Any warning counts as a rejection."""
    assert VERIPB is not None, "VeriPB is not installed: cargo install veripb --locked"
    command = [VERIPB, "--force-checked-deletion", formula, proof]
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        timeout=5 * PATIENCE,
        check=False,
        env=os.environ | {"RUST_BACKTRACE": "0"},
    )
    if done.returncode or "Warning" in done.stdout + done.stderr:
        raise Rejected(f"VeriPB rejected the proof: {' '.join((done.stdout + done.stderr).split()):.600}")
    return re.search("^s VERIFIED (.*)", done.stdout, re.MULTILINE)[1]


def conclusion(result, scale=1):
    """What VeriPB must conclude from a result's proof, if the formula has an objective."""
    lower, upper = (
        "INF" if figure is None else int(Fraction(figure) * scale) for figure in (result.lower_bound, result.cost)
    )
    return f"BOUNDS {lower} <= obj <= {upper}"
