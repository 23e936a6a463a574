"""Opens a path, a file or standard input as clean text. Every reader starts from here."""

import io
import math
import os
import re
import select
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, TypeAlias, TypeVar

from satmax.base import limits
from satmax.base.budget import Budget
from satmax.base.errors import InputError, ReadStopped
from satmax.base.output_guard import Identity, identity
from satmax.base.text import printable
from satmax.formats.compression import BLOCK, decompressed
from satmax.formats.text_encodings import as_typed, decoded
from satmax.formats.unread import refuse_by_content

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]
Item = TypeVar("Item")

_COMPRESSION_SUFFIXES = (".gz", ".xz", ".bz2", ".lzma", ".zst")
COMMENT = r"[cC#%]|//|```"
_SAMPLE_BYTES = 2**14
_POLL_SECONDS = 0.02
_KEPT_BYTES = 2**22
_COMMENT_LINES = rf"(?:[\0- ]*+(?:{COMMENT})[^\n]*+\n)*[\0- ]*"


class Recording:
    """Passes blocks on, and keeps them up to a limit on their bytes, since a pipe cannot be read again."""

    def __init__(self, blocks: Iterator[bytes], limit: int) -> None:
        self._blocks, self._room = blocks, limit
        self.kept: list[bytes] = []

    @property
    def is_complete(self) -> bool:
        return self._room >= 0

    def __iter__(self) -> Iterator[bytes]:
        for block in self._blocks:
            self._room -= len(block)
            if self.is_complete:
                self.kept.append(block)
            yield block


