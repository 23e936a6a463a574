"""The method `local-search`: flips guided by dynamic weights. Start at `engine.py`."""
