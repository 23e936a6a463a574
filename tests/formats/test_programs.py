"""LP and MPS as people type them, their faults, and answers in their terms."""

import io
import json
import pickle
from fractions import Fraction

import pytest

import satmax
from satmax import InputError
from support.commands import call
from support.files import loaded

LP = """Maximize
 gain: 3 cars + 2 b - 1
Subject To
 room: cars + 2.5 b <= 6
 least: cars >= 0
General
 cars
Binary
 b
End
"""
MPS = """NAME plan
OBJSENSE
    MAX
ROWS
 N  gain
 L  room
COLUMNS
    M 'MARKER' 'INTORG'
    cars gain 3 room 1
    b gain 2 room 2.5
    M 'MARKER' 'INTEND'
RHS
    R room 6 gain 1
BOUNDS
 PL B cars
ENDATA
"""


def solved(text, name=None):
    return satmax.solve(loaded(text, name).formula, threads=1)


def edited(text, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize("name", ["in.lp", None])
@pytest.mark.parametrize(
    "changes",
    [
        ("Maximize", "MAXIMISE", "Subject To", "such   that", "General", "INTEGERS", "Binary", "bin", "End", "END"),
        ("Maximize\n gain:", "max obj:", "Subject To", "s.t."),
        ("Maximize\n gain: ", "Maximize ", "room: ", "", "least: ", ""),
        ("Subject To", "Subject To:"),
        ("3 cars + 2 b - 1", "3cars+2b-1", "cars + 2.5 b <= 6", "cars+25e-1b=<6"),
        ("3 cars + 2 b - 1", "- 1 + + 3 * cars\n - - 2\n b"),
        ("cars + 2.5 b <= 6", "6 >= cars + 2.5 b", "cars >= 0", "-inf <= cars <= 1e30"),
        ("cars + 2.5 b <= 6", "cars + 1.25 b \\ a note: End\n + 1.25 b < 6"),
        ("6\n least", "6 least"),
        ("Maximize", "\\ end\n" * 5000 + "Maximize", "End\n", "End\n" + "\\ a note \n" * 5000),
        ("Maximize", "```\nMaximize", "End", "End\n```"),
        ("\n", "\r\n\r\n", " - 1", " \u2212 1"),
        ("General", "User Cuts\n u: cars <= 7\nBounds\n b <= 5\n 0 <= cars <= +Infinity\nGeneral"),
        ("least: cars >= 0", "none: >= -1\n zero: 0 cars >= 0\n bare: 0 <= 3"),
        ("\n cars\nBinary\n b", " cars\nBinary b"),
    ],
)
def test_spellings_of_lp(changes, name):
    result = solved(edited(LP, *changes), name)
    assert (result.objective, result.values) == (17, {"cars": 6, "b": 0})


@pytest.mark.parametrize("indent", [" ", ""])
@pytest.mark.parametrize(
    "name",
    ["end", "End_", "bin", "st", "max", "free", "bounds", "gen", "int", "e", "x[a-b]", "x(1,2)", "a-b", "2nd", "é"],
)
def test_a_variable_may_have_any_name(name, indent):
    text = edited(LP, "General", "Bounds\n cars <= 9\nGeneral", "least: ", "", "\n ", f"\n{indent}", "cars", name)
    assert solved(text, "in.lp").values == {name: 6, "b": 0}


@pytest.mark.parametrize("name", ["in.mps", None])
@pytest.mark.parametrize(
    "changes",
    [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("OBJSENSE\n    MAX", "objsense\nmax", "ROWS", "rows", "ENDATA", "endata", " PL", " pl"),
        ("NAME plan\nOBJSENSE\n    MAX", "*SENSE:Maximize\nNAME plan"),
        ("NAME plan\n", "*SENSE:Minimize\n"),
        ("NAME plan\nOBJSENSE\n    MAX", "OBJSENSE\n MAX\nNAME my own plan"),
        ("ROWS\n", "OBJNAME gain\nROWS\n N other\n", "    b gain", "    b other 99\n    b gain"),
        ("OBJSENSE", "OBJNAME\n    gain\nOBJSENSE", "ROWS\n", "ROWS\n N other\n"),
        (" L  room", " L  room\n N  other", "R room", "R other 5\n    R room"),
        ("    R room", "    room", " PL B", " PL"),
        ("\n    ", "\n", "\n ", "\n", "\nR room", "\nRHS room"),
        ("\n", "\n\t"),
        ("room 2.5", "room 0.25D+01", " PL B cars", " UI B cars 1e30\n BV B b 1"),
        ("b gain 2 room 2.5", "b gain 2 $ a note\n    b room 2.5"),
        (" L  room", " E  room", "BOUNDS", "RANGES\n    G room -6\nBOUNDS"),
        (" L  room", " G  room", "room 6", "room -0.7", "BOUNDS", "RANGES\n    G room -6.7\nBOUNDS"),
        ("ENDATA\n", "ENDATA\nIMPORTANCES\ncars 2\n"),
    ],
)
def test_spellings_of_mps(changes, name):
    result = solved(edited(MPS, *changes), name)
    assert (result.objective, result.values) == (17, {"cars": 6, "b": 0})


def test_an_integer_with_no_bound_in_mps_is_binary():
    assert solved(edited(MPS, " PL B cars\n", "")).objective == 4


def test_a_negative_upper_bound_lifts_the_lower_one_in_mps_alone():
    assert solved(edited(MPS, "PL B cars", "UP B cars -2")).values == {"cars": -2, "b": 1}
    document = loaded(edited(LP, "General", "Bounds\n cars <= -2\nGeneral"))
    assert satmax.solve(document.formula).status == "infeasible" and "bounds of 'cars'" in document.warnings[0]


def test_names_with_spaces_in_fixed_columns():
    text = (
        "NAME\nROWS\n N  obj\n\n L  r 1\nCOLUMNS\n    a b       obj                -1.   r 1                 1.\n\n"
        "RHS\n    rhs       r 1                 4.\nBOUNDS\n UI B         a b                 9.\nENDATA\n"
    )
    assert solved(text).values == {"a_b": 4}


@pytest.mark.parametrize("arrow", ["->", "<-", "<->"])
def test_the_directions_of_an_indicator(arrow):
    rest = f"st\n b = 1 {arrow} x >= 3\n c = 0 {arrow} y <= 1\nBounds\n x <= 4\n y <= 3\nGen\n x y\nBin\n b c\nEnd"
    points = [(b, x, c, y) for b in (0, 1) for x in range(5) for c in (0, 1) for y in range(4)]

    def obeys(switch, holds):
        return (holds or not switch or arrow == "<-") and (switch or not holds or arrow == "->")

    best = max(x - 3 * b + y - 3 * c + 3 for b, x, c, y in points if obeys(b, x >= 3) and obeys(not c, y <= 1))
    assert solved(f"Max\n x - 3 b + y - 3 c + 3\n{rest}").objective == best


@pytest.mark.parametrize("style", [".16g", ".17g", ".17e", ""])
@pytest.mark.parametrize("price", [0.1, 0.57, 1234.56, 2.718281828459045])
def test_a_printed_double_is_its_shortest_decimal(price, style):
    assert Fraction(solved(f"Max\n {price:{style}} x\nst\nBin\n x\nEnd").objective) == Fraction(repr(price))


def test_long_prices_whose_sum_passes_64_bits():
    names = [f"x{index}" for index in range(30)]
    text = (
        f"Min\n 0.12345678901234566 a + 20 b + {' + '.join(names)}\nst\n a + b >= 1\nBin\n a b {' '.join(names)}\nEnd"
    )
    assert Fraction(satmax.solve(satmax.read(io.StringIO(text))).objective) == Fraction("0.12345678901234566")


@pytest.mark.parametrize("separator", [" + ", "\n + "])
def test_an_objective_longer_than_the_sample_needs_no_suffix(separator):
    names = [f"item_{index}" for index in range(20_000)]
    text = f"Minimize\n obj: {separator.join(names)}\nSubject To\n item_7 >= 1\nBinary\n {' '.join(names)}\nEnd\n"
    assert satmax.solve(satmax.read(io.StringIO(text))).objective == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("least: cars >= 0", "least: cars/3 <= 1", r":5: 'cars/3' would be a new variable beside 'cars'"),
        ("least: cars >= 0", "least: 2 (cars + b) <= 4", r":5: '\(cars' would be a new variable"),
        ("General", "Bounds\n 0 <= cars, b <= 1\nGeneral", ":7: 'cars,' would be .* its own line"),
        ("Binary", "Binarys", ":8: 'Binarys' would be a variable that nothing uses; for the section, write Binary"),
    ],
)
def test_a_slip_is_no_new_variable(old, new, message):
    with pytest.raises(InputError, match=message):
        satmax.read(io.StringIO(LP.replace(old, new)))


