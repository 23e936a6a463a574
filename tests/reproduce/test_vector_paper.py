import re

import pytest

from satmax.reproduce.lab import Lab


def test_it_shows_the_ratios_and_the_failure_of_lemma_8(tmp_path, capsys):
    Lab(quick=True, plots=tmp_path).run("ono-hirata-asano")
    lines = capsys.readouterr().out.splitlines()

    def rows(word):
        return [[float(cell) for cell in re.findall(r"\d\.\d{4}", line)] for line in lines if word in line]

    assert rows("The term") == [[2, 1, 0]]
    assert rows("The clause") == [pytest.approx([3 / 4, 5 / 8, 1 / 2], abs=0.01)]
    assert len(rows("literals,")) == 12
    for true_mean, true_least, proved_mean, proved_least in rows("literals,"):
        assert 0.875 <= proved_least <= true_least <= 1
        assert proved_mean <= true_mean <= 1
    assert (tmp_path / "ono-hirata-asano.png").stat().st_size > 0
