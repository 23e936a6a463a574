"""Which columns are the edges, and which rows are the header."""

import io
import re
import time

import pandas as pd
import pytest

import satmax
from satmax import InputError
from satmax.formats.column_titles import DEFAULT_WEIGHT
from satmax.formats.graph_objects import read_graph_object
from support.files import edges_of, loaded

ENDS = [("a", "b"), ("b", "d"), ("d", "e")]
WEIGHTS = [30, 7, 12]
PLAIN = [(*ends, 1) for ends in ENDS]
WEIGHTED = [(*ends, weight) for ends, weight in zip(ENDS, WEIGHTS, strict=True)]
EPOCHS = [1_600_000_000, 1_600_000_060, 1_600_003_600]

FORMS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "csv with index": lambda frame: frame.to_csv(),
    "csv with two indices": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())).to_csv(),
    "titled semicolons": lambda frame: "Survey, May;;\n;;\n" + frame.to_csv(sep=";", index=False),
    "frame": lambda frame: frame,
    "frame with index": lambda frame: frame.reset_index(allow_duplicates=True),
    "records": lambda frame: frame.to_records(index=False),
    "dicts": lambda frame: frame.to_dict("records"),
}


def table(**columns):
    return pd.DataFrame({"from": [u for u, _ in ENDS], "to": [v for _, v in ENDS], **columns})


def read(given):
    return edges_of(loaded(given, "in.csv") if isinstance(given, str) else read_graph_object(given, DEFAULT_WEIGHT))


def flags_of(text, name="in.csv"):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        loaded(text, name)
    return re.findall(r"--format (\S+)", str(refusal.value))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "title",
    ["edge_id", "EdgeID", "ID", "Edge no.", "row", "idx", "#", "key", "OBJECTID", "osmid", "zip code", "Unnamed: 0",
     "timestamp", "created_at", "startDate", "Year", "level_0"],
)  # fmt: skip
def test_a_label_is_no_weight(title, form):
    last = table(**{title: [5, 9, 2]})
    for frame in last, last[[title, "from", "to"]]:
        assert read(FORMS[form](frame)) == PLAIN
        assert read(FORMS[form](frame.assign(distance=WEIGHTS))) == WEIGHTED


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"weight limit": [1, 2, 3], "weight": WEIGHTS}, WEIGHTED),
        ({"weight (kg)": [1, 2, 3], "WEIGHT": WEIGHTS}, WEIGHTED),
        ({"cost": [1, 2, 3], "Edge weight": WEIGHTS}, WEIGHTED),
        ({"travel_time": WEIGHTS, "road": ["A1", "M6", "B12"]}, WEIGHTED),
        ({"Anrufe": WEIGHTS, "when": ["2024-01-05"] * 3}, WEIGHTED),
        ({"time": EPOCHS, "km": WEIGHTS}, WEIGHTED),
        ({"time": EPOCHS}, PLAIN),
        ({"duration (min)": WEIGHTS}, WEIGHTED),
        ({"minutes": WEIGHTS}, WEIGHTED),
        ({"weight (max)": [1, 2, 3], "weight (kg)": WEIGHTS}, WEIGHTED),
        ({"distance": [1, 2, 3]}, [(*ends, index) for index, ends in enumerate(ENDS, 1)]),
    ],
)
def test_the_weight_is_titled_or_the_only_candidate(columns, expected, form):
    assert read(FORMS[form](table(**columns))) == expected


@pytest.mark.parametrize(
    "columns",
    [
        {"time": WEIGHTS},
        {"Jaccard index": WEIGHTS},
        {"trips: per year": WEIGHTS},
        {"ticket": [101, 102, 103]},
        {"seen": EPOCHS},
        {"oneway": [0, 1, 1]},
        {"weight limit": WEIGHTS},
        {"weight (max)": WEIGHTS},
        {"maxWeight": WEIGHTS},
        {"maxspeed": WEIGHTS},
        {"min_distance": WEIGHTS},
        {"Minimum cost": WEIGHTS},
        {"weight": WEIGHTS, "Weight": [4, 4, 2]},
        {"WEIGHT": WEIGHTS, "weight": [4, 4, 2]},
        {"cost": WEIGHTS, "km": [4, 4, 2]},
    ],
)
def test_a_doubtful_weight_names_its_options(columns):
    frame = table(**columns)
    text = frame.to_csv(index=False)
    readings = [[edge[2] for edge in edges_of(loaded(text, format=flag))] for flag in flags_of(text)]
    assert readings == [*columns.values(), [1, 1, 1]]
    with pytest.raises(InputError, match=f"weight={re.escape(repr(next(iter(columns))))}.*weight=None"):
        read(frame)


