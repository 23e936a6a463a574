"""The method `formula-length`: Alferov's algorithm. Start at `engine.py`."""
