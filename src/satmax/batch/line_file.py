"""A file of lines that one process at a time appends to, and from which only named lines are ever removed."""

import os
from collections.abc import Container, Iterator
from typing import IO

from filelock import lock_descriptor

from satmax.base.errors import InputError
from satmax.base.output_file import open_output
from satmax.formats.source import suffix_of


class LineFile:
    """A line is known by its offset. A kill can spoil none but the last."""

    def __init__(self, path: str) -> None:
        compressed = suffix_of(path) != os.path.splitext(path.lower())[1]
        if path == "-" or compressed or (os.path.exists(path) and not os.path.isfile(path)):
            raise InputError("a batch resumes from its output, which must be a plain uncompressed file", path)
        self._name, self._path = path, os.path.join(os.getcwd(), path)
        self._open()
        # The batch that held the lock may have replaced the file after it was opened here.
        while not self._is_at_its_path():
            self.close()
            self._open()

    def close(self) -> None:
        self._file.close()

    def lines(self) -> Iterator[tuple[int, bytes]]:
        with self._reader(0) as file:
            offset = 0
            for line in file:
                yield offset, line
                offset += len(line)

    def line_at(self, offset: int) -> bytes:
        with self._reader(offset) as file:
            return file.readline()

    def append(self, line: bytes) -> None:
        try:
            size = self._file.seek(0, os.SEEK_END)
            if size and os.pread(self._file.fileno(), 1, size - 1) != b"\n":
                line = b"\n" + line
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._name) from None

    def remove(self, offsets: Container[int]) -> None:
        """The last step before `close`. It does nothing where it could undo the work of another batch."""
        if self._is_locked and self._is_at_its_path():
            with open_output(self._path) as new:
                for offset, line in self.lines():
                    if offset not in offsets:
                        new.write(line)

    def _open(self) -> None:
        try:
            self._file = open(self._path, "a+b", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write the file: {error.strerror}", self._name) from None
        self._is_locked = True
        try:
            is_taken = not lock_descriptor(self._file.fileno(), blocking=False)
        except OSError:  # Some network file systems have no locks.
            is_taken = self._is_locked = False
        if is_taken:
            self.close()
            raise InputError("another batch is writing to this file", self._name)

    def _is_at_its_path(self) -> bool:
        return os.path.exists(self._path) and os.path.samestat(os.stat(self._path), os.fstat(self._file.fileno()))

    def _reader(self, offset: int) -> IO[bytes]:
        self._file.seek(offset)
        return open(self._file.fileno(), "rb", closefd=False)
