import itertools
import random
import re
from fractions import Fraction

import dimod
import pytest
from dimod.serialization import coo

from satmax import InputError, solve
from support.commands import call
from support.files import loaded


def entries(seed, size=7):
    rng = random.Random(seed)
    pairs = itertools.combinations_with_replacement(range(size), 2)
    return {pair: Fraction(rng.randint(-40, 40) or 1, 4) for pair in pairs if pair[0] == pair[1] or rng.random() < 0.6}


def lines(matrix, first):
    return "".join(f"{i + first} {j + first} {float(bias)}\n" for (i, j), bias in matrix.items())


def objective(matrix, values, off_diagonal=1):
    return sum(
        bias * int(values[i]) * (1 if i == j else off_diagonal * int(values[j])) for (i, j), bias in matrix.items()
    )


# The text, its name or format, a variable's values, how often an entry off the diagonal counts, and the goal.
FILES = {
    "binary": (lambda q: "# vartype=BINARY\n" + lines(q, 0), {}, (0, 1), 1, min),
    "spin": (lambda q: "# vartype=SPIN\n" + lines(q, 0), {}, (-1, 1), 1, min),
    "bare spin": (lambda q: lines(q, 0), {"format": "coo:spin"}, (-1, 1), 1, min),
    "qbsolv": (lambda q: f"c x\np qubo 0 7 7 {len(q) - 7}\nc y\n" + lines(q, 0), {}, (0, 1), 1, min),
    "biqmac": (lambda q: f"7 {len(q)}\n" + lines(q, 1), {"name": "in.sparse"}, (0, 1), 2, min),
    "mqlib": (lambda q: f"# x\n7 {len(q)}\n" + lines(q, 1), {"format": "mqlib"}, (0, 1), 2, max),
    "orlib": (lambda q: f" 1\n 7 {len(q)}\n" + lines(q, 1), {}, (0, 1), 2, max),
    "second of orlib": (
        lambda q: f"3\n2 1\n1 2 5\n\n7 {len(q)}\n{lines(q, 1)}1 1\n1 1 9\n",
        {"format": "orlib:2"},
        (0, 1),
        2,
        max,
    ),
}
VARIANTS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "airy": lambda text: text.replace("\n", " \n\n").replace("-", "\u2212").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", FILES)
def test_the_optimum_is_that_of_the_formats_own_convention(kind, variant):
    spell, options, values, off_diagonal, goal = FILES[kind]
    for seed in range(3):
        matrix = entries(seed)
        document = loaded(VARIANTS[variant](spell(matrix)), **options)
        result = solve(document.formula)
        best = goal(objective(matrix, point, off_diagonal) for point in itertools.product(values, repeat=7))
        found = objective(matrix, [values[bit] for bit in result.assignment.tolist()], off_diagonal)
        assert (result.cost if goal is min else result.value, found, document.warnings) == (best, best, ())


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_what_dimod_writes(vartype):
    model = dimod.generators.gnm_random_bqm(9, 20, vartype, random_state=1)
    model.add_linear_from(dict.fromkeys(range(0, 9, 2), -0.7))
    text = coo.dumps(model, vartype_header=True)
    assert solve(loaded(text).formula).cost == pytest.approx(dimod.ExactSolver().sample(coo.loads(text)).first.energy)
    with pytest.raises(InputError, match="--format coo:binary for a QUBO, or --format coo:spin"):
        loaded(coo.dumps(model), "in.coo")


def test_both_halves_of_a_symmetric_matrix_count_once_each():
    document = loaded("2 3\n1 1 1\n1 2 -3\n2 1 -3\n", "in.sparse")
    assert solve(document.formula).cost == -5 and "both sides" in document.warnings[0]


@pytest.mark.parametrize(
    ("text", "name", "flags"),
    [
        ("3 4\n1 1 4\n2 2 2\n1 2 -5\n2 3 -2\n", "in.txt", ["mqlib", "biqmac", "rudy"]),
        ("0 0 4\n1 1 2\n0 1 -5\n", "in.txt", ["coo:binary", "coo:spin", "edges"]),
        ("0 0 4\n1 1 2\n0 1 -5\n1 2\n", "in.txt", ["edges"]),
        ("2 1\n1 2 -5\n", "in.qubo", ["mqlib", "biqmac"]),
        ("2\n2 1\n1 2 5\n1 1\n1 1 3\n", "bqp.txt", ["orlib:1", "orlib:2"]),
    ],
)
def test_a_doubt_names_the_flags_that_work(text, name, flags):
    with pytest.raises(InputError, match="QUBO") as refusal:
        loaded(text, name)
    assert re.findall(r"--format (\S+)", str(refusal.value)) == flags
    for flag in flags:
        loaded(text, name, format=flag)


def test_a_graph_with_loops_is_still_read():
    text = "4 5\n1 1 4\n2 2 2\n1 2 5\n2 3 2\n3 4 1\n"
    assert "--format mqlib" in loaded(text).warnings[0] and solve(loaded(text).formula).value == 8
    assert not loaded(text, "in.rudy").warnings and not loaded("1 1\n2 2\n1 2\n2 3\n").warnings


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("# vartype=INTEGER\n0 0 1\n", None, "BINARY and SPIN, not 'INTEGER'"),
        ("# vartype=SPIN\n0 0 1\n", "coo:binary", "not 'BINARY AND SPIN'"),
        ("# vartype=SPIN\n0 0 1\n0 1\n", None, ":3: an entry needs two indices and a number"),
        ("# vartype=SPIN\n0 999999999 1\n", None, ":2: .*limit"),
        ("p qubo 0 3 1\n", None, ":1: expected the header 'p qubo"),
        ("p qubo 0 999999999999 1 1\n", None, ":1: .*limit"),
        ("p qubo 0 3 1 2\n0 0 1\n0 1 2", None, "cut off"),
        ("2\n2 1\n1 2 5\n", "orlib:2", "ends before problem 2"),
        ("2\n2 1\n1 2 5\n", "orlib:3", "from 1 to 2"),
        ("2\n1 1\n1 1 1\n2 2\n1 2 5\n1 x 1\n", "orlib:2", ":6: .*'x'"),
    ],
)
def test_refuses(text, format, message):
    with pytest.raises(InputError, match=message):
        loaded(text, format=format)


def test_the_summary_shows_the_objective_alone(tmp_path):
    (path := tmp_path / "in.txt").write_text("3 4\n1 1 4\n2 2 2\n1 2 -5\n2 3 2\n")
    most, least = (call("solve", path, "--format", format).fields for format in ("mqlib", "biqmac"))
    assert (most["objective"], most["assignment"], "cost" in most) == ("6", "011", False)
    assert (least["objective"], least["assignment"], "value" in least) == ("-4", "110", False)
