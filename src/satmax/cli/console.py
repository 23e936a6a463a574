"""What the commands print with. Text from a file or a file name stays text, whatever it holds."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from satmax.base.errors import EngineError, InputError
from satmax.base.text import printable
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
    kept = [(label, printable(str(value))) for label, value in fields if value is not None]
    width = max(len(label) for label, _ in kept)
    emit("\n".join(f"{label:{width}}  {value}" for label, value in kept))


def emit_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, numeric: Iterable[str] = (), title: str | None = None
) -> None:
    """A table, with the columns named in `numeric` aligned right and None as an empty cell.

    On a terminal it is wrapped to fit. Elsewhere each row is one line.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    right = set(numeric)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        table.add_column(Text(name), justify="right" if name in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if cell is None else printable(str(cell))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        if title is not None:
            console.print(Text(printable(title), style="bold"))
        console.print(table)
    emit("\n".join(line.rstrip() for line in captured.get().splitlines()))
