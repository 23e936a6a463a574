"""From bytes in UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 whose lines end in \\n."""

import codecs
import math
import re
from collections.abc import Callable, Iterator
from itertools import chain

from satmax.base.errors import InputError

_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252"]
_PADDING = b"\0\x1a\n "
# Tapes and old editors pad the last record. A longer run of zero bytes is the unfilled part of a download.
_MAX_PADDING = 512

_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad\u202a\u202c"
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, _INVISIBLE), ""),
    **dict.fromkeys([0x85, 0xA0, *range(0x2000, 0x2009), 0x200A, 0x2028, 0x2029, 0x205F, 0x3000], " "),
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212, 0xFE63], "-"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # Full-width ASCII.
}
# Before three digits, a thin space may group thousands. It stays, and the number is refused.
_THIN_SPACE = r"(?<!\d)[\u2009\u202f]|[\u2009\u202f](?!\d{3}(?!\d))"


def as_typed(text: str) -> str:
    """Undoes what a word processor or a web page does to spaces, minus signs and digits."""
    return text if text.isascii() else re.sub(_THIN_SPACE, " ", text.translate(_TYPOGRAPHY))


def block_as_typed(block: bytes) -> bytes:
    return block if block.isascii() else as_typed(block.decode()).encode()


def trimmed(name: str) -> str:
    """The name without the spaces and invisible characters around it."""
    return name.strip().strip(_INVISIBLE + "\x1a\x04").strip()


def decoded(blocks: Iterator[bytes], on_code_page: Callable[[], None]) -> Iterator[bytes]:
    """No block is empty or ends within a character."""
    return filter(None, _unpadded(_with_newlines(filter(None, _transcoded(blocks, on_code_page)))))


def _transcoded(blocks: Iterator[bytes], on_code_page: Callable[[], None]) -> Iterator[bytes]:
    """The first block that is not plain ASCII decides the encoding."""
    is_start = True
    for first in blocks:
        if not first.isascii() or b"\0" in first:
            break
        yield first
        is_start = False
    else:
        return
    second = next(blocks, b"")
    encoding, errors = _encoding_of(first + second, is_start, is_end=not second), "strict"
    if encoding == "cp1252":
        on_code_page()
        errors = "backslashreplace"  # Five bytes have no letter. Names that differ in those must stay different.
    try:
        for text in codecs.iterdecode(chain([first, second], blocks), encoding, errors):
            yield text.replace("\ufeff", "").encode()
    except UnicodeDecodeError:
        raise InputError(f"the file starts as {encoding} text, but is damaged or cut off; save it as UTF-8") from None


def _encoding_of(sample: bytes, is_start: bool, is_end: bool) -> str:
    """Only a start with zero bytes, as the line ends of UTF-16 and UTF-32 have, is left to charset-normalizer.

    Elsewhere it takes some valid UTF-8 for Windows-1252. It also takes some Windows-1252 for UTF-16, which turns the
    rest of the file into one line, and so can hide it in a comment.
    """
    if is_start and b"\0" in sample.rstrip(_PADDING):
        from charset_normalizer import from_bytes

        # Columns of numbers are noise by the library's measure, so it may reject no encoding for that.
        if match := from_bytes(sample[: len(sample) // 4 * 4], threshold=math.inf, cp_isolation=_ENCODINGS).best():
            return match.encoding
    try:
        codecs.getincrementaldecoder("utf_8")().decode(sample, is_end)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf_8"


def _with_newlines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    start = next(blocks, b"")
    # Unicode's own line ends count only in a file that has no others. Elsewhere they are part of a comment or a name.
    rare_ends = [] if b"\n" in start.rstrip() or b"\r" in start.rstrip() else ["\x85", "\u2028", "\u2029"]
    after_return = False
    for block in chain([start], blocks):
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        for end in rare_ends:
            block = block.replace(end.encode(), b"\n")
        yield block


def _unpadded(blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        text, zero, padding = block.partition(b"\0")
        if zero:
            while len(padding) < _MAX_PADDING and (more := next(blocks, None)) is not None:
                padding += more
            if len(padding) >= _MAX_PADDING or padding.strip(_PADDING):
                raise InputError("the file holds zero (NUL) bytes: it is binary, or a download that was cut off")
        yield text
