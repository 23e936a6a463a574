"""What other libraries write or hold gives the optimum of their object, or a message that names the cause."""

import gzip
import io
import itertools
import json
import pickle
import random
import re
import warnings
from collections import namedtuple

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus

import satmax
from satmax import InputError, InputWarning, max_cut
from support.files import edges_of, loaded


def graph_of(size, names=int):
    rng, graph = random.Random(size), nx.Graph()
    graph.add_nodes_from(map(names, range(size)))
    for u, v in itertools.combinations(graph, 2):
        if size < 4 or rng.random() < 0.7:
            graph.add_edge(u, v, weight=rng.random() * 9 - 2)
    return graph


def heaviest_cut(graph, weight="weight"):
    sides = (side for count in range(len(graph)) for side in itertools.combinations(graph, count))
    return max(nx.cut_size(graph, side, weight=weight) for side in sides)


def as_text(write):
    return lambda graph, path: path.write_text(write(graph))


def frame(graph):
    return nx.to_pandas_edgelist(graph)


def matrix(graph):
    return nx.to_scipy_sparse_array(graph)


# The writer, the usual suffix, and the cause that a refusal must name.
GRAPH_WRITERS = {
    "graphml": (nx.write_graphml, ".graphml", None),
    "graphml in utf-16": (lambda g, path: nx.write_graphml(g, path, encoding="utf-16"), ".graphml", None),
    "graphml on one line": (lambda g, path: nx.write_graphml(g, path, prettyprint=False), ".xml", None),
    "graphml of a multigraph": (lambda g, path: nx.write_graphml(nx.MultiGraph(g), path), ".graphml.gz", None),
    "gml": (nx.write_gml, ".gml", None),
    "edge list": (nx.write_edgelist, ".edgelist", None),
    "weighted edge list": (nx.write_weighted_edgelist, ".edgelist", None),
    "edge list with commas": (lambda g, path: nx.write_weighted_edgelist(g, path, delimiter=","), ".csv", None),
    "attributes with commas": (
        lambda g, path: nx.write_edgelist(g, path, delimiter=","),
        ".csv",
        None,
    ),
    "adjacency list": (nx.write_adjlist, ".adjlist", "adjacency list"),
    "multiline adjacency list": (nx.write_multiline_adjlist, ".adjlist", "adjacency list"),
    "gexf": (nx.write_gexf, ".gexf", "GEXF"),
    "pajek": (nx.write_pajek, ".net", "Pajek"),
    "graph6": (lambda g, path: nx.write_graph6(g, str(path)), ".g6", "graph6"),
    "sparse6": (lambda g, path: nx.write_sparse6(g, str(path)), ".s6", "sparse6"),
    "node-link": (as_text(lambda g: json.dumps(nx.node_link_data(g, edges="edges"))), ".json", "JSON"),
    "pickle": (lambda g, path: path.write_bytes(pickle.dumps(g)), ".pickle", "pickle"),
    "matrix market": (lambda g, path: scipy.io.mmwrite(path, matrix(g)), ".mtx", None),
    "general matrix market": (lambda g, path: scipy.io.mmwrite(path, matrix(g), symmetry="general"), ".mtx", None),
    "dense matrix market": (lambda g, path: scipy.io.mmwrite(path, matrix(g).toarray()), ".mtx", None),
    "npz": (lambda g, path: scipy.sparse.save_npz(path, matrix(g)), ".npz", "zip"),
    "npy": (lambda g, path: np.save(path, matrix(g).toarray()), ".npy", "NumPy"),
    "matlab": (lambda g, path: scipy.io.savemat(path, {"A": matrix(g)}), ".mat", "MATLAB"),
    "harwell-boeing": (lambda g, path: scipy.io.hb_write(path, matrix(g).tocsc()), ".hb", "Harwell"),
    "savetxt": (lambda g, path: np.savetxt(path, matrix(g).toarray()), ".txt", None),
    "savetxt with commas": (
        lambda g, path: np.savetxt(path, matrix(g).toarray(), delimiter=",", header="A"),
        ".csv",
        None,
    ),
    "triangle": (lambda g, path: np.savetxt(path, np.triu(matrix(g).toarray())), ".txt", None),
    "table": (lambda g, path: frame(g).to_csv(path), ".csv", None),
    "table without index": (lambda g, path: frame(g).to_csv(path, index=False), ".csv.gz", None),
    "table with tabs": (lambda g, path: frame(g).to_csv(path, sep="\t"), ".tsv", None),
    "european table": (lambda g, path: frame(g).to_csv(path, sep=";", decimal=",", encoding="utf-8-sig"), ".csv", None),
    "printed table": (as_text(lambda g: frame(g).to_string(index=False, float_format=str)), ".txt", None),
    "printed table with index": (
        as_text(lambda g: frame(g).to_string(float_format=str)),
        ".txt",
        "columns|cannot tell",
    ),
    "adjacency": (lambda g, path: nx.to_pandas_adjacency(g).to_csv(path), ".csv", None),
    "adjacency, names on top": (lambda g, path: nx.to_pandas_adjacency(g).to_csv(path, index=False), ".csv", None),
    "adjacency, names at the side": (
        lambda g, path: nx.to_pandas_adjacency(g).to_csv(path, header=False),
        ".csv",
        None,
    ),
    "bare adjacency": (lambda g, path: nx.to_pandas_adjacency(g).to_csv(path, header=False, index=False), ".csv", None),
    "table as json": (lambda g, path: frame(g).to_json(path), ".json", "JSON"),
    "table as json lines": (lambda g, path: frame(g).to_json(path, orient="records", lines=True), ".jsonl", "JSON"),
    "table as html": (lambda g, path: frame(g).to_html(path), ".html", "HTML"),
    "table as xml": (lambda g, path: frame(g).to_xml(path, parser="etree"), ".xml", "XML"),
    "table as pickle": (lambda g, path: frame(g).to_pickle(path), ".pkl", "pickle"),
    "table for stata": (lambda g, path: frame(g).to_stata(path), ".dta", "Stata"),
}


