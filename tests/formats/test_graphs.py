import io
import re
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from satmax import InputError
from support.files import edges_of, loaded

WEIGHTED = [(1, 2, 5), (2, 3, Fraction(-3, 2)), (1, 3, 2)]
PATH = [(1, 2, 1), (2, 3, 1)]
BANNER = "%%MatrixMarket matrix "

CLEAN = {
    "rudy": ("3 3\n1 2 5\n2 3 -1.5\n1 3 2", "rudy", WEIGHTED),
    "rudy with comments": ("c x\n3 3 \n# y\n1\t2\t5\n\n2 3 -15e-1 # z\n1 3 2\n\x1a", "rudy", WEIGHTED),
    "end mark": ("3 2\n1 2 1\n2 3 1\nEOF\n", "rudy", PATH),
    "decimal commas": ("1 2 5,0\n2 3 -1,5\n1 3 2\n", "csv", WEIGHTED),
    "rudy from 0": ("3 2\n0 1 1\n1 2 1\n", "rudy", [(0, 1, 1), (1, 2, 1)]),
    "rudy of zeros": ("3 2\n1 2 0\n2 3 0\n", "rudy", [(1, 2, 0), (2, 3, 0)]),
    "loops and parallels": ("2 3\n2 2 4\n1 2 1\n1 2 1\n", "rudy", [(2, 2, 4), (1, 2, 1), (1, 2, 1)]),
    "col": ("c x\nP EDGE 3 2\nn 1 9\ne 1 2\nE 2 3\n", "col", PATH),
    "weighted col": ("p col 3 3\ne 1 2 5\ne 2 3 -1.5\ne 1 3 2\n", "col", WEIGHTED),
    "pattern": (BANNER + "coordinate pattern symmetric\n% x\n3 3 2\n1 2\n2 3\n", "mtx", PATH),
    "triangular": (BANNER + "coordinate real general\n3 3 3\n1 2 5\n2 3 -1.5\n1 3 2\n", "mtx", WEIGHTED),
    "edges from 1": ("1 2\n2 3\n", "edges", PATH),
    "edges from 0": ("# x\n0 1\n1 2\n2 0\n", "edges", [(0, 1, 1), (1, 2, 1), (2, 0, 1)]),
    "edges with gaps": ("70 9000000 2\n5 70 3\n", "edges", [(70, 9000000, 2), (5, 70, 3)]),
    "huge identifiers": (f"{10**20} 4\n4 6\n6 8\n", "edges", [(10**20, 4, 1), (4, 6, 1), (6, 8, 1)]),
    "savetxt": ("1.0e+00 2.0e+00 5.0e+00\n2.0e+00 3.0e+00 -1.5e+00\n1.0e+00 3.0e+00 2.0e+00\n", "edges", WEIGHTED),
    "titled edges": ("source target weight\n1 2 5\n2 3 -1.5\n1 3 2\n", "csv", WEIGHTED),
    "letters": ("a b\nb c\nc h\nh e\n", "edges", [("a", "b", 1), ("b", "c", 1), ("c", "h", 1), ("h", "e", 1)]),
    "names like comments": ("cat cow 2\ncow crab 3\n", "edges", [("cat", "cow", 2), ("cow", "crab", 3)]),
}

