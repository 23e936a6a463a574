import math
import signal
import threading
import time

import pytest

from satmax.cli.supervisor import Supervisor


class StuckRun:
    """Reports once, and then hears no request to stop."""

    def __init__(self):
        self.released = threading.Event()

    def execute(self, on_progress, *others):
        on_progress("improved")
        self.released.wait()
        return "late"

    def stop(self):
        pass

    def result(self):
        return "so far"


def test_a_run_that_does_not_stop_is_left_behind():
    run, before = StuckRun(), signal.getsignal(signal.SIGTERM)
    with Supervisor() as supervisor:
        result = supervisor.solve(lambda: run, math.inf, lambda event: event and signal.raise_signal(signal.SIGTERM))
    run.released.set()
    assert (result, signal.getsignal(signal.SIGTERM)) == ("so far", before)


def test_the_deadline_does_not_wait_for_preparation():
    released = threading.Event()
    assert Supervisor().solve(released.wait, time.monotonic(), lambda _: None) is None
    released.set()


def test_a_failure_reaches_the_main_thread():
    with pytest.raises(ZeroDivisionError):
        Supervisor().solve(lambda: 1 / 0, math.inf, lambda _: None)
