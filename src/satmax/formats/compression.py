"""Tells compression from the first bytes and undoes it, a block at a time.

The standard library's file classes are not used: those for xz and bzip2 stop in silence at a damaged later member.
"""

import re
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import Any

from satmax.base import limits
from satmax.base.errors import InputError

BLOCK = 2**18
_STEP = 2**12
_SIGNATURE_BYTES = 512
_MAX_LAYERS = 3
_COMPRESSED = {
    "gzip": rb"\x1f\x8b",
    "xz": rb"\xfd7zXZ",
    "lzma": rb"\x5d\0\0",
    "bzip2": rb"BZh[1-9](?:1AY|\x17rE|.{0,2}\Z)",
}
_UNSUPPORTED = {
    rb"PK\x03\x04": "a zip archive or an Office document; unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Office document; save it as CSV or plain text",
    rb".{257}ustar[\0 ][0 ]": "a tar archive; unpack it first",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard; decompress it first, or use gzip, xz or bzip2",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it first",
    rb"\x1f\x9d": "compressed with Unix compress (.Z); decompress it first",
    rb"\x93NUMPY": "a NumPy array; load it, and pass it to satmax.max_cut",
    rb"MATLAB \d": "a MATLAB file; load it with scipy.io.loadmat, and pass the matrix to satmax.max_cut",
    rb"DIMOD[A-Z]{2,4}[\0-\x09]": "a model in dimod's binary form; load it, and use satmax's sampler",
    rb"\x80(?:[\x04\x05]\x95|[\x02\x03][c}\]])": "a Python pickle, which satmax never opens; load it yourself",
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow table; load it with pandas, or save it as CSV",
    rb"[q-s][\x01\x02]\x01\0|<stata_dta>": "a Stata table; load it with pandas, or save it as CSV",
    rb"%PDF-": "a PDF document, not plain text",
}


def decompressed(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The plain bytes. The first block is long enough to show a signature, unless it is the only one."""
    gauge = _Gauge()
    # A server may compress a compressed file again.
    for layer in range(_MAX_LAYERS + 1):
        start = b""
        while len(start) < _SIGNATURE_BYTES and (block := next(blocks, None)) is not None:
            start += block
        blocks = chain([start], blocks)
        if start.isascii() and b"\0" not in start and not start.startswith((b"BZh", b"%PDF")):
            return _bounded(blocks)  # Spares plain text the compiling of the patterns.
        kind = next((kind for kind, signature in _COMPRESSED.items() if re.match(signature, start, re.S)), None)
        if kind is None:
            for signature, what in _UNSUPPORTED.items():
                if re.match(signature, start, re.S):
                    raise InputError(f"the file is {what}")
            return _bounded(blocks)
        blocks = gauge.limited(_expanded(kind, blocks if layer else gauge.counted(blocks)))
    raise InputError(f"the file is compressed more than {_MAX_LAYERS} times over")


class _Gauge:
    """Compares the bytes that come out of a decompressor with those of the file that went in."""

    def __init__(self) -> None:
        self._stored = 0

    def counted(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            for at in range(0, len(block), _STEP):
                piece = block[at : at + _STEP]
                self._stored += len(piece)
                yield piece

    def limited(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Holds blocks back while the ratio is too high, so that no time goes into parsing a bomb."""
        size, held = 0, []
        for block in blocks:
            size += len(block)
            held.append(block)
            if size <= limits.MAX_EXPANSION * self._stored:
                yield from held
                held.clear()
            elif size > limits.FREE_EXPANSION:
                raise InputError(
                    f"the file expands beyond the limit of {limits.MAX_EXPANSION} times its size, as a decompression "
                    "bomb does; if it is genuine, decompress it first"
                )
        yield from held


def _bounded(blocks: Iterator[bytes]) -> Iterator[bytes]:
    size = 0
    for block in blocks:
        size += len(block)
        if size > limits.MAX_TEXT:
            raise InputError(f"the file is longer than the limit of {limits.MAX_TEXT >> 30} GiB")
        yield block


def _expanded(kind: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yields after every step, even an empty block, so that the caller can watch the clock."""
    member = None
    for block in blocks:
        more = False
        while block or more:
            if member is None:
                # Members may be padded with zero bytes.
                if not (block := block.lstrip(b"\0")):
                    break
                member, damage = _decompressor(kind)
            try:
                plain = member.decompress(block, BLOCK)
            except damage as error:
                raise InputError(f"the {kind} data is damaged or incomplete ({error})") from None
            if member.eof:
                block, member, more = member.unused_data, None, False
            else:
                block, more = getattr(member, "unconsumed_tail", b""), len(plain) == BLOCK
            yield plain
    if member is not None:
        raise InputError(f"the {kind} data is truncated: the file was cut off, perhaps by an incomplete download")


def _decompressor(kind: str) -> tuple[Any, type[Exception]]:
    """A decompressor for one member, and the error that it raises."""
    if kind == "gzip":
        return zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    import lzma

    return lzma.LZMADecompressor(), lzma.LZMAError