def test_names_that_are_like_slips_are_read():
    text = LP.replace("cars >= 0", "cars/3 + generator <= 1").replace("General\n", "General\n cars/3 generator spare\n")
    assert satmax.solve(satmax.read(io.StringIO(text))).objective == 17


def test_numbers_keep_all_their_digits():
    text = "Min\n 0.1000000000000000000001 x\nst\n 12345678901234567891 x >= 12345678901234567892\nGen\n x\nEnd"
    assert Fraction(solved(text).objective) == Fraction("0.2000000000000000000002")


@pytest.mark.parametrize(
    ("text", "changes", "message"),
    [
        (LP, ("End\n", ""), ":9: .*cut off"),
        (LP, ("Maximize", "Maximze"), ":1: expected Minimize or Maximize, found 'Maximze'"),
        (LP, ("<= 6", "<= <="), ":4: a relation must be followed by one number"),
        (LP, ("<= 6", "<= 6 b"), ":4: .*found 'b'; move the variables"),
        (LP, ("<= 6", "<= 6 + 1"), ":4: a relation must be followed by one number"),
        (LP, ("<= 6", ""), ":4: expected . or -, or a relation"),
        (LP, ("2.5 b", "2,5 b"), ":4: expected a number with a decimal point"),
        (LP, ("2.5 b", "2.5 b + 1"), ":4: a number with no variable"),
        (LP, ("2.5 b", "2.5 b * cars"), ":4: a product stands in square brackets"),
        (LP, ("2.5 b", "[ b ^ 3 ]"), ":4: expected products"),
        (LP, ("2.5 b", "1e999 b"), ":4: the number '1e999' is outside"),
        (LP, ("cars + 2 b", "cars 2 b"), ":2: expected . or - before '2'"),
        (LP, ("least: cars >= 0", "cars = 1 -> b = 0"), ":2: the variable 'cars' .* must be binary"),
        (LP, ("least: cars >= 0", "b = PWL ( cars ) : (0, 1)"), ":5: satmax does not read 'PWL'"),
        (LP, ("Maximize", "Maximize multi-objectives"), ":1: the file has several objectives"),
        (LP, ("\n cars\n", "\n cars, b\n"), ":7: expected the name of a variable, found 'cars,'"),
        (LP, ("General", "Bounds\n cars + b <= 4\nGeneral"), ":7: expected a bound"),
        (LP, ("General", "Bounds\n cars >= inf\nGeneral"), ":2: .*infinite on the wrong side"),
        (LP, ("End\n", f"End\n{LP}"), ":11: .*were two files joined"),
        (LP, ("<= 6", "<= 6;"), ":4: .*lp_solve"),
        ("// stools\nmax: 3 x;\nint x;\n", (), "lp_solve"),
        ("a :- not b.\nb :- not a.\n", (), "answer set program"),
        (MPS, ("ENDATA\n", ""), ":15: .*cut off"),
        (MPS, ("b gain", "b typo"), ":10: no row has the name 'typo'"),
        (MPS, ("B cars", "B typo"), ":15: no column has the name 'typo'"),
        (MPS, ("room 2.5", "room"), ":10: .*too few or too many fields"),
        (MPS, ("room 2.5", "room 2,5"), ":10: expected a number"),
        (MPS, ("room 2.5", "room nan"), ":10: expected a number"),
        (MPS, ("room 2.5", "room inf"), ":10: a coefficient must be finite"),
        (MPS, (" L  room", " L  gain"), ":6: two rows have the name 'gain'"),
        (MPS, (" L  room", " X  room"), ":6: expected N, L, G or E"),
        (MPS, (" N  gain", " N  gain 2 1 0 0"), ":5: the file has several objectives"),
        (MPS, ("gain 1\n", "room 1\n"), ":13: the row 'room' has a value"),
        (MPS, (" gain 1\n", "\n    S gain 1\n"), ":14: 'S' starts a second set"),
        (MPS, ("MAX", "UP"), ":3: expected MIN or MAX"),
        (MPS, ("BOUNDS", "BOUND"), ":14: expected a section"),
        (MPS, ("ROWS", "OBJNAME room\nROWS"), ":4: the objective 'room' must be a row of the kind N"),
        (MPS, ("ENDATA", "PWLOBJ\n cars 0 1\nENDATA"), ":16: satmax does not read 'PWLOBJ'"),
        (MPS, ("ENDATA", "ENDATA\nQMATRIX\n cars cars 1\nENDATA"), ":17: .*follows the word that ends"),
    ],
)
def test_refuses(text, changes, message):
    with pytest.raises(InputError, match=message):
        loaded(edited(text, *changes), "in.mps" if text is MPS else "in.lp")


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, text: (tmp_path / name).write_text(text) and name