class Text:
    """A file's text as UTF-8 with \\n line ends, read once from start to end, and the warnings about it."""

    def __init__(self, name: str, blocks: Iterator[bytes], budget: Budget) -> None:
        self.name, self.suffix, self.budget = name, suffix_of(name), budget
        self.identity: Identity | None = None
        self.path: str | None = None
        self.warnings: list[str] = []
        self.line = 1  # The number of the first line not yet taken.
        self.in_code_page = False  # Whether some bytes so far were not Unicode.
        self.ends_line = True  # Whether the text so far ends with a line end.
        self._recording = Recording(self.watched(decompressed(blocks)), _KEPT_BYTES)
        self._blocks = decoded(iter(self._recording), lambda: setattr(self, "in_code_page", True))
        self._ahead = b""

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(message, self.name, line)

    def warn(self, message: str, line: int | None = None) -> None:
        self.warnings.append(str(self.error(message, line)))

    def check_budget(self) -> None:
        if self.budget.expired():
            raise ReadStopped

    def watched(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, for as long as the budget lasts."""
        for item in items:
            self.check_budget()
            yield item

    def sample(self) -> tuple[str, bool]:
        """The start of what is left, without taking it, and whether that is all. Its last line may be partial."""
        while len(self._ahead) <= _SAMPLE_BYTES and self._read_ahead():
            pass
        return as_typed(self._ahead[:_SAMPLE_BYTES].decode(errors="ignore")), len(self._ahead) <= _SAMPLE_BYTES

    def skip_comments(self) -> None:
        """Takes the blank lines and DIMACS comments that come next, however long they are."""
        while True:
            text = as_typed(self._ahead.decode())
            rest = re.sub(_COMMENT_LINES, "", text, count=1)
            self.line += text.count("\n", 0, len(text) - len(rest))
            in_comment = re.match(COMMENT, rest) is not None
            self._ahead = b"c" if in_comment else rest.encode()
            if not in_comment and len(rest) >= len("```"):
                return
            if not self._read_ahead():
                self._ahead = b"" if in_comment else self._ahead
                return

    def take_line(self) -> str:
        """The next line, which is a header and so is short."""
        while b"\n" not in self._ahead and len(self._ahead) <= limits.MAX_TABLE_LINE and self._read_ahead():
            pass
        line, _, self._ahead = self._ahead.partition(b"\n")
        self.line += 1
        return as_typed(self._checked(line, self.line - 1))

    def blocks(self) -> Iterator[bytes]:
        """Takes the rest. No block is empty."""
        while self._ahead or self._read_ahead():
            block, self._ahead = self._ahead, b""
            yield block

    def whole_lines(self, longest: float = math.inf) -> Iterator[bytes]:
        """Takes the rest in blocks that end with a line. Only the last may not, or one that exceeds `longest`."""
        partial = bytearray()
        for block in self.blocks():
            if end := len(block) if len(partial) > longest else block.rfind(b"\n") + 1:
                yield b"".join([partial, memoryview(block)[:end]])
                partial.clear()
            partial += block[end:]
        if partial:
            yield bytes(partial)

    def lines(self) -> Iterator[str]:
        """Takes the rest a line at a time, each with its end. Meanwhile `line` is the number of the latest."""
        self.line -= 1
        for block in self.whole_lines(limits.MAX_TABLE_LINE):
            for line in self.watched(block.splitlines()):
                self.line += 1
                yield self._checked(line, self.line) + "\n"

    def whole_content(self) -> bytes | None:
        """Reads to the end, and gives all from the start if that is little."""
        while self._recording.is_complete and next(self._blocks, b""):
            pass
        return b"".join(self._recording.kept) if self._recording.is_complete else None

    def _checked(self, line: bytes, number: int) -> str:
        if len(line) > limits.MAX_TABLE_LINE:
            raise self.error(f"the line is longer than the limit of {limits.MAX_TABLE_LINE:,} bytes", number)
        return line.decode()

    def _read_ahead(self) -> bool:
        block = next(self._blocks, b"")
        self._ahead += block
        if block:
            self.ends_line = block[-8:].rstrip(b"\x1a\x04").endswith(b"\n")
        return bool(block)


@contextmanager
def open_text(source: Source, budget: Budget | None = None) -> Iterator[Text]:
    """Within the block, each failure to read becomes an `InputError` that names the file. An open file stays open."""
    name, budget = _name_of(source), budget or Budget()
    try:
        with ExitStack() as stack:
            file: Any = source
            if source == "-":
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                file = getattr(sys.stdin, "buffer", sys.stdin)
            elif isinstance(source, str | os.PathLike):
                file = stack.enter_context(_opened(source))
            elif not hasattr(source, "read"):
                raise InputError(f"expected a path or an open file, not {type(source).__name__}")
            text = Text(name, _raw_blocks(file, budget), budget)
            text.identity = identity(file)
            path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
            text.path = os.path.realpath(path) if isinstance(path, str | os.PathLike) and path != "-" else None
            refuse_by_content(text.sample()[0].lstrip())
            yield text
    except InputError as error:
        raise InputError(error.message, error.file or name, error.line) from None
    except MemoryError:
        raise InputError("the file does not fit in the memory that this process may use", name) from None


def suffix_of(name: str) -> str:
    """The last suffix before that of compression, in lower case."""
    stem, suffix = os.path.splitext(name.lower())
    return os.path.splitext(stem)[1] if suffix in _COMPRESSION_SUFFIXES else suffix


def _opened(path: str | os.PathLike[str]) -> IO[bytes]:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        if "\n" in os.fsdecode(path):
            raise InputError("no such file; to read text from a string, pass io.StringIO(text)", "<string>") from None
        raise InputError(f"cannot open the file: {getattr(error, 'strerror', error)}") from None


def _name_of(source: object) -> str:
    if source == "-":
        return "<stdin>"
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return printable(os.fsdecode(name)) if name and isinstance(name, str | os.PathLike) else "<file>"


def _raw_blocks(file: Any, budget: Budget) -> Iterator[bytes]:
    # On a pipe, read1 returns what has arrived, so the budget is checked while the writer stalls.
    waits = _can_stall(file)
    while not budget.expired():
        if waits and not select.select([file], [], [], _POLL_SECONDS)[0]:
            continue
        try:
            block = file.read1(BLOCK) if waits else file.read(BLOCK)
        except UnicodeError as error:
            raise InputError(f"the file was opened in the wrong encoding ({error}); open it in binary mode") from None
        except EOFError:
            raise InputError("the data is truncated: the file was cut off, perhaps by an incomplete download") from None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read the file: {error}") from None
        if not block:
            return
        yield block.encode(errors="backslashreplace") if isinstance(block, str) else bytes(block)
    raise ReadStopped


def _can_stall(file: Any) -> bool:
    """Whether the file is a pipe, terminal or socket that `select` can wait for."""
    try:
        return isinstance(file, io.BufferedReader) and not file.seekable() and bool(select.select([file], [], [], 0))
    except (OSError, ValueError, AttributeError):  # It has no descriptor.
        return False
