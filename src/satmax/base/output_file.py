"""Output files that appear whole or not at all."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, Protocol, TypeAlias

from satmax.base.errors import InputError
from satmax.base.text import printable

Target: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

_COPIED_BYTES = 2**22


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises `InputError` if `open_output` would fail to start. Leaves nothing behind."""
    if path == "-":
        return
    with _refusing(path):
        if is_stream(path):
            _check_access(path)
        else:
            file, draft = _open_draft(path)
            file.close()
            os.unlink(draft)


@contextmanager
def open_output(target: Target) -> Iterator[Sink]:
    """Takes bytes. A path is compressed as its suffix says, and replaced only if the block ends without an error.

    A path that cannot be opened raises `InputError`. A later failure, such as a full disk, raises `OSError`.
    """
    if target == "-" or not isinstance(target, str | os.PathLike):
        given: Any = sys.stdout if target == "-" else target
        if not hasattr(given, "write"):
            raise InputError(f"expected a path or an open file to write to, not {type(given).__name__}")
        is_text = isinstance(given, io.TextIOBase) or hasattr(given, "encoding")
        yield _TextSink(given) if is_text else given
        given.flush()
    elif is_stream(target):
        with open(target, "ab") as file, _compressing(file, target) as sink:
            yield sink
    else:
        with _refusing(target):
            draft_file, draft = _open_draft(target)
        try:
            with draft_file:
                with _compressing(draft_file, target) as sink:
                    yield sink
                draft_file.flush()
                os.fsync(draft_file.fileno())
            os.replace(draft, os.path.realpath(target))
        except BaseException:
            with suppress(OSError):
                os.unlink(draft)
            raise


def adopt_file(file: IO[bytes], path: str) -> None:
    """Gives the path the content of a file that has no name: by a link where that can be done, or else as a copy."""
    if not is_stream(path):
        real = os.path.realpath(path)
        with suppress(OSError):
            # Only with a folder's descriptor does Python ask the system to follow the link.
            os.link(f"/proc/self/fd/{file.fileno()}", draft := _draft_beside(real), src_dir_fd=file.fileno())
            try:
                os.replace(draft, real)
            except OSError:
                os.unlink(draft)
                raise
            return
    file.seek(0)
    with open_output(path) as sink:
        while block := file.read(_COPIED_BYTES):
            sink.write(block)


class _TextSink:
    def __init__(self, file: Any) -> None:
        self._file = file

    def write(self, data: bytes, /) -> None:
        self._file.write(data.decode())


@contextmanager
def _refusing(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot write the file: {reason}", printable(os.fsdecode(path))) from None


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe or an inherited descriptor is written in place: renaming over it would destroy it."""
    try:
        mode = os.stat(path).st_mode
    except (OSError, ValueError):
        return False
    inherited = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    return not stat.S_ISDIR(mode) and (inherited or not stat.S_ISREG(mode))


def _check_access(path: str | os.PathLike[str]) -> None:
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def _open_draft(path: str | os.PathLike[str]) -> tuple[IO[bytes], str]:
    """A new file beside the one that the path leads to, with that one's permissions."""
    real = os.path.realpath(path)
    if os.path.isdir(real) or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    mode = None
    with suppress(FileNotFoundError):
        mode = stat.S_IMODE(os.stat(real).st_mode)
        _check_access(real)
    draft = _draft_beside(real)
    file = os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666 if mode is None else mode), "wb")
    if mode is not None:
        with suppress(OSError):  # Some file systems keep no permissions.
            os.chmod(draft, mode)
    return file, draft


def _draft_beside(real: str) -> str:
    return os.path.join(os.path.dirname(real), f".satmax-{os.urandom(8).hex()}.part")


@contextmanager
def _compressing(file: IO[bytes], path: str | os.PathLike[str]) -> Iterator[Sink]:
    suffix = os.path.splitext(path)[1].lower()
    if suffix == ".gz":
        import gzip

        with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as zipped:
            yield zipped
    elif suffix in (".xz", ".lzma"):
        import lzma

        with lzma.LZMAFile(file, "wb", format=lzma.FORMAT_XZ if suffix == ".xz" else lzma.FORMAT_ALONE) as packed:
            yield packed
    elif suffix == ".bz2":
        import bz2

        with bz2.BZ2File(file, "wb") as sorted_blocks:
            yield sorted_blocks
    else:
        yield file
