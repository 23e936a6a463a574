"""Lines of CNF and WCNF that an x marks."""

import io
import itertools
import random

import pytest

import satmax
from satmax import InputError
from support.commands import call


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("style", ["x{weight} {literals} 0", "x {weight} {literals} 0", "{weight} X {literals} 0"])
def test_weighted_lines_beside_enumeration(seed, style):
    rng, lines, parts = random.Random(seed), [], []
    for _ in range(9):
        literals = [rng.randint(1, 7) * rng.choice((1, -1)) for _ in range(rng.randint(1, 6))]
        parts.append((literals, weight := rng.choice([1, 3, -2, 99]), is_parity := rng.random() < 0.7))
        lines.append(
            (style if is_parity else "{weight} {literals} 0").format(
                weight=weight, literals=" ".join(map(str, literals))
            )
        )

    def cost(values):
        counts = [sum(values[abs(each) - 1] == (each > 0) for each in literals) for literals, _, _ in parts]
        return sum(
            weight
            for (_, weight, is_parity), count in zip(parts, counts, strict=True)
            if not (count % 2 if is_parity else count)
        )

    formula = satmax.read(io.StringIO("\n".join(["p wcnf 7 9 99", *lines])))
    best, result = min(map(cost, itertools.product((False, True), repeat=7))), satmax.solve(formula)
    assert (formula.variables, formula.hard_count + formula.soft_count) == (7, 9)
    assert result.cost == cost(result.assignment) == best if best < 50 else result.status == "infeasible"
    satmax.write(formula, text := io.StringIO())
    assert satmax.solve(satmax.read(io.StringIO(text.getvalue()))).cost == result.cost


@pytest.mark.parametrize(
    "text",
    [
        "h x 1 2 3 0\nh x -1 2 0\n4 -3 0\n",
        "x h 1 2 3 0\nx h -1 2 0\n4 -3 0\n",
        "x1 2 3 0\n" * 4 + "x-1 2 0\n" * 4 + "-3 0\n" * 4,
    ],
)
def test_without_a_header(text, tmp_path):
    (file := tmp_path / ("a.wcnf" if "h" in text else "a.cnf")).write_text(text)
    assert satmax.solve(satmax.read(file)).cost == 4


def test_explain_and_verify_count_a_line_as_one_constraint(tmp_path):
    (file := tmp_path / "a.cnf").write_text("p cnf 4 4\nx1 2 3 0\n4 0\nx1 2 0\n3 0\n")
    assert call("explain", file, "--json").json["lines"] == [2, 4, 5]
    (solution := tmp_path / "a.sol").write_text("v 1001")
    assert call("verify", file, solution).fields["violated"] == "1 of 4 soft clauses"


@pytest.mark.parametrize(
    ("body", "nae"), [("1 x2 0", False), ("x1 x2 0", False), ("x\n1 2 0", False), ("x1 2 0", True)]
)
def test_an_x_elsewhere_is_refused(body, nae):
    with pytest.raises(InputError, match="parit"):
        satmax.read(io.StringIO(f"p cnf 2 1\n{body}\n"), nae=nae)


@pytest.mark.parametrize("line", ["5 x3 0", "h x3 1 0", "5 X-3 2 0"])
def test_a_name_after_a_weight_is_not_taken_for_a_parity(line):
    with pytest.raises(InputError, match=r"(?i)2: .*x-?3"):
        satmax.read(io.StringIO(f"h 1 2 0\n{line}\n"), format="wcnf")