WARNED = {
    "edge count": ("3 4\n1 2 1\n2 3 1\n", PATH, "4 edges.*has 2"),
    "vertex count": ("p edge 2 2\ne 1 2\ne 2 3\n", PATH, "2 vertices.*uses 3"),
    "col both ways": ("p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH, "counts once"),
    "edges both ways": ("5 6\n6 5\n", [(5, 6, 1), (6, 5, 1)], "counts twice"),
    "missing weight": ("1 2 1\n2 3\n3 4 2\n", [*PATH, (3, 4, 2)], ":2: .*no weight"),
    "directed": (BANNER + "coordinate real general\n2 2 2\n1 2 3\n2 1 4\n", [(1, 2, 3), (2, 1, 4)], "two edges"),
}

REFUSED = {
    "fourth column": ("3 3\n1 2 1\n2 3 1 7\n1 3 1\n", ":3: .*'7'"),
    "late name": ("1 2\n" * 5000 + "cat 2\n", ":5001: .*'cat'"),
    "one vertex": ("p edge 2 1\ne 1\n", ":2: .*two vertices"),
    "negative vertex": ("3 2\n2 3 1\n2 -1 1\n", ":3: .*'-1'"),
    "fractional vertex": ("3 2\n2 3 1\n2 1.5 1\n", ":3: .*'1.5'"),
    "cut": ("3 3\n2 3 1\n1 2 1", ":3: .*cut off"),
    "cut before a weight": ("1 2 5\n2 3 4\n3 4", ":3: .*cut off"),
    "names cut before a weight": ("a b 5\nb d 4\nd e", ":3: .*cut off"),
    "few loops and a sign": ("5 5\n1 1 4\n2 2 2\n1 2 -5\n2 3 2\n4 5 1\n", "--format mqlib.*--format rudy"),
    "claimed vertices": (f"{2**40} 1\n2 3 1\n", ":1: .*limit"),
    "counts or edge": ("4 2\n1 2\n2 3\n", "--format rudy.*--format edges"),
    "star or units": ("3 2\n1 2 1\n1 3 1\n", "--format rudy.*--format length-first"),
    "star or empty clauses": ("1 0\n2 0\n", "--format wcnf.*--format edges"),
    "matrix or edges": ("0 1 1\n1 0 1\n1 1 0\n", "--format matrix .*--format edges"),
    "complex": (BANNER + "coordinate complex general\n1 1 0\n", "real matrix"),
    "oblong": (BANNER + "coordinate real general\n2 3 0\n", ":2: .*square"),
    "cut array": (BANNER + "array real general\n2 2\n0\n1\n", "4 entries.*cut off"),
    "many rows like comments": ("c x\n" * 5000 + "a b\nb d\n", "--format edges"),
}


@pytest.mark.parametrize("case", CLEAN)
def test_reads_without_warning(case):
    text, format, expected = CLEAN[case]
    document = loaded(text)
    assert (edges_of(document), document.format, document.warnings) == (expected, format, ())


@pytest.mark.parametrize("case", WARNED)
def test_reads_with_warning(case):
    text, expected, message = WARNED[case]
    document = loaded(text)
    assert edges_of(document) == expected
    assert re.search(message, "".join(document.warnings))


@pytest.mark.parametrize("case", REFUSED)
def test_refuses(case):
    text, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        loaded(text)


def test_a_format_or_a_suffix_settles_the_doubt():
    text = REFUSED["counts or edge"][0]
    assert edges_of(loaded(text, format="rudy")) == edges_of(loaded(text, "in.rudy")) == PATH
    assert edges_of(loaded(text, format="edges")) == edges_of(loaded(text, "in.edges")) == [(4, 2, 1), *PATH]


def test_only_a_header_adds_isolated_vertices():
    assert loaded("200000000 1\n2 3 1\n").vertices == range(1, 200_000_001)
    assert loaded("9 3 1\n3 200000000 1\n").vertices == [3, 9, 200_000_000]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
def test_what_scipy_writes(store, symmetry):
    file = io.BytesIO()
    scipy.io.mmwrite(file, store(np.array([[0, 5, 2], [5, 0, -1.5], [2, -1.5, 0]])), symmetry=symmetry)
    assert {(*sorted(edge[:2]), edge[2]) for edge in edges_of(loaded(file.getvalue()))} == set(WEIGHTED)
    assert loaded(file.getvalue()).formula.soft_count == 3


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes(write):
    graph, file = nx.karate_club_graph(), io.BytesIO()
    write(graph, file)
    assert edges_of(loaded(file.getvalue())) == list(graph.edges(data="weight"))
