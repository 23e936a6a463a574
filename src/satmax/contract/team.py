"""Copies of one engine that work on one proof, each on a thread of its own."""

import threading
import time
from dataclasses import dataclass, field
from typing import Any

from satmax.base.work import spend

_IDLE_SECONDS = 0.002


@dataclass(eq=False)
class Team:
    """What they share is the engine's affair. It depends on timing, so a run that must repeat has teams of one."""

    size: int = 1
    shared: Any = None
    is_dismissed: bool = False  # The first member has left.
    lock: threading.Lock = field(default_factory=threading.Lock)


def idle() -> None:
    """For a member that waits for the others, before it yields. It counts as work, so that other engines get a turn."""
    time.sleep(_IDLE_SECONDS)
    spend(_IDLE_SECONDS * 1e9)
