import pytest
from matplotlib.figure import Figure

import satmax
from satmax.cli.main import run


def test_a_cut_is_drawn_as_value_and_upper_bound():
    cut = satmax.max_cut([(1, 2, 2), (2, 3, 3), (1, 3, 1)])
    axes = cut.plot(Figure().add_subplot())
    assert {line.get_label(): line.get_ydata()[-1] for line in axes.lines} == {"best cut": 5, "proved upper bound": 5}
    assert "<th>cut</th>" in cut._repr_html_()


@pytest.mark.parametrize("text", ["2 1 0\n3 -1 0\n", "h 1 0\nh -1 0\n"])
def test_the_command_writes_a_picture(text, tmp_path):
    (file := tmp_path / "in.wcnf").write_text(text)
    assert run(["solve", str(file), "--plot", str(tmp_path / "gap.svg")]) == 0
    assert "<svg" in (tmp_path / "gap.svg").read_text()


def test_a_bad_name_is_refused_before_the_solve(tmp_path, capsys):
    assert run(["solve", "missing.wcnf", "--plot", str(tmp_path / "gap.txt")]) == 2
    assert ".png" in capsys.readouterr().err
