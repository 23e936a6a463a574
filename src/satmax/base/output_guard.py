"""The one check on each path that satmax writes. Files are told apart by their identity, however a path spells them."""

import os
import stat
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

from satmax.base.errors import InputError
from satmax.base.output_file import check_writable
from satmax.base.text import printable


class Identity(NamedTuple):
    """Of a plain file. A new file may get the inode of a deleted one, but not its time too."""

    device: int
    inode: int
    modified: int


def identity(file: Any) -> Identity | None:
    """Of a path, an open file, or `-` for standard input. None if there is no such plain file."""
    with suppress(AttributeError, OSError, ValueError):
        file = sys.stdin if file == "-" else file
        status = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
        if stat.S_ISREG(status.st_mode):
            return Identity(status.st_dev, status.st_ino, status.st_mtime_ns)
    return None


class Guard:
    """For one command or call. No output replaces an input, another output, or a file that the user did not name."""

    def __init__(self, inputs: Iterable[Any] = ()) -> None:
        self._taken: dict[object, str] = {}
        self.protect(inputs)

    def protect(self, inputs: Iterable[Any]) -> None:
        """Each is an identity, or what `identity` takes."""
        found = (each if isinstance(each, Identity) else identity(each) for each in inputs)
        self._taken |= dict.fromkeys(filter(None, found), "the input")

    def claim(self, path: str | os.PathLike[str] | None, role: str = "another output") -> None:
        """For a path that the user named. Raises `InputError` if it is taken or cannot be written."""
        if path is None or path == "-":
            return
        check_writable(path)
        if (key := _key(path)) in self._taken:
            raise InputError(f"writing this would overwrite {self._taken[key]}", printable(os.fsdecode(path)))
        if key is not None:
            self._taken[key] = role

    def unnamed(self, stem: str, suffix: str, is_ours: Callable[[str], bool] = lambda _: False) -> str:
        """For satmax to choose: the first of `stem.suffix`, `stem.2.suffix`, ... that is free, or `is_ours`."""
        for number in count(1):
            path = f"{stem}{suffix}" if number == 1 else f"{stem}.{number}{suffix}"
            if _key(path) not in self._taken and (not os.path.lexists(path) or is_ours(path)):
                break
        self._taken[_key(path)] = "another output"
        return path


def _key(path: str | os.PathLike[str]) -> object:
    """A file that is not there yet is known by its folder and its name. A device or a pipe has no key."""
    if os.path.exists(path):
        return identity(path)
    folder, name = os.path.split(os.path.realpath(path))
    with suppress(OSError):
        return os.stat(folder)[stat.ST_INO : stat.ST_DEV + 1], name
    return folder, name
