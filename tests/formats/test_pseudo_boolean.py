import io
import itertools
import operator
import random

import pytest

from satmax import InputError, Solver, explain, solve, write
from satmax.interop.pysat import RC2
from support.commands import call, finish, launch
from support.files import loaded

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, ">": operator.gt, "<": operator.lt}


def random_terms(rng, unit=1):
    factors = [
        [(rng.choice(["", "~"]), rng.randint(1, 5)) for _ in range(rng.choice([1, 1, 1, 2, 3]))]
        for _ in range(rng.randint(1, 6))
    ]
    return [(rng.randint(-6, 9) * unit + (unit > 1) * rng.randint(-1, 1), product) for product in factors]


def written(terms):
    return " ".join(f"{weight:+} " + " ".join(f"{sign}x{at}" for sign, at in product) for weight, product in terms)


def total(terms, bits):
    return sum(
        weight for weight, product in terms if all(bits[variable - 1] != bool(sign) for sign, variable in product)
    )


@pytest.mark.parametrize("format", ["opb", "wbo"])
@pytest.mark.parametrize("seed", range(50))
def test_every_solution_and_its_cost_agree_with_direct_evaluation(seed, format):
    rng = random.Random(seed)
    objective, top = (random_terms(rng), None) if format == "opb" else ([], rng.choice([None, 6, 9]))
    weights = [None, *(rng.randint(1, 5) for _ in range(4 * (format == "wbo")))]
    unit = rng.choice([1, 1, 2**58, 10**45])
    rows = [
        (weight, random_terms(rng, unit), rng.choice(list(RELATIONS)), unit * rng.randint(0, 6)) for weight in weights
    ]
    text = f"* #variable= 5 #constraint= {len(rows)}\n* a comment\n"
    text += f"min: {written(objective)} ;\n" if objective else f"soft: {top or ''} ;\n"
    for weight, terms, relation, bound in rows:
        text += f"{f'[{weight}] ' if weight else ''}{written(terms)} {relation} {bound};\n"
    expected = {}
    for bits in itertools.product([False, True], repeat=5):
        failed = [
            weight for weight, terms, relation, bound in rows if not RELATIONS[relation](total(terms, bits), bound)
        ]
        if None not in failed and (top is None or sum(failed) < top):
            expected[bits] = sum(failed) + total(objective, bits)
    document = loaded(text)
    found = [(tuple(result.assignment), result.cost) for result in Solver(document.formula).solutions()]
    assert (document.format, document.warnings) == (format, ())
    assert sorted(found) == sorted(expected.items())
    for written_as in "opb", "wcnf":
        write(document.formula, file := io.BytesIO(), format=written_as)
        assert solve(loaded(file.getvalue()).formula, threads=1).cost == min(expected.values(), default=None)


@pytest.mark.parametrize(
    "text",
    ["min: -2*x1 + 1*x2;\nx1 - x2 <= 0;", "* c\nmin:\n-2 x1\n+1 x2\n;-1 x1 +1 x2 >= +0 ;\r\n", "1 x1 >= 1;min: -x1;"],
)
def test_dialects(text):
    assert solve(loaded(text).formula).cost == -1


def test_a_maximised_objective_is_the_value():
    assert solve(loaded("max: 3 x1 -1 x2 +2 x3;\n1 x1 1 x3 <= 1;").formula).value == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("+1 x1 >= 1", "cut off"),
        ("+1 x1 >= 1\n+1 x2 >= 1 ;", "';' missing"),
        ("+1 ? >= 1 ;", "such as x1"),
        ("+1 x999999999999 >= 1 ;", "limit"),
        ("+1 x1 ;", "relation"),
        ("+1 x1 >= x2 ;", "relation"),
        ("+1 x1 +2 >= 1 ;", "no variable"),
        ("+1 x1 >= 1 +1 x2 >= 1 ;", "';' missing"),
        ("+1.2.3 x1 >= 1 ;", "expected a number"),
        ("+1e999999 x1 >= 1 ;", "digits"),
        ("[3 +1 x1 >= 1 ;", "its weight"),
        ("row: +1 x1 >= 1 ;", "'min:'"),
        ("min: +1 x1 ;", "at most one"),
        (f"[{10**401}] +1 x1 >= 1 ;", "add up"),
    ],
)
def test_refuses(line, message):
    with pytest.raises(InputError, match=f"^in.opb:2: .*{message}"):
        loaded(f"min: +1 x1 ;\n{line}\n", "in.opb")