def test_a_matrix_with_totals_is_no_table_of_edges():
    frame = pd.DataFrame([[0, 2, 1], [2, 0, 3], [1, 3, 0], [3, 5, 4]], [*"abd", "Total"], [*"abd"])
    with pytest.raises(InputError, match="adjacency matrix"):
        read(frame)


def test_named_tuples_are_read_by_their_titles():
    assert read(list(table(timestamp=EPOCHS).itertuples(index=False))) == PLAIN
    assert read(list(pd.DataFrame(WEIGHTED).itertuples())) == WEIGHTED


ROWS = "a,b,30\nb,d,7\nd,e,12\n"


def rows(pattern):
    return "".join(pattern.format(u=u, v=v, w=w, n=n) + "\n" for n, (u, v, w) in enumerate(WEIGHTED, 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("start,end,from,to,weight\n" + rows("8,9,{u},{v},{w}"), WEIGHTED),
        ("start,end,origin,destination,weight\n" + rows("8,9,{u},{v},{w}"), WEIGHTED),
        ("start,end,person,friend,weight\n" + rows("8:00,9:00,{u},{v},{w}"), WEIGHTED),
        ("source_name,source_id,target_name,target_id\n" + rows("x,{u},x,{v}"), PLAIN),
        ("road,start,end,km\n" + rows("R{n},{u},{v},{w}"), WEIGHTED),
        ("id,city1,city2\n" + rows("{n},{u},{v}"), PLAIN),
        ("id,person,friend,weight\n" + rows("{n},{u},{v},{w}"), WEIGHTED),
        ("id,parent,weight\n" + ROWS, WEIGHTED),
        ("user_id,item_id,rating,timestamp\n" + rows("{u},{v},{w},{n}"), WEIGHTED),
        ("edge_id,p,q\n7,1,2\n9,2,3\n", [(1, 2, 1), (2, 3, 1)]),
        ("Source,Target,Type,Id,Label,timeset,Weight\n" + rows("{u},{v},Undirected,{n},,,{w}"), WEIGHTED),
        (",0,1,2\n" + rows("{n},{u},{v},{w}"), WEIGHTED),
        (",0,1,2\n0,1,2,5\n1,2,3,4\n", [(1, 2, 5), (2, 3, 4)]),
        ('"","V1","V2","V3"\n' + rows('"{n}","{u}","{v}",{w}'), WEIGHTED),
        ('"X","from","to","n"\n' + rows('{n},"{u}","{v}",{w}'), WEIGHTED),
        ('"from" "to" "weight"\n' + rows('"{n}" "{u}" "{v}" {w}'), WEIGHTED),
        ('"from","to"\n"1",5,6\n"2",6,7\n', [(5, 6, 1), (6, 7, 1)]),
        ('"a" "b" "d"\n"a" 0 2 0\n"b" 2 0 3\n"d" 0 3 0\n', [("a", "b", 2), ("b", "d", 3)]),
        ("# weight,source,target\n5,1,2\n4,2,3\n", [(1, 2, 5), (2, 3, 4)]),
        ("#,from,to\n1,5,6\n2,6,7\n", [(5, 6, 1), (6, 7, 1)]),
        ("Roads, May 3, 2024\nfrom,to,weight\n" + ROWS, WEIGHTED),
        ("Roads, as of May\nfrom,to\n" + rows("{u},{v}"), PLAIN),
        ("Strecken,Mai\nvon,nach\n1,2\n2,3\n", [(1, 2, 1), (2, 3, 1)]),
        ("Roads, as of May\n" + ROWS, WEIGHTED),
        ("a,b\nb,d\nstart,end\nend,a\n", [*PLAIN[:2], ("start", "end", 1), ("end", "a", 1)]),
        ("a,b\nb,d\nhead,tail\n", [*PLAIN[:2], ("head", "tail", 1)]),
        ("a,b\nsource,target\ntarget,a\n", [PLAIN[0], ("source", "target", 1), ("target", "a", 1)]),
        ("s,t\nt,u\n1,2\n2,u\n", [("s", "t", 1), ("t", "u", 1), ("1", "2", 1), ("2", "u", 1)]),
        ("Links\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0\n", [(0, 1, 1), (2, 3, 2)]),
        ("x,y,z\n1,2,5\n2,3,7\n3,4,1\n", [(1, 2, 5), (2, 3, 7), (3, 4, 1)]),
        ("Exported,2024-05-01\nsource,target\n" + rows("{u},{v}"), PLAIN),
        ("Orte,,Werte\nStadt A,Stadt B,Maut\n" + ROWS, WEIGHTED),
        ("1,2\n2.0,3\n3,hub\n", [("1", "2", 1), ("2", "3", 1), ("3", "hub", 1)]),
    ],
)
def test_headers(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("x,y\nstart,end\np,q\n", [1, 3]),
        ("a,b\nsource,target\nb,d\n", [1, 3]),
        ("start,end\nend,a\n", [1, 2]),
        ("0,1,2\n0,1,5\n1,2,3\n", [2, 3]),
        ("0,1,2\n3,4,5\n4,5,3\n", [2, 3]),
        ("0,1\n5,2\n0,3\n2,1\n4,3\n1,5\n", [5, 6]),
        ("0,1,2\n0,2,7\n0,3,9\n1,2,7\n2,3,8\n3,4,9\n", [5, 6]),
        ("0,1,2\n1,4,2\n3,2,9\n1,2,7\n4,3,8\n1,3,9\n", [5, 6]),
        ("0,1,2\n0,2,5.0\n1,2,3.5\n2,3,1.0\n", [3, 4]),
        (",0,1,2\n0,0,1,5\n1,1,2,3\n2,0,2,4\n", [7, 3]),
    ],
)
def test_a_doubtful_row_names_its_options(text, counts):
    assert [len(edges_of(loaded(text, format=flag))) for flag in flags_of(text)] == counts


