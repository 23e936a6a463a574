"""The method `oracle-search`: short SAT calls around the best assignment. Start at `engine.py`."""
