from satmax.reproduce import alferov, sakai_tamaki
from satmax.reproduce.lab import Lab


def numbers_of(output, start):
    rows = [line.removeprefix(start).split() for line in output.splitlines() if line.startswith(start)]
    return [float(cell) for cell in rows[0]]


def test_alferov_fits_a_base_below_the_published_one(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(alferov, "FAMILIES", alferov.FAMILIES[2:4])
    Lab(quick=True, plots=tmp_path).run("alferov")
    *_, fitted, worst, published, argued = numbers_of(capsys.readouterr().out, "6 occurrences, 2-clauses")
    assert 1.005 < fitted < worst <= published < argued
    assert (tmp_path / "alferov.png").stat().st_size > 0


def test_sakai_and_tamaki_save_less_on_denser_formulas(tmp_path, capsys):
    sakai_tamaki.run(Lab(quick=True, plots=tmp_path))
    output = capsys.readouterr().out
    sparse, dense = numbers_of(output, "2 "), numbers_of(output, "16 ")
    assert all(1 > more > less for more, less in zip(sparse, dense, strict=True))
    assert (tmp_path / "sakai-tamaki.png").stat().st_size > 0
