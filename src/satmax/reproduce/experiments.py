"""The papers' experiments, for `satmax reproduce`. Adding one takes one module and one line here.

An experiment's module has a function `run(lab: Lab) -> None`; see `lab.py`.
"""

from typing import NamedTuple


class Experiment(NamedTuple):
    name: str
    module: str
    summary: str
    reads_folder: bool = False  # Whether it can use `lab.folder`.


_TABLE = [
    Experiment("xian-zhu", "xian_zhu", "Tables 1 to 4: the coefficients and running times of non-oblivious search"),
    Experiment("hori-asano", "hori_asano", "Figures 1 to 6: seven algorithms and their roundings", reads_folder=True),
    Experiment("alferov", "alferov", "the growth of the search tree with the length of the formula"),
    Experiment("sakai-tamaki", "sakai_tamaki", "the saving over 2^n against the density of clauses"),
    Experiment("ono-hirata-asano", "ono_hirata_asano_ratio", "measured ratios, and the clause on which Lemma 8 fails"),
]
EXPERIMENTS = {experiment.name: experiment for experiment in _TABLE}
