"""Before 3.11.5, Python's `re` keeps what a possessive group consumed in a repeat that failed, unless it is atomic.

Debian 12 has 3.11.2. So `(?:...)*+` is written `(?>...)*+`, which means the same.
"""

import re
from pathlib import Path

import pytest

import satmax

TOKEN = re.compile(r"\\.|\[(?:\\.|[^\]\\])+\]|\((?:\?>)?|\)(?:[*+?]\+)?")


def has_plain_possessive_group(line):
    opened = []
    for token in TOKEN.findall(line):
        if token[0] == "(":
            opened.append(token)
        elif token[0] == ")" and (opened.pop() if opened else None) != "(?>" and token != ")":
            return True
    return False


@pytest.mark.parametrize(
    ("pattern", "is_plain"), [("(?:ab)*+", True), ("(?>(a)++b)*+", True), (r"(?>\([(]a)?+", False)]
)
def test_the_check_tells_the_two_apart(pattern, is_plain):
    assert has_plain_possessive_group(pattern) == is_plain


def test_every_possessive_group_is_atomic():
    files = list(Path(satmax.__file__).parent.rglob("*.py"))
    assert len(files) > 100
    assert not [line for file in files for line in file.read_text().splitlines() if has_plain_possessive_group(line)]
