import os
import pickle
import random
import tempfile
from fractions import Fraction

import networkx
import pytest

import satmax
from support.checker import conclusion, needs_checker, verified
from support.commands import endless_problem
from support.formulas import Problem, random_problem

pytestmark = needs_checker


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "run.pbp"


def checked(result):
    return verified(result.proof_formula, result.proof)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.wcnf", "c x\n3 1 0\nh -1 -2 0\n4 2 0\n2 1 2 0\n", "BOUNDS 3 <= obj <= 3"),
        ("a.wcnf", "5 1 -1 0\n0 2 3 0\n4 2 2 0\n7 0\n3 -2 0\nh 1 1 -1 0\n-2 3 0\n1 -3 2 3 0\n", "BOUNDS 8 <= obj <= 8"),
        ("a.wcnf", "h 1 0\nh 0\n2 1 2 0\n", "BOUNDS INF <= obj <= INF"),
        ("a.wcnf", "h 900 -7 0\n1 7 0\n2 -900 0\n", "BOUNDS 1 <= obj <= 1"),
        ("a.opb", "min: 2 x1 -3 ~x2 1 x3 ;\n2 x1 4 x2 6 x3 >= 5 ;\n1 x1 1 x2 1 x3 <= 2 ;\n", "BOUNDS -2 <= obj <= -2"),
        ("a.opb", "min: 1 x1 1 x2 ;\n2 x1 2 x2 2 x3 2 x1 = 4 ;\n", "BOUNDS 1 <= obj <= 1"),
        ("a.opb", "2 x1 2 x2 4 x3 2 x4 = 5 ;\n", "UNSATISFIABLE"),
        ("a.opb", "1 x1 1 x2 1 x3 = 2 ;\n", "SATISFIABLE"),
        ("a.opb", "min: 1 x1 -2 x2 ;\n", "BOUNDS -2 <= obj <= -2"),
    ],
)
def test_the_proof_holds_for_the_file_that_was_read_and_for_the_one_beside_it(name, text, expected, tmp_path, proof):
    (file := tmp_path / name).write_text(text)
    result = satmax.solve(satmax.read(file), proof=proof)
    assert (result.proof, verified(file, proof), checked(result)) == (str(proof), expected, expected)


def test_no_formula_is_written_beside_a_device():
    graph = networkx.petersen_graph()
    cut = satmax.max_cut(graph, proof=os.devnull)
    assert (cut.value, cut.proof_formula) == (12, None)


def test_a_graph_with_negative_weights(proof):
    edges = [(a, b, random.Random(a * b).choice([-2, 1, 3])) for a, b in networkx.petersen_graph().edges]
    cut = satmax.max_cut(edges, proof=proof)
    assert cut.value == satmax.max_cut(edges).value == cut.upper_bound
    assert checked(cut) == conclusion(cut)


def test_a_model_with_integers_and_soft_constraints(proof):
    model = satmax.Model()
    first, second = model.integer("first", 2, 20), model.integer("second", -5, 9)
    model.add_hard(3 * first + 2 * second >= 41)
    model.add_soft(first <= second, weight=4)
    model.minimize(5 * first + 4 * second)
    result = satmax.solve(model, proof=proof)
    best = min(5 * a + 4 * b + 4 * (a > b) for a in range(2, 21) for b in range(-5, 10) if 3 * a + 2 * b >= 41)
    lower, upper = checked(result).removeprefix("BOUNDS ").split(" <= obj <= ")
    assert (result.status, result.cost, lower) == ("optimal", best, upper)


def test_assumptions_are_part_of_the_formula(proof):
    problem = random_problem(3, variables=12, clauses=60, lengths=(1, 2, 3), hard=0, weights="small")
    result = satmax.solve(problem.formula(), assumptions=[1, -2, 14], proof=proof)
    assumed = Problem(12, [*problem.clauses, ([1], None, False), ([-2], None, False)])
    assert checked(result) == f"BOUNDS {assumed.optimum} <= obj <= {assumed.optimum}"


def test_long_floats_are_certified_as_they_were_rounded(proof):
    rng, problem = random.Random(0), random_problem(1, variables=10, clauses=400, lengths=(2, 3))
    problem = Problem(10, [(clause, Fraction(repr(rng.random())), False) for clause, _, _ in problem.clauses])
    result = satmax.solve(problem.formula(), proof=proof)
    lower, upper = checked(result).removeprefix("BOUNDS ").split(" <= obj <= ")
    assert lower == upper and 0 < result.rounding_error < 1e-6
    assert result.lower_bound <= problem.optimum <= result.cost


@pytest.mark.parametrize(
    "options",
    [{"time_limit": 0}, {"time_limit": 0.4, "threads": 2}, {"gap": 0.999}, {"work_limit": 0.2, "threads": 3}],
    ids=str,
)
def test_wherever_a_run_stops_it_reports_the_bounds_that_it_certifies(options, proof):
    result = satmax.solve(endless_problem().formula(), proof=proof, **options)
    assert result.status == "feasible" and checked(result) == conclusion(result)
    assert sorted(os.listdir(proof.parent)) == ["run.pbp", "run.pbp.wcnf"]
    assert pickle.loads(pickle.dumps(result)).proof == str(proof)


def test_a_run_that_repeats_writes_the_same_proof(proof):
    formula, texts = endless_problem().formula(), set()
    for _ in range(2):
        satmax.solve(formula, work_limit=0.2, threads=2, proof=proof)
        texts.add(proof.read_text())
    assert len(texts) == 1


@pytest.mark.parametrize("method", ["mip", "semidefinite", "formula-length", "lp", "annealing"])
def test_a_method_without_a_proof_gives_its_assignment_and_no_bound(method, proof):
    problem = random_problem(2, variables=12, clauses=90, lengths=(2,), hard=0, weights="small")
    result = satmax.solve(problem.formula(), method=method, work_limit=0.5, proof=proof)
    assert problem.optimum > 0 and (result.status, result.lower_bound) == ("feasible", 0)
    assert checked(result) == conclusion(result) and "writes no proof" in result.notes[0]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_a_full_device_leaves_the_answer():
    problem = random_problem(2, variables=12, clauses=90, lengths=(2,), hard=0)
    result = satmax.solve(problem.formula(), proof="/dev/full")
    assert (result.cost, result.proof) == (problem.optimum, None)
    assert result.notes == ("/dev/full: No space left on device; no proof was written",)


def test_where_files_must_have_names_the_proof_is_copied(proof, monkeypatch):
    monkeypatch.setattr("satmax.search.proof.nameless_file", lambda folder: tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
    result = satmax.solve(random_problem(2, variables=30, clauses=150, lengths=(2,), hard=0).formula(), proof=proof)
    assert checked(result) == conclusion(result) and len(os.listdir(proof.parent)) == 2


@pytest.mark.parametrize(
    ("path", "message"),
    [("-", "path of a file"), (3, "path of a file"), ("a.pbp.gz", "compressed"), ("no/a.pbp", "cannot write")],
)
def test_a_path_that_cannot_hold_a_proof_is_refused(path, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(satmax.InputError, match=message):
        satmax.solve(satmax.Formula(), proof=path)


def test_a_cluster_is_refused_with_the_reason(proof):
    with pytest.raises(satmax.InputError, match="share no disk"):
        satmax.solve(satmax.Formula(), cluster="tcp://127.0.0.1:1", proof=proof)
