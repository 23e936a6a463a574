import re
from fractions import Fraction

import pytest

from satmax import InputError
from support.files import edges_of, loaded

ROWS = "Cork,Bras\xedlia,1250.5\nBras\xedlia,San Juan,-2\nSan Juan,Cork,0.25\n"
TABLE = "source,target,weight\n" + ROWS
EDGES = [("Cork", "Bras\xedlia", 1250.5), ("Bras\xedlia", "San Juan", -2), ("San Juan", "Cork", 0.25)]
EUROPEAN = TABLE.replace(",", ";").replace(".", ",")


def each_row(change, table=TABLE):
    return "".join(change(index, row.split(",")) + "\n" for index, row in enumerate(table.splitlines()))


SAME = {
    "plain": TABLE,
    "no header": ROWS,
    "other titles": "Stadt A,Stadt B,Gewicht (kg)\n" + ROWS,
    "semicolons": EUROPEAN,
    "semicolons and no header": EUROPEAN.partition("\n")[2],
    "tabs": TABLE.replace(",", "\t"),
    "bars": TABLE.replace(",", " | "),
    "excel's hint": "sep=;\n" + EUROPEAN,
    "quoted": each_row(lambda _, row: ", ".join(f'"{cell}" ' for cell in row)),
    "quoted decimal commas": each_row(lambda _, row: ",".join(f'"{cell.replace(".", ",")}"' for cell in row)),
    "title": "Routes, as of May\nDraft,,\n\n" + TABLE,
    "title over other titles": "Strecken, Mai;;\n;;\nvon;nach;km\n" + EUROPEAN.partition("\n")[2],
    "title and no header": "Routes\n" + ROWS,
    "empty rows and columns": each_row(lambda _, row: "," + ",".join(row) + ",,\n,,,,,\n"),
    "column order": each_row(lambda _, row: ",".join(reversed(row))),
    "pandas index": each_row(lambda index, row: ",".join([str(index or ""), *row])),
    "more columns": each_row(lambda index, row: ",".join([str(index or "Id"), *row[:2], "Type", row[2]])),
    "repeated header": TABLE + "source,target,weight\n",
    "comments": "# routes, by air\n" + TABLE + "#end\n\x1a",
    "grouped": TABLE.replace("1250.5", '"1,250.5"'),
    "grouped with points": EUROPEAN.replace("1250", "1.250"),
    "grouped with spaces": EUROPEAN.replace("1250", "1\xa0250"),
    "spellings": TABLE.replace("1250.5", "1.2505E+03").replace("-2", "(2.00)").replace("0.25", "+.25"),
    "pasted": TABLE.replace("-", "\u2212").replace("San J", "\u200bSan\xa0J", 1).replace("\xed", "i\u0301", 1),
}

REFUSED = {
    "empty weight": (TABLE + "Cork,Lima,\n", ":5: .*empty cell"),
    "word as weight": (TABLE + "Cork,Lima,n/a\n", ":5: .*'n/a'"),
    "word as first weight": ("Cork,Lima,far\n" + ROWS, ":1: .*far.*csv:header"),
    "missing first weight": ("Cork,Lima,n/a\n" + ROWS, ":1: expected a weight, found 'n/a'"),
    "totals row": (TABLE + "Total,,1248.75\n", ":5: .*two vertices"),
    "bare decimal comma": (TABLE + "Cork,Lima,1,5\n", ":5: .*needs quotes"),
    "mixed marks": (EUROPEAN + "Cork;Lima;1.5\n", ":5: .*decimal mark"),
    "open quote": (TABLE + '"Cork,Lima,1\nLima,Cork,2\n', ":5: .*quotes"),
    "cut": (TABLE + "Cor", ":5: .*cut off"),
    "doubtful comma": ("a;b;1,250\nb;c;3\n", ":1: .*csv:decimal-point for 1250.*csv:decimal-comma for 1.250"),
    "doubtful point": ("a;b;1.250\nb;c;3\n", "csv:decimal-point"),
    "doubtful header": ("Ann,Bo\nCy,Di\n", ":1: .*csv:header.*csv:no-header"),
    "unknown columns": ("when,who,whom,much\n1,a,b,2\n", "source, target and weight"),
    "two numeric columns": ("from,to,km,hours\na,b,1,2\n", "several columns"),
    "missing vertex": ("1,2\n2,3\n3,NaN\n", ":3: expected a vertex, found 'NaN'"),
    "grouped among tabs": ("a\tb\t1.250\nb\td\t980\n", ":1: .*csv:decimal-point.*csv:decimal-comma"),
    "huge exponent": ("a,b,1e99999999999999999999\n", ":1: .*outside the range"),
}


@pytest.mark.parametrize("name", [None, "in.csv"])
@pytest.mark.parametrize("case", SAME)
def test_variants_of_one_table(case, name):
    document = loaded(SAME[case], name)
    assert (edges_of(document), document.warnings) == (EDGES, ())


@pytest.mark.parametrize("case", REFUSED)
def test_refuses(case):
    text, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        loaded(text)


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        ("a;b;1,250\n", "csv:decimal-point", [("a", "b", 1250)]),
        ("a;b;1,250\n", "csv:decimal-comma", [("a", "b", Fraction(5, 4))]),
        ("a,b,1.250\n", None, [("a", "b", Fraction(5, 4))]),
        ("a;b;1.250\nb;d;0,5\n", None, [("a", "b", 1250), ("b", "d", 0.5)]),
        ("Ann,Bo\nCy,Di\n", "csv:header", [("Cy", "Di", 1)]),
        ("Ann,Bo\nCy,Di\n", "csv:no-header", [("Ann", "Bo", 1), ("Cy", "Di", 1)]),
        ("Ann,Bo\nBo,Di\n", None, [("Ann", "Bo", 1), ("Bo", "Di", 1)]),
        ("u,v,w\nu,v,2\n", None, [("u", "v", 2)]),
        ("cat,cow\ncow,crab\n", None, [("cat", "cow", 1), ("cow", "crab", 1)]),
        ("u,v\n10,2\n2.0,3E+00\n", None, [(10, 2, 1), (2, 3, 1)]),
        ("from,to\n007,7\n#x,7\n", None, [("007", "7", 1), ("#x", "7", 1)]),
        ('from,to,kind\n"Lee, A","say ""hi""",road\n', None, [("Lee, A", 'say "hi"', 1)]),
        (",a,b,d\na,0,2,\nb,2,0,3\nd,,3,0\n", None, [("a", "b", 2), ("b", "d", 3)]),
    ],
)
def test_other_tables(text, format, expected):
    assert edges_of(loaded(text, format=format)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.encode("cp1252"), "Windows-1252"),
        (TABLE + "cork.,Lima,1\n", "'Cork' and 'cork.' look alike"),
        ("a\tb\t1.250\n", "read as a decimal; for 1250"),
        ("1,2\n2,3\n3,hub\n", "'hub' is not"),
    ],
)
def test_doubtful_cells_give_a_warning(content, message):
    (warning,) = loaded(content).warnings
    assert re.search(message, warning)
