"""What must hold for any bytes given to a reader, and seeds from which to grow such bytes."""

import bz2
import gzip
import io
import lzma

import numpy as np

import satmax
from satmax import InputError
from satmax.formats.registry import FORMATS
from satmax.formats.solutions import read_solution
from satmax.problem.clauses import NAE
from satmax.problem.formula import store_of
from support.files import NamedBytes, clauses_of, loaded

_TEXTS = {
    "cnf": ["c x\np cnf 3 3\n1 -2 0\n3\n-1 0 2 0\n%\n0\n", "p cnf 2 2\n1 2\n-1\n"],
    "wcnf": ["h 1 -2 0\n2.5 2 0\n-3e2 1 0\n0 0\n", "p wcnf 2 2 1e20\r\n1e20 1 2 0\r\n18446744073709551614 \u22121 0"],
    "length-first": ["3 2\n2 7 1\n-3\n1 4 2\n"],
    "rudy": ["3 3\n1 2 4\n2 3 -0.5\n3 3 1\n"],
    "col": ["p edge 3 2\nn 1 4\ne 1 2\ne 2 1\n"],
    "mtx": [
        "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 3\n2 1 3\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n",
    ],
    "edges": ["# x\n0 1\n1 2 3\n", "a b {'weight': 2}\nb \xe9 {}\n"],
    "csv": ['T\n\nsource;target;weight\na;"b;";1.234,5\n;;\nb;\xe9;(2)\n', "sep=,\n,a,b\na,0,1\nb,1,0\n", "1,2\n2,3\n"],
    "opb": ["* #variable= 3 #constraint= 2\nmin: +2 x1 -1 ~x3 ;\n+3 x1 +2 x2 +1 x3 >= 3 ;\n1 x1 1 x2 = 1;\n"],
    "wbo": ["soft: 6 ;\n[2] +1 x1 +2 x2 = 2 ;\n[5] -1 x2 >= 0 ;\n+1 x1 +1 ~x2 >= 1 ;\n"],
    "solution": ["o 3\ns OPTIMUM FOUND\nv 101\n", "v 1 -2\nv 3 0\n", '{"cost": 1.5, "assignment": "010"}'],
}
SEEDS = {parser: [text.encode() for text in texts] for parser, texts in _TEXTS.items()}
# `detect` reads with no format given, so it also covers compression and encodings.
SEEDS["detect"] = [
    *(seed for seeds in SEEDS.values() for seed in seeds),
    *(compress(SEEDS["wcnf"][0]) for compress in (gzip.compress, bz2.compress)),
    lzma.compress(SEEDS["cnf"][0], preset=0),
    _TEXTS["csv"][0].encode("utf-16"),
]
_SUFFIXES = ["", *(entry.suffixes[0] for entry in FORMATS.values())]
_FORMULA = loaded("h 1 -2 0\n4 3 0\n").formula


def check(parser, content):
    """The reader refuses with a clean message, or gives a sound formula that survives writing and reading."""
    try:
        if parser == "solution":
            assignment = read_solution(NamedBytes(content), _FORMULA).assignment
            assert assignment is None or assignment.shape == (3,)
            return
        name = "in" + _SUFFIXES[len(content) % len(_SUFFIXES)]
        document = loaded(content, name, format=None if parser == "detect" else parser, lines=True)
    except InputError as error:
        assert str(error).isprintable() and error.file
        return
    formula, clauses = document.formula, store_of(document.formula).clauses
    assert all(warning.isprintable() for warning in document.warnings)
    assert clauses.literals.all() and np.abs(clauses.literals).max(initial=0) <= formula.variables
    assert clauses.starts[-1] == len(clauses.literals) and len(document.lines) == len(clauses.flags)
    assert document.vertices is None or len(document.vertices) == formula.variables
    file, format = io.BytesIO(), "rudy" if (clauses.flags & NAE).any() else "wcnf-old"
    try:
        satmax.write(formula, file, format=format)
    except InputError as error:
        assert "2^64" in str(error)
        return
    again = loaded(file.getvalue(), format=format.removesuffix("-old"))
    assert (clauses_of(again.formula), again.warnings) == (clauses_of(formula), ())
