"""The method `branch-and-bound`. Start at `engine.py`."""
