"""The method `mip`: integer programming. Start at `engine.py`."""
