"""What the machine allows this process, and what the process holds."""

import math
import os
from collections.abc import Iterator

# Plain strings, because loading pathlib would add several milliseconds to every start.
CONTROL_GROUPS = "/sys/fs/cgroup"
OWN_GROUPS = "/proc/self/cgroup"


def allowed_processors() -> int:
    """The processors that the process may run on, less if a container's quota is smaller."""
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([processors, *(max(1, math.ceil(quota)) for quota in _quotas())])


def resident_bytes(process: int | None = None) -> int:
    """The memory of a process, by default this one. 0 if it is gone."""
    import psutil

    try:
        return int(psutil.Process(process).memory_info().rss)
    except psutil.Error:
        return 0


def _quotas() -> Iterator[float]:
    """The quota, in processors, of each control group that the process is in or under, in either version's files."""
    own = [line.split(":", 2)[-1].strip("/").split("/") for line in _words(OWN_GROUPS)]
    for group in {"", *("/".join(parts[: depth + 1]) for parts in own for depth in range(len(parts)))}:
        first = f"{CONTROL_GROUPS}/cpu/{group}"
        for words in (
            _words(f"{CONTROL_GROUPS}/{group}/cpu.max"),
            _words(f"{first}/cpu.cfs_quota_us") + _words(f"{first}/cpu.cfs_period_us"),
        ):
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                yield int(words[0]) / int(words[1])


def _words(path: str) -> list[str]:
    try:
        with open(path) as file:
            return file.read().split()
    except (OSError, UnicodeError):
        return []
