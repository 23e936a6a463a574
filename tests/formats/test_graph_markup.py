from fractions import Fraction

import pytest

from satmax import InputError
from support.files import edges_of, loaded


def gml(*edges, head=""):
    lines = "".join(f"edge [ source 0 target 1 {edge} ]\n" for edge in edges)
    return f'Creator "a tool"\nVersion 1\ngraph\n[ {head}\nnode [ id 0 ] node [ id 1 ]\n{lines}]\n'


def graphml(*edges, key='id="w" for="edge" attr.name="weight" attr.type="int"', default=""):
    lines = "".join(f'<edge id="0" source="0" target="1">{edge}</edge>\n' for edge in edges)
    return f'<graphml><key {key}>{default}</key>\n<graph><node id="0"/><node id="1"/>\n{lines}</graph></graphml>'


def datum(value):
    return f'<data key="w">{value}</data>'


def weights(text, **options):
    document = loaded(text, **options)
    assert document.vertices == [0, 1] and not document.warnings
    return [weight for *_, weight in edges_of(document)]


@pytest.mark.parametrize("word", ["1e-05", "1E5", "-2e+3", "1.E-05", ".5", "+3", "5.", "0.1000000000000000000001"])
def test_a_number_in_any_spelling_is_exact(word):
    for text in gml(f"weight {word}"), gml(f'weight "{word}"'), graphml(datum(f"\n {word} ")):
        assert weights(text) == [Fraction(word)]


@pytest.mark.parametrize("head", ["", "multigraph 1", "multigraph 0", "directed 1"])
def test_parallel_edges_all_count(head):
    assert weights(gml("key 0 weight 2", "key 0 weight 2", "", head=head)) == [2, 2, 1]


def test_edges_that_share_an_id_all_count():
    assert weights(graphml(datum(2), datum(2), "")) == [2, 2, 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (gml("id 7 value 2.5 graphics [ width 9 ]"), [2.5]),
        (gml("value 9 Weight 2"), [2]),
        (gml('id 7 timestamp 5 label "3"'), [1]),
        (gml('note "a ] # b\n[" weight 2 # weight 3\n'), [2]),
        (gml("length NaN weight 2"), [2]),
        (graphml("", datum(2), key='id="w" attr.name="weight"', default="<default>4</default>"), [4, 2]),
        (graphml("", key='id="w" for="node" attr.name="weight"', default="<default>4</default>"), [1]),
        (graphml('<data key="weight">3</data>', key='id="weight" for="edge"'), [3]),
    ],
)
def test_which_attribute_is_the_weight(text, expected):
    assert weights(text) == expected


def test_labels_name_the_vertices():
    text = 'graph [ edge [ source 1.0 target "2" ] node [ id 1 label "Bras&#237;lia" ] node [ id 2 label "K\xf6ln" ] ]'
    assert edges_of(loaded(text)) == [("Bras\xedlia", "K\xf6ln", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gml("weight 1", "weight NaN"), ":7: expected a weight, found 'NaN'"),
        (gml("weight 0,5"), ":6: expected a weight"),
        (gml("weight 1 weight 2"), ":6: expected a weight"),
        (gml("weight 1 000"), ":6: .*expected a key"),
        (gml("length 3"), ":6: .*gml:weight=length.*gml:weight= "),
        (gml("weight 1")[:-3], ":6: .*cut off"),
        (gml("weight 1") * 2, "several graphs"),
        (gml(head="node [ id 0 ]"), ":5: two vertices have the id"),
        (graphml(datum(1), datum("")), ":4: expected a weight"),
        (graphml(datum(1) + datum(2)), ":3: expected a weight"),
        (graphml(datum(3), key='id="w" attr.name="km"'), ":3: .*graphml:weight=km"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", ":2: .*hyperedge"),
        ("<graphml><graph>\n<edge source='a'/></graph></graphml>", ":2: the edge has no target"),
    ],
)
def test_refuses(text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)


def test_a_weight_that_no_edge_has_is_refused():
    with pytest.raises(InputError, match="no edge has the attribute 'km'"):
        loaded(gml("weight 2"), format="gml:weight=km")
