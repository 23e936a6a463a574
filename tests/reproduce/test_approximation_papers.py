"""The experiments of Xian and Zhu and of Hori and Asano."""

from fractions import Fraction

import numpy as np

from satmax import write
from satmax.generate import random_formula
from satmax.papers.approximation.non_oblivious import alphas, beta
from satmax.reproduce import hori_asano, jnh, xian_zhu
from satmax.reproduce.lab import Lab
from satmax.views.normal_form import normalise


def test_table_1_comes_out_with_its_one_correction():
    for length, printed in xian_zhu.TABLE_1.items():
        assert list(alphas(length)) == [0, *map(Fraction, printed.replace("34/3", "32/3").split())]


def test_table_2_comes_out_exactly():
    assert {length: beta(length) for length in range(10, 27)} == xian_zhu.TABLE_2


def test_xian_zhu_prints_four_tables_and_a_plot(tmp_path, capsys):
    xian_zhu.run(Lab(quick=True, plots=tmp_path))
    printed = capsys.readouterr().out
    assert all(f"Table {number}." in printed for number in range(1, 5))
    assert "32/3 (paper: 34/3)" in printed
    assert (tmp_path / "xian-zhu-times.png").read_bytes().startswith(b"\x89PNG")


def test_table_4_runs_the_printed_objective(monkeypatch):
    methods, solve = [], xian_zhu.solve

    def watched(formula, **options):
        methods.append(options["method"])
        return solve(formula, **options)

    monkeypatch.setattr(xian_zhu, "TABLE_3", xian_zhu.TABLE_3[:1])
    monkeypatch.setattr(xian_zhu, "solve", watched)
    xian_zhu.run(Lab(quick=True))
    assert methods[1:] == ["non-oblivious-printed"] * len(xian_zhu.TABLE_4)


def test_the_seven_classes(monkeypatch):
    monkeypatch.setattr(jnh, "CLAUSE_COUNTS", (850,))
    data = [normalise(formula).problem.cnf for formula in jnh.derive(jnh.generate(0)[0], np.random.default_rng(0))]
    assert [len(cnf) for cnf in data[:6]] == [850, 900, 900, 850, 900, 900]
    assert (data[0].lengths.min(), data[2].total, data[3].total, data[6].longest) == (2, 900, 850, 3)
    assert set(data[4].lengths[data[4].weights >= 900].tolist()) == {3, 4, 5}
    assert ((data[5].weights >= 900) == (data[5].lengths >= 8)).all()


def test_hori_asano_says_where_its_instances_come_from(tmp_path, capsys):
    write(random_formula(12, 80, [2, 3, 4, 8], max_weight=1000), tmp_path / "jnh1.wcnf")
    hori_asano.run(Lab(quick=True, folder=tmp_path))
    printed = capsys.readouterr().out
    assert "1 weighted jnh files" in printed
    assert all(f"Figure {number}." in printed for number in range(1, 6))
    assert "Figure 6 is left out" in printed
    assert "hybrid: polished" in printed
    assert "0.80911" in printed


def test_figure_6_has_a_correlation_for_each_class(capsys):
    shares = np.random.default_rng(0).random((10, 7))
    hori_asano._correlations(Lab(), shares, 1 - shares)
    assert capsys.readouterr().out.count("-1.0") == 7


def test_ratios_rise_from_expectation_to_polish_and_stay_below_one():
    measured = hori_asano.measure(random_formula(12, 90, [1, 2, 3], max_weight=1000), 60)
    expected, in_order, greedy, in_order_polished, greedy_polished = measured.ratios
    assert measured.proved
    assert ((expected <= in_order) & (in_order <= in_order_polished) & (in_order_polished <= 1)).all()
    assert ((expected <= greedy) & (greedy <= greedy_polished) & (greedy_polished <= 1)).all()
