"""How a command's process starts and ends. It loads before anything slow, so it imports next to nothing."""

import gc
import os
import sys
import time
from contextlib import suppress
from typing import NoReturn

from satmax.base.errors import InputError

# The interpreter's start-up keeps one processor busy, so the CPU time so far says when the process began.
STARTED = time.monotonic() - time.process_time()

BAD_INPUT = 2
FAILURE = 1
INTERRUPTED = 130

# Imports make tens of thousands of objects and no garbage, so the usual 700 only slows the start.
_OBJECTS_PER_COLLECTION = 100_000


def prepare() -> None:
    """Call before NumPy loads: its BLAS starts a spinning thread per processor, and engines bring their own threads."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller closed it, as in `2>&-`.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors="backslashreplace")


def parse_seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise InputError(f"a time limit must be a number of seconds, 0 or more, not {text!r}")


def leave(code: int) -> NoReturn:
    """Ends the process at once. Freeing a large solver piece by piece would take seconds past the time limit."""
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(code)