def test_the_answer_is_in_the_terms_of_the_file(save, tmp_path):
    fields = call("solve", save("in.lp", LP)).fields
    assert (fields["objective"], fields["upper bound"], fields["assignment"]) == ("17", "17", "cars=6 -b")
    assert not {"cost", "value"} & fields.keys()
    answer = call("solve", "in.lp", "--json", "-o", "in.sol")
    assert (tmp_path / "in.sol").read_text() == "c UB 17\no 17\ns OPTIMUM FOUND\nv cars=6 -b\n"
    result = pickle.loads(pickle.dumps(satmax.solve(pickle.loads(pickle.dumps(satmax.read("in.lp"))))))
    for told in answer.json, json.loads(result.to_json()):
        assert (told["objective"], told["objective_bound"], told["values"]) == (17, 17, {"cars": 6, "b": 0})
    assert (result["cars"], result.objective_bound) == (6, 17) and "objective 17" in repr(result)
    assert call("verify", "in.lp", "in.sol").code == call("verify", "in.lp", save("in.json", answer.out)).code == 0
    assert [each.objective for each in satmax.Solver(satmax.read("in.lp")).solutions()][:3] == [17, 14, 11]
    assert satmax.solve(satmax.read("in.lp"), target=17).objective == 17


@pytest.mark.parametrize(
    ("solution", "verdict"),
    [
        ("o 8\nv cars=3 -b", "valid"),
        ("o 9\nv cars=3 -b", "invalid: the solution claims the objective 9"),
        ("v cars=60 b", "invalid: 1 of the constraints fail (room)"),
        (
            "v cars=1.5 b=2",
            "invalid: 1 of the constraints fail (room); 2 of the variables are out of bounds or not whole",
        ),
    ],
)
def test_verify_goes_by_the_rows_of_the_file(save, solution, verdict):
    assert call("verify", save("in.lp", LP), save("in.sol", solution)).fields["verdict"].startswith(verdict)


