import random
import string

import pytest

from support.fuzzing import SEEDS, check

PIECES = [
    *(bytes([byte]) for byte in b'0019 \n\n\r\t-.,;"ech%#p\0\x1a\xa0\xff'),
    b"9" * 20,
    b"e-400",
    "\u2028".encode(),
]


@pytest.mark.parametrize("parser", SEEDS)
def test_a_seeded_round(parser):
    rng = random.Random(parser)
    for _ in range(1500 if parser == "detect" else 300):
        content = bytearray(rng.choice(SEEDS[parser]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randint(0, len(content))
            content[at : at + rng.choice([0, 1, 1, 5, 99])] = rng.choice([b"", content[at // 2 : at], *PIECES])
        check(parser, bytes(content))


@pytest.mark.parametrize("end", ["", "\n"])
@pytest.mark.parametrize("start", ["", "1 ", "a,b\n"])
def test_a_run_of_one_character_sends_no_pattern_backtracking_for_ever(start, end):
    for character in string.punctuation + " \t\n01ach":
        check("detect", (start + (character + end) * 150 + "x").encode())