@pytest.mark.parametrize("names", [int, "v{}".format], ids=["numbers", "names"])
@pytest.mark.parametrize("writer", GRAPH_WRITERS)
def test_graph_files(writer, names, tmp_path):
    write, suffix, cause = GRAPH_WRITERS[writer]
    for size in 4, 7:
        graph, path = graph_of(size, names), tmp_path / f"graph{suffix}"
        write(graph, path)
        for named in path, io.BytesIO(path.read_bytes()):
            if cause is None:
                with warnings.catch_warnings(action="error"):
                    assert max_cut(named).value == pytest.approx(heaviest_cut(graph))
            else:
                with pytest.raises(InputError, match=cause):
                    max_cut(named)


def test_a_large_bare_matrix_is_known_by_its_start(tmp_path):
    for size, spelling in (150, "%d"), (150, "%.18e"), (700, "%.18e"):
        np.savetxt(path := tmp_path / "in.txt", nx.to_numpy_array(nx.cycle_graph(size)), spelling)
        assert (satmax.read(path).variables, satmax.read(path).soft_count) == (size, size)


def pysat_formula(kind):
    rng, formula = random.Random(0), kind()
    for index in range(30):
        clause = [rng.choice([1, -1]) * variable for variable in rng.sample(range(1, 8), 1 + index % 2)]
        weighted = kind in (WCNF, WCNFPlus) and index % 10 != 1
        formula.append(clause, weight=rng.choice([1, 7, 2**70, 0.1, rng.random()])) if weighted else formula.append(
            clause
        )
    if kind in (CNFPlus, WCNFPlus):
        formula.append([[1, 2, 3, -4], 2], is_atmost=True)
    return formula


@pytest.mark.parametrize("suffix", ["", ".gz", ".xz", ".bz2"])
@pytest.mark.parametrize("kind", [CNF, WCNF, CNFPlus, WCNFPlus])
def test_pysat_files(kind, suffix, tmp_path):
    formula, path = pysat_formula(kind), tmp_path / f"formula{suffix}"
    if kind is CNFPlus:  # Its to_file() fails in PySAT itself.
        with path.open("w") as file:
            formula.to_fp(file)
    else:
        formula.to_file(str(path))
    assert satmax.solve(satmax.read(path)).cost == satmax.solve(formula).cost


@pytest.mark.parametrize(("format", "cause"), [("opb", None), ("lp", None), ("smt", "SMT-LIB")])
def test_pysat_exports(format, cause):
    formula = WCNF()
    formula.extend([[-1, -2], [2, 3]])
    formula.extend([[1], [2], [-3, -1], [3]], weights=[3, 4, 2, 1])
    formula.to_alien(file := io.StringIO(), format=format)
    if cause is None:
        # The export drops a constant, which differs between PySAT's releases, so the optimal assignments are compared.
        document = loaded(file.getvalue())
        names = document.columns.names if document.columns else ["x1", "x2", "x3", "x4"]
        values = dict(zip(names, satmax.solve(document.formula).assignment, strict=True))
        assert [variable if values[f"x{variable}"] else -variable for variable in (1, 2, 3)] == [-1, 2, 3]
        assert satmax.solve(formula).model == [-1, 2, 3]
    else:
        with pytest.raises(InputError, match=cause):
            loaded(file.getvalue())


