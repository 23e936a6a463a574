import bz2
import gzip
import io
import itertools
import lzma
import os
import sys
import tarfile
import time
import zipfile

import pytest
from xopen import xopen

import satmax
from satmax import InputError
from satmax.api.reading import load
from satmax.base import limits
from satmax.base.budget import Budget
from satmax.base.errors import ReadStopped
from satmax.formats.compression import BLOCK
from support.files import NamedBytes, clauses_of, loaded

TEXT = "c na\xefve \u2026 9 0\np wcnf 2 2 5\n5 1 2 0\n4 -1 0\n"
CLAUSES = [(None, [1, 2]), (4, [-1])]


def zstd_compress(content):
    file = io.BytesIO()
    with xopen(file, "wb", threads=0, format="zst") as packed:
        packed.write(content)
    return file.getvalue()


def old_lzma_compress(content):
    return lzma.compress(content, lzma.FORMAT_ALONE)


COMPRESSORS = [gzip.compress, lzma.compress, old_lzma_compress, bz2.compress, zstd_compress]


class Endless(io.RawIOBase):
    def __init__(self, start, filler):
        self.blocks = itertools.chain([start] if start else [], itertools.repeat(filler * 2**16))

    def read(self, size):
        return next(self.blocks)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n", "\n\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252", "mac-roman"]
)
def test_encodings_and_line_ends(encoding, end):
    document = loaded(TEXT.replace("\n", end).encode(encoding))
    assert (clauses_of(document.formula), document.warnings) == (CLAUSES, ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("plain_rows", [0, 30_000])
def test_names_keep_their_letters(encoding, plain_rows):
    text = "from;to\n" + "Oslo;Lima\n" * plain_rows + "K\xf6ln;S\xe3o \u20ac\nCork;Bogot\xe1"
    assert {"K\xf6ln", "S\xe3o \u20ac", "Bogot\xe1"} <= set(loaded(text.encode(encoding)).vertices)


@pytest.mark.parametrize("above", [0, BLOCK - 2])
def test_a_comment_in_another_code_page_hides_no_clause(above):
    content = b"\n" * above + b"c  M\x81ller\n" + b"3 12 -2 0\n" * 99
    assert loaded(content, "in.wcnf").formula.soft_count == 99
    with pytest.raises(InputError):
        loaded(content.replace(b"\x81", b"\0"), "in.wcnf")


@pytest.mark.parametrize("end", ["\x85", "\u2028"])
def test_a_unicode_line_end_counts_only_where_there_is_no_other(end):
    assert clauses_of(loaded(TEXT.replace("\n", end)).formula) == CLAUSES
    assert clauses_of(loaded(TEXT.replace("\u2026", end)).formula) == CLAUSES


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression(compress):
    content = TEXT.encode()
    members = compress(content[:20]) + compress(b"") + compress(content[20:])
    for packed in compress(content), members, gzip.compress(compress(TEXT.encode("utf-16"))):
        assert clauses_of(loaded(packed, "in.wcnf").formula) == CLAUSES


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_members_longer_than_a_block(compress):
    assert loaded(compress(b"3 -12 0\n" * 2**16) * 2).formula.soft_count == 2**17


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_cut_or_damaged_archive_is_never_half_read(compress):
    first, second = compress(b"h 1 0\n"), compress(b"3 -1 0\n")
    for length in range(1, len(second)):
        with pytest.raises(InputError, match=r"truncated|incomplete"):
            loaded(first + second[:length])


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("clauses", [1, 20_000])
def test_a_later_member_with_a_damaged_header_is_not_dropped(compress, clauses):
    member = compress("".join(f"{index} {index} 0\n" for index in range(1, clauses + 1)).encode())
    for damaged in b"\xff" + member[1:], b"\xff", b"\0" * 4 + b"\xff" + member[1:]:
        with pytest.raises(InputError, match=r"damaged|truncated"):
            loaded(member + damaged)


def test_the_suffix_of_compression_is_passed_over():
    assert loaded(zstd_compress(b"4 2\n1 2\n2 3\n"), "in.edges.zst").format == "edges"


def archives():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("in.wcnf", TEXT)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("in.wcnf"))
    return [(zipped.getvalue(), "zip"), (tarred.getvalue(), "tar")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "Git LFS"),
        ("\n\n<!DOCTYPE html>\n<html>", "web page"),
        ("404: Not Found", "web server"),
        (r"{\rtf1 p cnf 1 1}", "Rich Text"),
        (b"h 1 0\n2 -1 0\n3 1 2 0\n" + bytes(4096), "cut off"),
        (bytes(range(256)), "binary"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        *archives(),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_other_things_are_refused_by_name(content, cause):
    with pytest.raises(InputError, match=rf"^in\.wcnf: .*{cause}"):
        loaded(content, "in.wcnf")


@pytest.mark.parametrize("filler", [b" ", b"\n", b"c", b"1 1 0\n"])
def test_a_bomb_is_refused(filler, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION", 2**20)
    with pytest.raises(InputError, match="decompression bomb"):
        loaded(gzip.compress(filler * 2**21))


def test_a_small_file_may_expand_by_any_ratio():
    assert loaded(bz2.compress(b"h 1 0\n" * 10**5)).formula.hard_count == 10**5


@pytest.mark.parametrize("format", [None, "cnf", "wcnf", "length-first", "rudy", "col", "mtx", "edges", "csv"])
@pytest.mark.parametrize("start", [b"", b"p cnf ", b"p cnf 1 1\n", b"a,b\nb,"])
def test_an_endless_token_is_refused(start, format):
    with pytest.raises(InputError, match="limit|expected|needs" if start else "longer than the limit"):
        load(Endless(start, b"7"), format=format)


def test_an_endless_file_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT", 2**20)
    with pytest.raises(InputError, match="longer than the limit"):
        load(Endless(b"h 1 0\n", b"c\n"))


def test_every_kind_of_source(tmp_path, monkeypatch):
    path = tmp_path / "in.wcnf"
    path.write_text(TEXT, encoding="utf-8")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    with open(path, "rb") as binary, open(path, encoding="utf-8") as text:
        for source in path, str(path), binary, text, io.StringIO("\ufeff" + TEXT), "-":
            assert clauses_of(satmax.read(source)) == CLAUSES
        assert not binary.closed


@pytest.mark.parametrize("budget", [None, Budget()])
def test_sources_that_cannot_be_read(tmp_path, budget):
    closed = io.StringIO()
    closed.close()
    cut = gzip.compress(TEXT.encode())[:-9]
    for source, cause in [
        (tmp_path / "absent", "No such file"),
        (tmp_path, "directory"),
        (TEXT, "StringIO"),
        (7, "path or an open file"),
        (closed, "closed"),
        (io.TextIOWrapper(io.BytesIO(cut), "utf-8"), "binary mode"),
        (gzip.GzipFile(fileobj=io.BytesIO(cut)), "truncated"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(source, budget=budget)


def test_names_and_tokens_cannot_act_on_a_terminal():
    with pytest.raises(InputError) as caught:
        loaded("h 1 0\nh \x9b2J\u202e 0\n", "a\x1b[31m\ns UNSATISFIABLE")
    assert str(caught.value).isprintable()


def test_a_budget_ends_the_reading():
    with pytest.raises(ReadStopped):
        load(Endless(b"h 1 0\n", b"c\n"), budget=Budget(time.monotonic() + 0.02))
    stopped = Budget()
    stopped.stop()
    with pytest.raises(ReadStopped):
        load(NamedBytes(TEXT), budget=stopped)


def test_a_budget_ends_the_wait_on_a_pipe():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as stalled:
        stalled.write(b"h 1 0\n")
        with pytest.raises(ReadStopped):
            load(pipe, budget=Budget(time.monotonic() + 0.05))
