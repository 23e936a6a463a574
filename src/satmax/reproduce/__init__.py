"""The papers' experiments, for `satmax reproduce`. `experiments.py` lists them."""
