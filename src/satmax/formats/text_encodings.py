"""From bytes in any encoding to UTF-8 whose lines end in \\n."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

from satmax.base.errors import InputError

# Without a byte-order mark, the zero bytes of the first ASCII characters give the encoding away.
_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|([^\0]\0\0\0){2}": "utf-32-le",
    rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}": "utf-32-be",
    rb"\xff\xfe|(..){0,8}?([^\0]\0){2}": "utf-16-le",
    rb"\xfe\xff|(..){0,8}?(\0[^\0]){2}": "utf-16-be",
}
# Bytes that are not UTF-8 arrive as surrogates. No two get the same letter, so names that differ stay different.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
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


def trimmed(name: str) -> str:
    """The name without the spaces and invisible characters around it."""
    return name.strip().strip(_INVISIBLE + "\x1a\x04").strip()


def decoded(blocks: Iterator[bytes], on_code_page: Callable[[], None]) -> Iterator[bytes]:
    """No block is empty or ends within a character. Bytes that are not UTF-8 are read as Windows-1252."""
    start = next(blocks, b"")
    encoding = "utf-8"
    if b"\0" in start or not start[:1].isascii():
        encoding = next((name for mark, name in _WIDE_ENCODINGS.items() if re.match(mark, start, re.S)), encoding)
    blocks = _transcoded(chain([start], blocks), encoding, on_code_page)
    return filter(None, _unpadded(_with_newlines(filter(None, blocks))))


def _transcoded(blocks: Iterator[bytes], encoding: str, on_code_page: Callable[[], None]) -> Iterator[bytes]:
    narrow = encoding == "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if narrow else "strict")
    for block in chain(filter(None, blocks), [b""]):
        if narrow and block.isascii() and not decoder.getstate()[0]:
            yield block
            continue
        try:
            text = decoder.decode(block, final=not block).replace("\ufeff", "")
            yield text.encode()
        except UnicodeDecodeError:
            raise InputError(f"the file starts as {encoding.upper()} text, but is damaged or cut off") from None
        except UnicodeEncodeError:
            on_code_page()
            yield text.translate(_WINDOWS_1252).encode()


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
            if len(padding) >= _MAX_PADDING or padding.strip(b"\0\x1a\n "):
                raise InputError("the file holds zero (NUL) bytes: it is binary, or a download that was cut off")
        yield text