def test_a_solution_beyond_the_bounds_that_the_reader_chose_is_valid(save):
    save("in.lp", "Min\n n + 3 t\nst\n n >= 2\n 3 t - n >= 0\nGen\n n\nEnd")
    save("far.sol", "o 1600.75\nv n=100 t=500.25")
    assert call("verify", "in.lp", "far.sol").code == 0
    answer = call("solve", "in.lp", "--initial", "far.sol", "--json", "-o", "in.sol")
    assert answer.json["objective"] == 4 and satmax.solve(satmax.read("in.lp"))["t"] == Fraction(2, 3)
    assert call("verify", "in.lp", "in.sol").code == call("verify", "in.lp", save("in.json", answer.out)).code == 0
    with pytest.raises(InputError, match="cannot be listed"):
        satmax.Solver(satmax.read("in.lp")).solutions()


@pytest.mark.parametrize(
    ("body", "conflict"),
    [
        ("room: x + b <= 6\n other: b <= 1\n least: x >= 7\nBounds\n x <= 15", ["room", "least"]),
        ("top: y <= 3\n link: x - y <= 0\n other: b <= 1\n least: x >= 90", ["top", "link", "least"]),
        ("sum: t - x - y = 0\n low: t <= 2\n high: x >= 5\nBounds\n t free\n x <= 9\n y <= 9", ["sum", "low", "high"]),
        ("one: x >= 1\n two: y >= 1\nBounds\n x <= 3\n y <= 3\nSOS\n set: S1:: x:1 y:2", ["one", "two", "set"]),
    ],
)
def test_a_conflict_holds_the_rows_that_bounds_came_from(save, body, conflict):
    save("in.lp", f"Min\n x\nst\n {body}\nGeneral\n x y\nBinary\n b\nEnd")
    assert [line.split()[-1] for line in call("explain", "in.lp").out.splitlines()[1:]] == conflict


def test_a_program_is_written_with_its_optimum():
    satmax.write(satmax.read(io.StringIO(LP.replace("Maximize\n gain: 3", "Minimize\n -3"))), file := io.StringIO())
    assert solved(file.getvalue()).cost == -19