def test_dimod_files():
    model = dimod.generators.gnm_random_bqm(5, 7, "BINARY", random_state=1)
    constrained = dimod.ConstrainedQuadraticModel.from_bqm(model)
    for content, cause in [
        (model.to_file().read(), "dimod"),
        (constrained.to_file().read(), "dimod"),
        (json.dumps(model.to_serializable()), "JSON"),
    ]:
        with pytest.raises(InputError, match=cause):
            loaded(content)
    x, y, constrained = dimod.Integer("x", upper_bound=9), dimod.Binary("y"), dimod.ConstrainedQuadraticModel()
    constrained.set_objective(x / 3 - 2 * y + 1)
    constrained.add_constraint(x - 4 * y >= 0, label="room")
    assert satmax.solve(loaded(dimod.lp.dumps(constrained)).formula).cost == pytest.approx(1 / 3)


GRAPH = graph_of(6, "v{}".format)
COSTLY = nx.Graph((u, v, {"cost": weight, "weight": 1}) for u, v, weight in GRAPH.edges(data="weight"))
MULTI = nx.MultiGraph((u, v, {"cost": weight / 2}) for u, v, weight in [*GRAPH.edges(data="weight")] * 2)
Edge = namedtuple("Edge", "cost source target")
OBJECTS = {
    "graph": lambda: COSTLY,
    "edge view": lambda: COSTLY.edges,
    "view with data": lambda: COSTLY.edges(data=True),
    "view of one attribute": lambda: COSTLY.edges(data="cost"),
    "view of some vertices": lambda: COSTLY.edges(list(COSTLY)),
    "list of a view": lambda: list(COSTLY.edges(data=True)),
    "dict of attributes": lambda: dict(COSTLY.edges),
    "multigraph": lambda: MULTI,
    "multigraph's view": lambda: MULTI.edges,
    "multigraph's pairs": lambda: MULTI.edges(),
    "view with keys": lambda: MULTI.edges(keys=True, data="cost"),
    "list with keys": lambda: list(MULTI.edges(keys=True, data=True)),
    "table": lambda: frame(COSTLY),
    "multigraph's table": lambda: nx.to_pandas_edgelist(MULTI, edge_key="key"),
    "columns in any order": lambda: frame(COSTLY)[["weight", "target", "cost", "source"]],
    "vertices in the index": lambda: frame(COSTLY).set_index(["source", "target"]),
    "series": lambda: frame(COSTLY).set_index(["source", "target"])["cost"],
    "numbers as text": lambda: frame(COSTLY).astype(str),
    "records": lambda: frame(COSTLY).to_dict("records"),
    "record array": lambda: frame(COSTLY).to_records(),
    "itertuples": lambda: frame(COSTLY).itertuples(),
    "named tuples": lambda: [Edge(weight, u, v) for u, v, weight in GRAPH.edges(data="weight")],
    "csv": lambda: io.StringIO(frame(COSTLY).to_csv()),
    "edge list": lambda: io.StringIO("\n".join(nx.generate_edgelist(COSTLY))),
    "graphml": lambda: io.StringIO("\n".join(nx.generate_graphml(COSTLY))),
    "gml": lambda: io.StringIO("\n".join(nx.generate_gml(MULTI))),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", OBJECTS)
def test_weight_is_honoured_everywhere(kind):
    cut = max_cut(OBJECTS[kind](), weight="cost")
    assert cut.value == pytest.approx(heaviest_cut(GRAPH)) == nx.cut_size(GRAPH, cut.partition[0], weight="weight")
    assert max_cut(OBJECTS[kind](), weight=None).value / heaviest_cut(GRAPH, None) in (1, 2)


@pytest.mark.parametrize(
    "table",
    [
        {"weight": [5, 7], "source": [0, 1], "target": [1, 2]},
        {"id": [10, 11, 12], "source": [1, 2, 3], "target": [2, 3, 4]},
        {"From": ["a", "b"], "To": ["b", "c"], "year": [1990, 1991]},
        {"u": [1, 2, 3], "v": [2, 3, 1], "length": [0.5, 2, 3]},
        {"node 2": ["a", "b"], "note": ["x", "y"], "Edge weight": [-1, 3], "node 1": ["b", "c"]},
        {"source": [1, 2], "target": [2, 3], "km": [4, 5], "toll": [1, 2]},
        {"w": [1, 2], "x": [2, 3], "y": [4, 5], "z": [1, 2]},
        {"source": [1, 2], "target": [2, 3], "weight": [4, None]},
        {"source": [1, None], "target": [2, 3]},
        {"a": [0, 5, 4], "b": [5, 0, 7], "c": [4, 7, 0]},
    ],
)
def test_a_data_frame_is_read_as_its_csv(table):
    def outcome(graph, **options):
        try:
            return max_cut(graph, **options).value
        except InputError:
            return "refused"

    table = pd.DataFrame(table)
    assert outcome(table) == outcome(io.StringIO(table.to_csv(index=False)), format="csv:header")
    assert outcome(table) == outcome(pd.read_csv(io.StringIO(table.to_csv())))


def test_adjacency_frames():
    table = nx.to_pandas_adjacency(numbered := graph_of(5))
    text = table.to_csv()
    for same in (
        table,
        table[[3, 1, 2, 0, 4]],
        pd.read_csv(io.StringIO(text), index_col=0),
        pd.read_csv(io.StringIO(text)),
    ):
        cut = max_cut(same)
        assert (
            cut.value
            == pytest.approx(heaviest_cut(numbered))
            == nx.cut_size(numbered, cut.partition[0], weight="weight")
        )


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (list(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]).edges), {}, "keys or weights"),
        (nx.to_dict_of_dicts(nx.grid_2d_graph(2, 2)), {}, "dict of neighbours"),
        (frame(GRAPH), {"weight": "km"}, "no column has the title 'km'; the titles are 'source'"),
        (GRAPH, {"weight": "km"}, "no edge has the attribute 'km'"),
        ([["source", "target"], ["a", "b"]], {}, "header or an edge"),
        ([{1, 2, 5}], {}, "an edge must be"),
        ([(0, float("nan"))], {}, "NaN"),
        ([(0, 1, float("inf"))], {}, "finite, not Infinity$"),
        (GRAPH, {"initial": {"v1", "v9"}}, "'v9', which is no vertex"),
    ],
)
def test_two_readings_are_refused_by_cause(graph, options, message):
    with pytest.raises(InputError, match=message):
        max_cut(graph, **options)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.DiGraph(GRAPH), {}, "counts twice"),
        (list(nx.MultiGraph([(0, 1), (1, 2)]).edges), {}, "multigraph's keys"),
    ],
)
def test_a_guess_is_not_silent(graph, options, message):
    with pytest.warns(InputWarning, match=message):
        max_cut(graph, **options)


