"""The papers' experiments, for `satmax reproduce`. Adding one takes one module and one line here.

The module has the experiment's name, with underscores, and a function `run(lab: Lab) -> None`; see `lab.py`.
"""

EXPERIMENTS = {
    "xian-zhu": "Tables 1 to 4: the coefficients and running times of non-oblivious search",
    "hori-asano": "Figures 1 to 6: seven algorithms and their roundings",
    "alferov": "the growth of the search tree with the length of the formula",
    "sakai-tamaki": "the saving over 2^n against the density of clauses",
    "ono-hirata-asano": "measured ratios, and the clause on which Lemma 8 fails",
}
