"""Has VeriPB check a proof, and puts its verdict in plain words."""

import os
import re
import shutil
import subprocess
import tempfile

from satmax.base.errors import EngineError, InputError
from satmax.base.text import printable
from satmax.cli.console import emit_fields
from satmax.formats.document import Document
from satmax.formats.plain_formula import PlainFormula, is_marked, own_file
from satmax.problem.formula import store_of
from satmax.problem.weights import error_text, number_text, unscale
from satmax.views.coarse_weights import Coarse, coarsened, tolerance

_MISSING = "VeriPB, which checks proofs, is not installed. With Rust (https://rustup.rs): cargo install veripb --locked"
_VERDICT = re.compile(r"^s VERIFIED (?:BOUNDS (\S+) <= obj <= (\S+)|(.*))$", re.MULTILINE)
_UNCHECKED = "unchecked assumptions"
_LONGEST_REASON = 400


def check_proof(file: str, document: Document, proof: str) -> bool:
    """Prints the verdict. A formula that VeriPB cannot read is written afresh, so that it is about this file only."""
    if not os.path.isfile(proof) or not os.path.getsize(proof):
        raise InputError("the proof is empty" if os.path.isfile(proof) else "there is no such file", printable(proof))
    store = store_of(document.formula)
    if (own := own_file(file, document)) is not None or is_marked(file):
        coarse = Coarse(store, 1, 0 if own is None else -own.shift, 0)
        return _report(_run_checker(file, document.format, proof), document, coarse, file)
    plain = PlainFormula.of((coarse := coarsened(store)).store)
    with tempfile.TemporaryFile() as written:  # It has no name, so no signal can leave it behind.
        written.writelines(plain.text(""))
        written.seek(0)
        output = _run_checker(f"/dev/fd/{written.fileno()}", plain.format, proof, written.fileno())
    return _report(output, document, coarse, f"{document.name}, as satmax rewrites it in plain {plain.format.upper()}")


def _run_checker(formula: str, format: str, proof: str, *descriptors: int) -> subprocess.CompletedProcess[str]:
    checker = shutil.which("veripb") or shutil.which("veripb", path=os.path.expanduser("~/.cargo/bin"))
    if checker is None:
        raise EngineError(_MISSING)
    command = [checker, f"--{format}", os.path.abspath(formula), os.path.abspath(proof)]
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
        pass_fds=descriptors,
        env=os.environ | {"RUST_BACKTRACE": "0"},
    )
    if done.returncode < 0:
        raise EngineError(f"VeriPB was ended by signal {-done.returncode}, perhaps for lack of memory")
    return done


def _report(done: subprocess.CompletedProcess[str], document: Document, coarse: Coarse, subject: str) -> bool:
    """`coarse` leads from the checker's objective to the cost."""
    verdict = _VERDICT.search(done.stdout)
    if done.returncode or verdict is None or _UNCHECKED in done.stdout:
        said = " ".join((done.stderr or done.stdout).split())[:_LONGEST_REASON]
        emit_fields([("verdict", "rejected: the proof does not hold for this formula"), ("VeriPB", said)])
        return False
    store, (lower, upper, other) = store_of(document.formula), verdict.groups()
    fields: list[tuple[str, str | None]] = []
    if other == "UNSATISFIABLE" or lower == "INF":
        meaning = "infeasible: the hard constraints cannot all hold"
    elif other == "SATISFIABLE":
        meaning = "feasible: the hard constraints can all hold"
    elif other is not None:
        meaning = "nothing: the proof is valid, but draws no conclusion"
    else:
        name, other_side = document.subject, "upper" if document.maximised else "lower"

        def shown(units: int) -> str:
            return number_text(unscale(store.total_units - units if document.maximised else units, store.scale))

        best = None if upper == "INF" else shown(coarse.least(int(upper)) + coarse.error)
        is_optimal = lower == upper and coarse.error <= tolerance(store)
        meaning = "optimal" if is_optimal else "a bound, and no assignment" if best is None else "both bounds"
        fields += [(name, best and best + " or better" * bool(coarse.error))]
        fields += [(f"{other_side} bound", shown(coarse.least(int(lower))))]
        fields += [("rounding error", error_text(unscale(coarse.error, store.scale)))]
    emit_fields([("verdict", f"verified {meaning}"), *fields, ("formula", subject)])
    return True