def test_initial_names_vertices():
    graph, side = nx.path_graph(6), {0, 1, 4}
    forms = side, (set(graph) - side, side), {vertex: vertex in side for vertex in graph}, {1, 2, -3, 5}
    for initial in forms:
        first = max_cut(graph, method="core-guided", initial=initial).history[0]
        assert (first.engine, first.cost) == ("initial", 2)


def test_markup_names_another_attribute_and_takes_defaults():
    text = "\n".join(nx.generate_gml(nx.Graph([(0, 1, {"Length": 5})])))
    with pytest.raises(InputError) as refusal:
        loaded(text)
    flags = re.findall(r"--format (\S+)", str(refusal.value))
    assert [edges_of(loaded(text, format=flag)) for flag in flags] == [[(0, 1, 5)], [(0, 1, 1)]]
    graph = nx.Graph([(0, 1, {"weight": 5}), (1, 2)], edge_default={"weight": 2})
    nx.write_graphml(graph, file := io.BytesIO())
    assert edges_of(loaded(file.getvalue())) == [(0, 1, 5), (1, 2, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?>\n<!DOCTYPE graphml [\n<!ENTITY a "aaaa">]><graphml/>', ":3: .*entities"),
        ("<graphml>\n<graph>\n<node id='a'>", ":3: the GraphML is damaged or cut off"),
        ("<graphml><graph></graph><graph></graph></graphml>", "several graphs"),
        ("graph [\nnode [ id 0 ]\nedge [ source 0 target 1 ] ]", "undefined target"),
        ("graph [" + " a [" * 5000, "GML is damaged"),
        (gzip.compress(b"<graphml>" + b" " * 2**27, 1), "expands|times its size|decompress"),
    ],
    ids=range(6),
)
def test_markup_is_refused_by_cause(text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)
