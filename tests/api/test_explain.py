import itertools
import json
import random

import pytest
from pysat.formula import CNF

import satmax
from satmax import Formula, Status, explain
from satmax.api import explain as explanation
from satmax.cli.main import run
from support.commands import call
from support.formulas import Problem, random_problem
from support.models import all_values, model_over, random_expression


def check(found, everything, feasible):
    assert found.status is (Status.FEASIBLE if feasible(everything) else Status.INFEASIBLE)
    if found.status is Status.INFEASIBLE:
        assert found.minimal and not feasible(found.conflict)
        assert all(feasible(set(found.conflict) - {member}) for member in found.conflict)


def pigeons(holes):
    formula = Formula()
    places = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    formula.add_hard_clauses(places)
    formula.add_hard_clauses([-a, -b] for hole in zip(*places, strict=True) for a, b in itertools.combinations(hole, 2))
    return formula


@pytest.mark.parametrize("seed", range(80))
def test_a_formulas_conflict_is_infeasible_and_minimal(seed):
    problem = random_problem(seed, lengths=(2, 3), hard=0.85, nae=0.15, messy=seed % 3 == 0)
    hard = [clause for clause in problem.clauses if clause[1] is None]
    check(
        explain(problem.formula()),
        range(len(hard)),
        lambda kept: Problem(problem.variables, [hard[at] for at in kept]).costs,
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_models_conflict_is_infeasible_and_minimal(seed):
    rng, model, functions = random.Random(seed), model_over("abcd"), []
    for label in range(6):
        expression, direct = random_expression(rng, model, "abcd", 2)
        model.add_soft(~expression)
        model.add_hard(expression, label=label)
        functions.append(direct)
    check(explain(model), range(6), lambda kept: any(all(functions[at](v) for at in kept) for v in all_values("abcd")))


def test_the_time_limit_ends_a_hard_search():
    assert explain(pigeons(14), 0.05).status is Status.UNKNOWN


def test_ctrl_c_keeps_the_conflict_so_far(monkeypatch):
    calls, decide = itertools.count(), explanation.decide

    def interrupted(*arguments):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return decide(*arguments)

    monkeypatch.setattr(explanation, "decide", interrupted)
    found = explain(pigeons(3))
    assert (found.status, len(found.conflict), found.minimal) == (Status.INFEASIBLE, 22, False)


@pytest.mark.parametrize(
    ("name", "text", "shown"),
    [
        ("a.wcnf", "c x\nh 1 0\n3 -1 0\nh 2 3 0\nh -1 0\n", {2: "1 0", 5: "-1 0"}),
        ("a.opb", "1 x1 1 x2 1 x3 1 x4 >= 2;\n1 x5 >= 1;\n1 x1 1 x2 1 x3 1 x4 <= 1;\n", {1: ">= 2;", 3: "<= 1;"}),
        ("b.wcnf", "h 1 0\n", {}),
    ],
)
def test_the_command_gives_lines(name, text, shown, tmp_path, capsys):
    (path := tmp_path / name).write_text(text)
    assert run(["explain", str(path)]) == 0
    verdict, *rows = capsys.readouterr().out.splitlines()
    assert verdict.startswith("infeasible" if shown else "feasible")
    for row, (line, ending) in zip(rows, shown.items(), strict=True):
        assert row.startswith(f"{path}:{line}: ") and row.endswith(ending)
    assert run(["explain", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lines"] == list(shown)


def test_the_clauses_of_a_cnf_are_explained(tmp_path):
    (path := tmp_path / "in.cnf").write_text("p cnf 3 4\n1 0\n2 3 0\n-1 2 0\n-2 0\n")
    assert explain(satmax.read(path)).conflict == explain(CNF(from_file=str(path))).conflict == [0, 2, 3]
    assert call("explain", path, "--json").json["lines"] == [2, 4, 5]
    assert call("explain", path).out.splitlines()[1:] == [f"{path}:2: 1 0", f"{path}:4: -1 2 0", f"{path}:5: -2 0"]
    grown = satmax.read(path)
    grown.add_hard([3])
    assert explain(grown).status == "feasible"
    path.write_text("p cnf+ 2 3\n1 2 <= 1\n1 0\n2 0\n")
    assert call("explain", path, "--json").json["lines"] == [2, 3, 4]
    path.write_text("p wcnf 1 2\n1 1 0\n1 -1 0\n")
    assert call("explain", path).out.startswith("feasible: the file has no hard constraints")


@pytest.mark.parametrize("seed", range(60))
def test_conflicts_with_assumptions_and_soft_clauses_are_minimal(seed):
    rng = random.Random(seed)
    problem = random_problem(seed, variables=7, clauses=16, hard=0.3, nae=0.2, weights="small", messy=True)
    problem.rows = [([(2, 1, 1), (3, -2, 1), (2, 3, 1)], 4, False)] * (seed % 2)
    assumed, soft = [rng.choice([1, -1]) * rng.randint(1, 8) for _ in range(rng.randint(0, 4))], seed % 3 > 0
    hard = [([clause], []) for clause in problem.clauses if clause[1] is None] + [([], [row]) for row in problem.rows]
    wishes = [(literals, weight, nae) for literals, weight, nae in problem.clauses if weight is not None]

    def can_hold(parts):
        clauses = [(literals, None, nae) for some, _ in parts for literals, _, nae in some]
        return Problem(8, clauses, [row for _, rows in parts for row in rows]).optimum is not None

    def units(literals):
        return [([([literal], None, False)], []) for literal in literals]

    found = satmax.Solver(problem.formula()).explain(assumptions=assumed, soft=soft)
    demanded = [([wish], []) for wish in wishes if soft and wish[1] > 0]
    assert (found.status == "feasible") == can_hold(hard + units(assumed) + demanded)
    if found.status == "infeasible":
        parts = (
            [hard[place] for place in found.conflict]
            + units(found.assumptions)
            + [([wishes[place]], []) for place in found.soft]
        )
        assert not can_hold(parts) and all(can_hold(parts[:at] + parts[at + 1 :]) for at in range(len(parts)))


def test_a_model_explains_its_wishes_and_assumptions():
    model = satmax.Model()
    a, b, n = model.variable("a"), model.variable("b"), model.integer("n", 0, 9)
    model.add_hard(a | b, label="one")
    model.add_hard(b.implies(n >= 5), label="big")
    model.add_soft(n <= 2, label="small")
    model.add_soft(~a, 2, label="not a", priority=1)
    model.add_soft(b, -1, label="rewarded for failing")
    model.maximize(n)
    found = explain(model, soft=True)
    assert (found.conflict, found.soft) == (["one", "big", "small", "not a"], ["small", "not a"])
    assumptions = [n != 7, ~a, n + n < 9]
    found = explain(model, assumptions=assumptions)
    assert found.conflict == ["one", "big"] and list(map(id, found.assumptions)) == list(map(id, assumptions[1:]))
    assert explain(model).status == "feasible"


def test_the_command_explains_soft_clauses_and_assumptions(tmp_path):
    (path := tmp_path / "in.wcnf").write_text("h 1 2 0\n3 -1 0\n1 3 0\n4 -2 0\n")
    assert call("explain", path, "--soft").out.splitlines()[1:] == [
        f"{path}:1: 1 2 0",
        f"{path}:2: soft: 3 -1 0",
        f"{path}:4: soft: 4 -2 0",
    ]
    answer = call("explain", path, "--assume", -1, "--assume", 3, "--assume", -2, "--json").json
    assert (answer["lines"], answer["assumptions"]) == ([1], [-1, -2])