def test_a_maximised_product_is_part_of_the_value():
    result = solve(loaded("max: 5 x1 ~x2 -1 x1 +3 x2 -9 x2 x3 +2 x3;").formula)
    assert (result.value, result.model) == (6, [1, -2, 3])


def test_a_common_factor_keeps_large_costs_exact():
    formula = loaded(f"min: {6 * 10**25} x1 {4 * 10**25} x2 ;\n1 x1 1 x2 >= 1;").formula
    solver = Solver(formula)
    solver.add_hard([-2])
    solver.add_soft([-1], 10**24)
    assert (solve(formula).cost, solver.solve().cost) == (4 * 10**25, 61 * 10**24)
    formula.add_soft([1], 1)
    assert solve(formula).lower_bound == 4 * 10**25 + 1


def test_constraints_may_end_with_their_lines_if_the_header_counts_them():
    text = "* #variable= 2 #constraint= 2\n+1 x1 >= 1\n-1 x1 +1 x2 >= 0\n"
    assert solve(loaded(text).formula).model == [1, 2] and "no closing ';'" in loaded(text).warnings[0]
    for damaged in text[:-1], text.replace("int= 2", "int= 3"):
        with pytest.raises(InputError, match=r"cut off|missing"):
            loaded(damaged)


def test_variables_that_the_user_adds_never_meet_the_hidden_ones():
    formula = loaded("soft: ;\n[3] 1 x1 x2 1 x3 = 2 ;\n1 x1 x2 x3 <= 0 ;\n[1] 1 x2 >= 1 ;").formula
    assert (formula.variables, formula.hard_count, formula.soft_count) == (3, 1, 2)
    formula.add_hard([-2, 4])
    formula.add_soft_clauses([[-4], [5]], [2, 7])
    for result in solve(formula, assumptions=[4]), Solver(formula).solve(assumptions=[4], initial=[True] * 5):
        assert (result.cost, result.violated, len(result.assignment), result.model[3:]) == (5, [0, 2], 5, [4, 5])
    write(formula, file := io.BytesIO())
    assert solve(loaded(file.getvalue()).formula, assumptions=[4, -5]).cost == 12
    assert RC2(formula).compute()[3:] == [-4, 5]
    formula.add_hard_clauses([[1], [2], [3]])
    assert explain(formula).conflict == [0, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("min: 2 x1 3 x2 ;\n1 x1 1 x2 x2 >= 1 ;\n", "v x1 -x2"),
        ("min: 2 x0 3 x7 ;\n1 x0 1 x7 >= 1 ;\n", "v x0 -x7"),
        ("min: 3 cyan 2 b[1,2] ;\n1 cyan 1 b[1,2] >= 1 ;\n", "v -cyan b[1,2]"),
    ],
)
def test_a_solution_has_the_variables_of_the_file(text, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.opb").write_text(text)
    assert call("solve", "in.opb", "-o", "in.sol").code == 0 and line in (tmp_path / "in.sol").read_text().splitlines()
    (tmp_path / "in.json").write_text(call("solve", "in.opb", "--json", "--initial", "in.sol").out)
    assert all(call("verify", "in.opb", name).fields["verdict"] == "valid" for name in ("in.sol", "in.json"))
    (tmp_path / "bad.sol").write_text("v " + " ".join(f"-{word.lstrip('-')}" for word in line.split()[1:]))
    assert "1 of 1 hard constraints fail (line 2)" in call("verify", "in.opb", "bad.sol").fields["verdict"]
    (tmp_path / "cut.sol").write_text(line.rpartition(" ")[0])
    assert "cut off" in call("verify", "in.opb", "cut.sol").err


def test_a_solution_with_the_helper_values_of_the_first_release_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.opb").write_text("min: 1 x1 1 x2 1 x3 ;\n3 x1 2 x2 2 x3 >= 4 ;\n")
    (tmp_path / "old.sol").write_text("o 2\ns OPTIMUM FOUND\nv 1100110\n")
    assert call("verify", "in.opb", "old.sol").fields["verdict"] == "valid"
    assert call("solve", "in.opb", "--initial", "old.sol").fields["objective"] == "2"


def test_the_format_of_lp_solve_is_not_taken_for_opb():
    with pytest.raises(InputError, match="lp_solve"):
        loaded("max: 3 x + 2 y;\nx + y <= 4;\n", "model.lp")


@pytest.mark.parametrize("arrow", ["==>", "<==", "<==>"])
@pytest.mark.parametrize("seed", range(8))
def test_an_arrow_ties_literals_to_a_constraint(arrow, seed):
    rng = random.Random(seed)
    ((_, condition),), terms = random_terms(rng)[:1], random_terms(rng)
    relation, bound = rng.choice(list(RELATIONS)), rng.randint(0, 6)
    text = f"{written([(1, condition)])[3:]} {arrow} {written(terms)} {relation} {bound} ;\n+1 x1 +1 x5 >= 0 ;\n"
    obeys = {"==>": operator.le, "<==": operator.ge, "<==>": operator.eq}[arrow]
    expected = [
        bits
        for bits in itertools.product([False, True], repeat=5)
        if obeys(total([(1, condition)], bits), RELATIONS[relation](total(terms, bits), bound))
    ]
    assert sorted(tuple(each.assignment) for each in Solver(loaded(text).formula).solutions()) == expected


@pytest.mark.parametrize(
    ("names", "line", "model"),
    [
        (["X1", "X3"], "v X1 -X3", [1, -2, -3]),
        (["X1", "x1"], "v -x1 X1", [-1, 2]),
        (["x02", "x2"], "v -x2 x02", [-1, 2]),
    ],
)
def test_each_spelling_is_a_variable_of_its_own(names, line, model, tmp_path):
    (path := tmp_path / "in.opb").write_text("max: +5 {0} +3 {1} ;\n-1 {0} -1 {1} >= -1 ;\n".format(*names))
    assert call("solve", path, "-o", "-").out.splitlines() == ["c UB 5", "o 5", "s OPTIMUM FOUND", line]
    result = solve(loaded(path.read_text()).formula)
    assert (result.model, result.objective, result[names[0]], result[names[1]]) == (model, 5, 1, 0)


@pytest.mark.parametrize(
    ("solution", "code"),
    [("o 5\nv X1 -X2", 0), ("o 3\nv X1 -X2", 1), ("c LB 3\no 3\nv x1 -x2", 0), ("c LB 3\no 5\nv 10", 1)],
)
def test_the_o_line_is_the_objective_unless_a_lower_bound_makes_it_the_cost(solution, code, tmp_path):
    (tmp_path / "in.opb").write_text("max: +5 X1 +3 X2 ;\n-1 X1 -1 X2 >= -1 ;\n")
    (tmp_path / "in.sol").write_text(solution)
    assert call("verify", tmp_path / "in.opb", tmp_path / "in.sol").code == code


def test_a_file_with_no_objective_is_satisfiable(tmp_path):
    (path := tmp_path / "in.opb").write_text("+1 x1 +1 ~x2 >= 2 ;\n")
    assert call("solve", path, "-o", "-").out == "s SATISFIABLE\nv x1 -x2\n"
    assert call("solve", path).fields["status"].startswith("satisfiable")
    with launch(path, entry="mse_command") as process:
        assert finish(process)[:2] == (10, "s SATISFIABLE\nv x1 -x2\n")


def test_a_solution_lists_no_variable_that_the_file_lacks(tmp_path):
    (path := tmp_path / "in.opb").write_text("min: +1 x5000000 ;\n+1 x1 +1 x5000000 >= 1 ;\n")
    call("solve", path, "-o", tmp_path / "in.sol")
    assert (tmp_path / "in.sol").read_text().endswith("v x1 -x5000000\n")
    assert call("verify", path, tmp_path / "in.sol").code == 0