@pytest.mark.parametrize(
    "text",
    [
        "start,end,person,friend\n" + rows("8,9,{u},{v}"),
        "from,to,weight,weight\n" + rows("{u},{v},1,{w}"),
        "lfd,p,q\n1,5,8\n2,8,6\n3,6,5\n",
        "from,to,distance\n" + rows("{u},{v},{w} km"),
        "from,to,toll\n" + rows("{u},{v},${w}"),
        "id,from,to\n1,4,6\n2,6,8\nTotal,10,14\n",
        "from,distance\na,3\nb,4\n",
        ",a,b,d\na,0,2,1\nb,2,0,3\nd,1,3,0\nTotal,3,5,4\n",
        "Orte,,Werte\n" + ROWS,
        "x,y,n/a\n" + ROWS,
        "Stadt A,Stadt B,Maut\n,,EUR\n" + ROWS,
        "a b 4\n" + ROWS,
        "a,e\n" + ROWS,
        "a,e,4\nfrom,to,weight\n" + ROWS,
    ],
)
def test_no_column_or_row_is_passed_over(text):
    with pytest.raises(InputError, match=r"^in.csv:\d"):
        read(text)


@pytest.mark.parametrize("name", [None, "in.edges"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source target timestamp\n" + rows("{u} {v} {w}"), PLAIN),
        ("id from to\n1 5 6\n2 6 7\n", [(5, 6, 1), (6, 7, 1)]),
        ("# src dst timestamp\n1 2 50\n2 3 60\n", [(1, 2, 1), (2, 3, 1)]),
        ("# u v weight\n1 2 50\n2 3 60\n", [(1, 2, 50), (2, 3, 60)]),
        ("a b {'note': 'x #1', 'old': {'weight': 9}, 'Weight': 1e1}\nb d {}\n", [("a", "b", 10), ("b", "d", 1)]),
    ],
)
def test_edge_lists_follow_the_same_titles(text, expected, name):
    assert edges_of(loaded(text, name)) == expected


def test_only_a_named_weight_decides_between_two_spellings(tmp_path):
    frame = table(weight=WEIGHTS, Weight=[4, 4, 2])
    frame.to_csv(path := tmp_path / "in.csv", index=False)
    for graph in frame, path:
        with pytest.raises(InputError, match="several columns could hold the weights"):
            satmax.max_cut(graph)
        assert [satmax.max_cut(graph, weight=title).value for title in ("weight", "Weight")] == [49, 10]
    assert len(flags_of("a b {'weight': 2, 'Weight': 3}\n", "in.edges")) == 3


def test_a_wide_row_above_many_others_takes_linear_time():
    started = time.process_time()
    with pytest.raises(InputError):
        loaded("Title\n" + "a," * 20_000 + "a\n" + "b\n" * 20_000, format="csv")
    assert time.process_time() - started < 5
