"""The ways in which a solve ends. A command may have to name one before NumPy has loaded."""

from enum import StrEnum


class StopReason(StrEnum):
    """Why a solve ended."""

    PROOF = "proof"
    """The optimum, or infeasibility, was proved."""
    GAP = "gap"
    TARGET = "target"
    WORK_LIMIT = "work limit"
    TIME_LIMIT = "time limit"
    INTERRUPT = "interrupt"
    """Ctrl-C, a signal, or a call to `interrupt`."""
    FINISHED = "finished"
    """The method had nothing more to give, as an approximation has after its one answer."""
