"""The method `annealing`. Start at `engine.py`."""
