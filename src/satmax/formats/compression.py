"""Decompresses with xopen, within the limits on size and expansion."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any, cast

from satmax.base import limits
from satmax.base.errors import InputError, ReadStopped
from satmax.formats.unread import refuse_binary

BLOCK = 2**18
_STEP = 2**12  # A decompressor gets no more at once, so that what it has taken is close to what it has expanded.
_SIGNATURE_BYTES = 512
_MAX_LAYERS = 3  # A server may compress a compressed file again.


class _Stream(io.RawIOBase):
    """Blocks, none of them empty, as a file that counts how much was read from it."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.blocks, self._ahead = blocks, bytearray()
        self.taken, self.reached_end = 0, False

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytearray:
        while len(self._ahead) < size and (block := next(self.blocks, b"")):
            self._ahead += block
        return self._ahead

    def readinto(self, buffer: Any) -> int:
        size = min(len(buffer), len(self.peek(1)), _STEP)
        buffer[:size] = self._ahead[:size]
        del self._ahead[:size]
        self.taken, self.reached_end = self.taken + size, not size
        return size


def decompressed(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The plain bytes. The first block is long enough to show a signature, unless it is the only one."""
    file = stream = _Stream(blocks)
    for _ in range(_MAX_LAYERS + 1):
        start = bytes(stream.peek(_SIGNATURE_BYTES))
        if start.isascii() and b"\0" not in start and not start.startswith((b"BZh", b"%PDF")):
            break  # Plain text does not wait for the import.
        from xopen import xopen

        refuse_binary(start)
        # xopen reads the older .lzma format as xz, but does not detect it.
        opened = xopen(cast(IO[bytes], stream), "rb", threads=0, format="xz" if start[:3] == b"]\0\0" else None)
        if opened is cast(IO[bytes], stream):
            break
        stream = _Stream(_within_ratio(_expanded(opened, stream), file))
    else:
        raise InputError(f"the file is compressed more than {_MAX_LAYERS} times over")
    return _within_size(chain([start], stream.blocks))


def _expanded(opened: IO[bytes], stream: _Stream) -> Iterator[bytes]:
    try:
        yield from iter(lambda: opened.read(BLOCK), b"")
    except (InputError, ReadStopped, MemoryError):
        raise
    except EOFError:
        raise InputError("the data is truncated: the file was cut off, perhaps by an incomplete download") from None
    except Exception as error:  # Each decompressor has an error class of its own.
        raise InputError(f"the compressed data is damaged or incomplete ({error})") from None
    # The xz and bzip2 readers stop in silence at a later member that is damaged. After a sound one they ask for more.
    if not stream.reached_end:
        raise InputError("the compressed data is damaged or incomplete after its first part")


def _within_ratio(blocks: Iterator[bytes], file: _Stream) -> Iterator[bytes]:
    """Holds blocks back while the ratio is too high, so that no time goes into parsing a decompression bomb."""
    size, held = 0, []
    for block in blocks:
        size += len(block)
        held.append(block)
        if size <= limits.MAX_EXPANSION * file.taken:
            yield from held
            held.clear()
        elif size > limits.FREE_EXPANSION:
            raise InputError(
                f"the file expands beyond the limit of {limits.MAX_EXPANSION} times its size, as a decompression "
                "bomb does; if it is genuine, decompress it first"
            )
    yield from held


def _within_size(blocks: Iterator[bytes]) -> Iterator[bytes]:
    size = 0
    for block in blocks:
        size += len(block)
        if size > limits.MAX_TEXT:
            raise InputError(f"the file is longer than the limit of {limits.MAX_TEXT >> 30} GiB")
        yield block
