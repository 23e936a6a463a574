"""Output files that appear whole or not at all."""

import errno
import io
import os
import signal
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from types import SimpleNamespace
from typing import IO, Any, Protocol, TypeAlias, cast

from satmax.base.errors import InputError
from satmax.base.text import printable

Target: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

_ENDING = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises `InputError` if `open_output` would fail to start."""
    with _refusing(path):
        if is_stream(path):
            _check_access(path)
        else:
            _open_draft(path).close()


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
        yield SimpleNamespace(write=lambda data: given.write(data.decode())) if is_text else given
        given.flush()
    elif is_stream(target):
        with open(target, "ab") as file, _compressing(file, target) as sink:
            yield sink
    else:
        with _refusing(target):
            draft = io.BufferedRandom(cast(io.RawIOBase, _open_draft(target)))
        with draft:
            with _compressing(draft, target) as sink:
                yield sink
            draft.flush()
            adopt_file(draft, target)


def nameless_file(folder: str) -> IO[bytes]:
    """Nothing is left of it however the process ends. Where the system allows it, it can get a name later."""
    with suppress(AttributeError, OSError):
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "r+b", buffering=0)
    import tempfile  # Every solve loads this module, and few need that one.

    return tempfile.TemporaryFile(dir=folder, buffering=0)


def adopt_file(file: IO[bytes], path: str | os.PathLike[str]) -> None:
    """Gives the path the content of a nameless file: by a link where that can be done, or else as a copy."""
    if is_stream(path):
        with open(path, "ab") as stream:
            _copy(file, stream)
        return
    real = os.path.realpath(path)
    named = os.path.join(os.path.dirname(real), f".satmax-{os.urandom(8).hex()}.part")
    os.fsync(file.fileno())
    _copy_mode(real, file.fileno())
    with _holding_signals():
        try:
            try:
                # Only with a folder's descriptor does Python ask the system to follow the link.
                os.link(f"/proc/self/fd/{file.fileno()}", named, src_dir_fd=file.fileno())
            except OSError:
                with open(named, "xb") as copy:
                    _copy_mode(real, named)
                    _copy(file, copy)
                    os.fsync(copy.fileno())
            os.replace(named, real)
        finally:
            with suppress(OSError):
                os.unlink(named)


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


def _open_draft(path: str | os.PathLike[str]) -> IO[bytes]:
    """A nameless file beside the one that the path leads to."""
    real = os.path.realpath(path)
    if os.path.isdir(real) or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    with suppress(FileNotFoundError):
        os.stat(real)  # Any other failure, such as a name that is too long, would come again at the end.
        _check_access(real)
    return nameless_file(os.path.dirname(real))


def _copy(source: IO[bytes], target: IO[bytes]) -> None:
    import shutil

    source.seek(0)
    shutil.copyfileobj(source, target)
    target.flush()


def _copy_mode(old: str, new: str | int) -> None:
    with suppress(OSError):  # There may be no old file, and some file systems keep no permissions.
        os.chmod(new, stat.S_IMODE(os.stat(old).st_mode))


@contextmanager
def _holding_signals() -> Iterator[None]:
    """One that would end the process at once does so after the block. Only the main thread can arrange that."""
    is_main = threading.current_thread() is threading.main_thread()
    held, came = [each for each in _ENDING if is_main and signal.getsignal(each) is signal.SIG_DFL], list[int]()
    for number in held:
        signal.signal(number, lambda number, _: came.append(number))
    try:
        yield
    finally:
        for number in held:
            signal.signal(number, signal.SIG_DFL)
        for arrived in came:
            signal.raise_signal(arrived)


def _compressing(file: IO[bytes], path: str | os.PathLike[str]) -> AbstractContextManager[Sink]:
    suffix = os.path.splitext(path)[1].lower()
    if suffix in (".gz", ".xz", ".bz2", ".zst"):
        from xopen import xopen

        return xopen(file, "wb", compresslevel=6, threads=0, format=suffix[1:])
    if suffix == ".lzma":  # xopen has no writer for it.
        import lzma

        return lzma.LZMAFile(file, "wb", format=lzma.FORMAT_ALONE)
    return nullcontext(file)
