"""Tables for people. Text from a file or a file name stays text, whatever it holds."""

import sys
from collections.abc import Container, Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from satmax.base.text import cell_text


def table_text(
    header: Sequence[str], rows: Iterable[Sequence[object]], numeric: Container[str] = (), title: str | None = None
) -> str:
    """For standard output, with the columns named in `numeric` aligned right.

    On a terminal it is wrapped to fit. Elsewhere each row is one line.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        table.add_column(Text(name), justify="right" if name in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell_text(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        if title is not None:
            console.print(Text(cell_text(title), style="bold"))
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())
