"""What the commands print with. Text from a file or a file name stays text, whatever it holds."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from satmax.base.errors import EngineError, InputError
from satmax.base.text import cell_text, printable
from satmax.cli import lifetime


def emit(text: str) -> None:
    """Prints to standard output as it is. If the reader has left, as `head` does, the command goes on quietly."""
    try:
        sys.stdout.write(text + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def tell(kind: str, message: object) -> None:
    """One line on standard error, such as `satmax: warning: ...`."""
    with suppress(OSError):
        print(f"satmax: {kind}: {printable(str(message))}", file=sys.stderr, flush=True)


@contextmanager
def showing_the_log() -> Iterator[None]:
    """On standard error."""
    import logging

    logger, handler = logging.getLogger("satmax"), logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def exit_code_of(command: Callable[[], int]) -> int:
    """Runs the command. An error that is no bug of ours becomes one line and an exit code."""
    try:
        return command()
    except KeyboardInterrupt:
        return lifetime.INTERRUPTED
    except InputError as error:
        tell("error", error)
        return lifetime.BAD_INPUT
    except EngineError as error:
        tell("error", error)
    except OSError as error:
        tell("error", f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
    except MemoryError:
        tell("error", "out of memory")
    return lifetime.FAILURE


def emit_fields(fields: Iterable[tuple[str, object]]) -> None:
    """Labels and values in two columns. Fields whose value is None are left out."""
    kept = [(label, cell_text(value)) for label, value in fields if value is not None]
    width = max(len(label) for label, _ in kept)
    emit("\n".join(f"{label:{width}}  {value}" for label, value in kept))
