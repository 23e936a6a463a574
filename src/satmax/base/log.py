"""Lines for the logger `satmax`. Loading `logging` would slow every start, and until a program has, nobody listens."""

import sys


def is_heard() -> bool:
    logging = sys.modules.get("logging")
    return hasattr(logging, "getLogger") and logging.getLogger("satmax").isEnabledFor(logging.INFO)  # type: ignore[union-attr]


def info(message: str, *arguments: object) -> None:
    if is_heard():
        sys.modules["logging"].getLogger("satmax").info(message, *arguments)
